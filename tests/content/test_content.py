"""Sites, communities, collections, items and bundles, and the links between them."""

import pytest

from harness.client import ids, metadata, op, values
from support import NOWHERE, differs
from support.pages import root


def test_there_is_one_site(anonymous):
    [site] = anonymous.all("core/sites")
    assert anonymous.get(site)["type"] == "site"
    assert site["handle"] == "123456789/0"


def test_links_lead_up_and_down(anonymous, make):
    top = make.community()
    middle = make.community(top)
    collection = make.collection(middle)
    item = make.item(collection)
    bundle = make.bundle(item)
    file = make.file(bundle)
    steps = [(top, "subcommunities", "parentCommunity", middle), (middle, "collections", "parentCommunity", collection)]
    steps += [(item, "bundles", "item", bundle), (bundle, "bitstreams", "bundle", file)]
    for parent, down, up, child in steps:
        assert ids(anonymous.all(parent["_links"][down]["href"])) == [child["id"]]
        assert anonymous.get(child["_links"][up]["href"])["id"] == parent["id"]
    assert anonymous.get(item, "owningCollection")["id"] == collection["id"]
    tops = ids(anonymous.all("core/communities/search/top"))
    assert top["id"] in tops
    assert middle["id"] not in tops


def test_a_new_item(admin, make):
    item = make.item(title="Bees")
    flags = {"name": "Bees", "inArchive": True, "discoverable": True, "withdrawn": False, "entityType": None}
    assert item | flags == item
    assert values(item, "dc.identifier.uri") == [f"{root(make.admin)}/handle/{item['handle']}"]
    assert len(values(item, "dc.date.accessioned")) == 1
    assert item["id"] in ids(admin.all("core/items"))


@pytest.mark.parametrize("kind", ["community", "collection", "item"])
def test_handles_and_uuids_resolve(anonymous, make, kind):
    made = getattr(make, kind)()
    for path, asked in [("pid/find", {"id": made["handle"]}), ("dso/find", {"uuid": made["id"]})]:
        reply = anonymous.send("GET", path, params=asked)
        assert (reply.status_code, reply.headers["Location"]) == (302, anonymous.url(made))


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("pid/find?id=123456789/99999999", 404),
        (f"dso/find?uuid={NOWHERE}", 404),
        ("dso/find?uuid=x", 400),
        pytest.param("pid/find", 400, marks=differs("a missing parameter gets 400")),
    ],
)
def test_what_does_not_resolve(anonymous, path, status):
    assert anonymous.status("GET", path) == status


def test_a_handle_is_never_given_twice(admin, make):
    collection = make.collection()
    first = make.item(collection)
    admin.delete(first)
    assert make.item(collection)["handle"] != first["handle"]


@pytest.mark.parametrize("kind", ["community", "collection", "item"])
def test_put_replaces_the_metadata(admin, make, kind):
    made = getattr(make, kind)(dc_description="old")
    body = {key: made[key] for key in ["id", "uuid", "handle", "type"]} | {"metadata": metadata(dc_title="New")}
    admin.expect(200, "PUT", made, json=body)
    stored = admin.get(made)
    assert stored["name"] == "New"
    assert values(stored, "dc.description") == []


@differs("the contract's 422 for a changed uuid or handle, which may be left out")
@pytest.mark.parametrize("change", [{"uuid": NOWHERE}, {"handle": "1/2"}, {"type": "item"}, {"metadata": None}])
def test_put_cannot_change_what_identifies_a_collection(admin, make, change):
    collection = make.collection()
    admin.expect(422, "PUT", collection, json={"metadata": metadata(dc_title="New")} | change)
    assert admin.expect(200, "PUT", collection, json={"metadata": metadata(dc_title="New")})["name"] == "New"


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("core/collections", 400),
        ("core/collections?parent=x", 400),
        (f"core/collections?parent={NOWHERE}", 422),
        (f"core/communities?parent={NOWHERE}", 422),
        (f"core/items?owningCollection={NOWHERE}", 400),
    ],
)
def test_creating_needs_a_parent(admin, path, status):
    assert admin.status("POST", path, json={"inArchive": True} if "items" in path else {}) == status


def test_deleting_takes_everything_inside(admin, make):
    made = [make.community()]
    for kind in ["community", "collection", "item", "bundle", "file"]:
        made.append(getattr(make, kind)(made[-1]))
    admin.delete(made[0])
    assert [admin.status("GET", gone) for gone in made] == [404] * 6
    assert admin.status("GET", made[-1], "content") == 404
    assert admin.status("GET", "pid/find", params={"id": made[3]["handle"]}) == 404
    assert admin.status("DELETE", made[0]) == 404


def test_bundle_names_are_unique_in_an_item(admin, make):
    item = make.item()
    bundle = make.bundle(item)
    file = make.file(bundle)
    admin.expect(400, "POST", item, "bundles", json={"name": "ORIGINAL"})
    admin.delete(bundle)
    assert admin.status("GET", file) == 404
    assert make.bundle(item)["name"] == "ORIGINAL"


def move(source, target):
    return op("move", f"/_links/bitstreams/{target}/href", source=f"/_links/bitstreams/{source}/href")


@differs("the order is right after a delete too (DSpace issue 9466)")
def test_every_move_among_files(admin, make):
    bundle = make.bundle()
    files = [make.file(bundle) for _ in range(5)]
    admin.delete(files.pop(1))
    for source in range(4):
        for target in range(4):
            admin.patch(bundle, move(source, target))
            files.insert(target, files.pop(source))
            assert ids(admin.all(bundle, "bitstreams")) == ids(files)


def test_a_move_among_files(admin, make):
    bundle = make.bundle()
    first = make.file(bundle)
    second = make.file(bundle)
    admin.patch(bundle, move(1, 0))
    admin.patch(bundle, move(2, 0), status=400)
    assert ids(admin.all(bundle, "bitstreams")) == ids([second, first])


def test_the_primary_file(admin, anonymous, make):
    bundle = make.bundle()
    first = make.file(bundle)
    second = make.file(bundle)
    assert anonymous.status("GET", bundle, "primaryBitstream") == 204
    admin.expect(400, "PUT", bundle, "primaryBitstream", uris=[first])
    admin.expect(422, "POST", bundle, "primaryBitstream", uris=[make.file()])
    admin.expect(201, "POST", bundle, "primaryBitstream", uris=[first])
    admin.expect(400, "POST", bundle, "primaryBitstream", uris=[second])
    admin.expect(200, "PUT", bundle, "primaryBitstream", uris=[second])
    assert anonymous.get(bundle, "primaryBitstream")["id"] == second["id"]
    admin.delete(bundle, "primaryBitstream")
    admin.expect(400, "DELETE", bundle, "primaryBitstream")
    admin.expect(201, "POST", bundle, "primaryBitstream", uris=[first])
    admin.delete(first)
    assert anonymous.status("GET", bundle, "primaryBitstream") == 204
