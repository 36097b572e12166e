"""Patches of metadata, and hidden fields."""

import copy
import random

import pytest

from harness.client import metadata, op, values
from support import differs

SUBJECT = "/metadata/dc.subject"
RFC = differs("patches follow the contract and RFC 6902")


@pytest.fixture(scope="module")
def collection(make):
    return make.collection()


@pytest.fixture
def item(make, collection):
    return make.item(collection, dc_subject=["a", "b", "c"])


def value(text):
    return {"value": text}


@pytest.mark.parametrize(
    ("operation", "result"),
    [
        (op("add", f"{SUBJECT}/-", value("x")), "abcx"),
        (op("add", f"{SUBJECT}/0", value("x")), "xabc"),
        (op("add", SUBJECT, value("x")), "xabc"),
        pytest.param(op("add", f"{SUBJECT}/2", value("x")), "abxc", marks=RFC),
        pytest.param(op("add", f"{SUBJECT}/", value("x")), "abcx", marks=RFC),
        pytest.param(op("add", SUBJECT, [value("x"), value("y")]), "xy", marks=RFC),
        (op("remove", f"{SUBJECT}/1"), "ac"),
        (op("remove", SUBJECT), ""),
        (op("replace", f"{SUBJECT}/1", value("x")), "axc"),
        (op("replace", f"{SUBJECT}/1/value", "x"), "axc"),
        pytest.param(op("replace", SUBJECT, [value("x"), value("y")]), "xy", marks=RFC),
        (op("move", f"{SUBJECT}/0", source=f"{SUBJECT}/2"), "cab"),
        (op("move", f"{SUBJECT}/2", source=f"{SUBJECT}/0"), "bca"),
        (op("copy", f"{SUBJECT}/-", source=f"{SUBJECT}/0"), "abca"),
    ],
)
def test_an_operation(admin, item, operation, result):
    for seen in [admin.patch(item, operation), admin.get(item)]:
        assert values(seen, "dc.subject") == list(result)
        assert [entry["place"] for entry in seen["metadata"].get("dc.subject", [])] == list(range(len(result)))


@pytest.mark.parametrize(
    ("operation", "status"),
    [
        (op("replace", "/metadata/dc.nothing/0", value("x")), 422),
        (op("add", "/metadata/dc.nothing/-", value("x")), 422),
        (op("replace", f"{SUBJECT}/9", value("x")), 422),
        (op("remove", f"{SUBJECT}/9"), 422),
        (op("replace", "/colour", "red"), 400),
        pytest.param(op("move", f"{SUBJECT}/0", source=f"{SUBJECT}/9"), 400, marks=RFC),
        pytest.param(op("add", f"{SUBJECT}/9", value("x")), 422, marks=RFC),
        pytest.param(op("add", f"{SUBJECT}/-", value("a\0b")), 422, marks=RFC),
        pytest.param(op("add", f"{SUBJECT}/-", {"language": "en"}), 422, marks=RFC),
        pytest.param(op("move", f"{SUBJECT}/0"), 400, marks=RFC),
    ],
)
def test_a_bad_operation_undoes_the_whole_patch(admin, item, operation, status):
    before = admin.get(item)
    admin.patch(
        item, op("replace", "/discoverable", False), op("remove", "/metadata/dc.title"), operation, status=status
    )
    assert admin.get(item) == before


@differs("the message names the field (DSpace issue 10817)")
def test_an_unregistered_field_is_named(admin, item, collection):
    assert "dc.nothing" in admin.patch(item, op("replace", "/metadata/dc.nothing/0", "x"), status=422)["message"]
    body = {"metadata": metadata(dc_nothing="x")}
    assert "dc.nothing" in admin.expect(422, "PUT", item, json=body)["message"]
    admin.expect(422, "POST", "core/items", json=body, params={"owningCollection": collection["id"]})


@differs("every value of an array is kept (DSpace issue 12419)")
def test_five_thousand_authors(admin, item):
    authors = [f"Author {number}" for number in range(5000)]
    admin.patch(item, op("add", "/metadata/dc.contributor.author", [value(author) for author in authors]))
    stored = admin.get(item)["metadata"]["dc.contributor.author"]
    assert [(entry["place"], entry["value"]) for entry in stored] == list(enumerate(authors))


def test_a_value_keeps_its_text_and_properties(admin, anonymous, item):
    sent = {"value": '\'); DROP TABLE objects; -- <b>"ภาษา" 中文 🐝\\\n', "language": "th"}
    admin.patch(item, op("add", "/metadata/dc.description/-", sent | {"value": sent["value"] + "."}))
    [stored] = anonymous.get(item)["metadata"]["dc.description"]
    assert stored == sent | {"value": sent["value"] + ".", "authority": None, "confidence": -1, "place": 0}


@RFC
def test_a_patch_cannot_double_itself_without_end(admin, item):
    grow = [op("copy", f"{SUBJECT}/-", source=f"{SUBJECT}/0")] * 100
    admin.patch(item, op("add", f"{SUBJECT}/0", "x" * 500_000), *grow, status=422)


@RFC
@pytest.mark.parametrize("seed", range(5))
def test_random_patches_agree_with_plain_lists(admin, item, seed):
    rng = random.Random(seed)
    model = {"dc.subject": ["a", "b", "c"], "dc.type": []}
    operations = []
    for step in range(200):
        (source, taken), (target, given) = rng.choices(list(model.items()), k=2)
        name = rng.choice(["add", "remove", "replace", "move", "copy"]) if taken else "add"
        index = rng.randrange(len(taken)) if taken else 0
        if name == "remove":
            del taken[index]
            operations.append(op(name, f"/metadata/{source}/{index}"))
        elif name == "replace":
            taken[index] = f"v{step}"
            operations.append(op(name, f"/metadata/{source}/{index}", value(f"v{step}")))
        else:
            text = f"v{step}" if name == "add" else taken.pop(index) if name == "move" else taken[index]
            place = rng.randint(0, len(given))
            given.insert(place, text)
            rest = {"value": value(text)} if name == "add" else {"source": f"/metadata/{source}/{index}"}
            operations.append(op(name, f"/metadata/{target}/{place}", **rest))
    patched = admin.patch(item, *operations)
    assert {field: values(patched, field) for field in model} == model


@pytest.mark.parametrize("kind", ["community", "collection", "item", "bundle", "file", "person", "group"])
def test_every_kind_has_metadata(admin, make, kind):
    made = getattr(make, kind)()
    admin.patch(made, op("add", "/metadata/dc.description/-", value("noted")))
    assert values(admin.get(made), "dc.description") == ["noted"]


def test_provenance_shows_only_to_those_who_can_edit_the_item(admin, anonymous, outsider, user, make, item):
    make.policy(item, "WRITE", user.person)
    bundle = make.bundle(item)
    for client, sees in [(anonymous, False), (outsider, False), (user, True), (admin, True)]:
        assert ("dc.description.provenance" in client.get(item)["metadata"]) == sees
        assert (
            "dc.description.provenance" in client.get(bundle, embed="item")["_embedded"]["item"]["metadata"]
        ) == sees


def test_hidden_fields_are_left_out_wherever_they_stand(start):
    fields = ["dc.contributor", "dc.contributor.author", "dc.description", "dc.rights", "dc.title", "dc.type"]
    hidden = ["dc.type", "dc.contributor", "dc.description"]
    server = start(hidden_metadata=",".join(hidden))
    rng = random.Random(1)
    admin = server.builder().admin
    reader = server.client()
    texts = ["plain", "],", "]}", *hidden, *(f'],"{field}":[' for field in hidden)]
    for _ in range(80):
        sent = {field: [value(rng.choice(texts))] for field in rng.sample(fields, rng.randint(1, 4))}
        community = admin.create("core/communities", body={"metadata": sent})
        shown = {field: entries for field, entries in community["metadata"].items() if field not in hidden}
        assert set(sent) <= set(community["metadata"])
        assert reader.get(community)["metadata"] == shown


@differs("a write cannot reach fields that are hidden from the writer")
def test_an_editor_can_neither_read_nor_lose_hidden_fields(admin, user, make):
    collection = make.collection(dc_description_provenance="secret")
    make.policy(collection, "WRITE", user.person)
    user.patch(collection, op("copy", f"{SUBJECT}/-", source="/metadata/dc.description.provenance/0"), status=400)
    user.expect(200, "PUT", collection, json=copy.deepcopy(user.get(collection)))
    assert values(admin.get(collection), "dc.description.provenance") == ["secret"]
    assert user.status("GET", "core/collections", params={"sort": "dc.description.provenance"}) == 400


def test_the_form_of_the_web_ui_leaves_out_its_empty_inputs(make, admin):
    sent = {"dc.title": [{"value": "Maps", "language": None}], "dc.rights": [{"language": None}]}
    body = {"type": {"value": "community"}, "metadata": sent}
    collection = admin.create("core/collections", body=body, parent=make.community()["id"])
    assert collection["name"] == "Maps"
    assert values(collection, "dc.rights") == []
    cleared = admin.patch(collection, op("replace", "/metadata/dc.rights", {"value": None, "language": None}))
    assert values(cleared, "dc.rights") == []
