"""A draft in the default forms: its sections, its errors, and who sees it."""

import pytest

from harness.builder import day
from harness.client import ids, metadata, op, values
from harness.deposits import DRAFTS, FILES, FORM, GRANT, attach, complete_draft, deposit, new_draft, typed
from support import NOWHERE, differs
from support.database import stored_chunks
from support.pages import root

SECOND_FORM = "/sections/traditionalpagetwo"


@pytest.fixture(scope="module")
def collection(make):
    return make.collection()


@pytest.fixture(scope="module")
def author(make, collection):
    return make.user_in(collection, "submittersGroup")


def errors(draft):
    return {error["message"].removeprefix("error.validation."): error["paths"] for error in draft.get("errors", [])}


def texts(draft, field, section="traditionalpageone"):
    return values({"metadata": draft["sections"][section]}, field)


def uploads(draft):
    return draft["sections"]["upload"]["files"]


def test_an_empty_draft_says_what_it_lacks(author, collection):
    draft = new_draft(author, collection)
    required = [f"{FORM}/dc.{name}" for name in ["title", "date.issued", "type"]]
    assert errors(draft) == {
        "required": required,
        "filerequired": ["/sections/upload"],
        "license.notgranted": ["/sections/license"],
    }
    deposit(author, draft, 422)
    embedded = author.get(draft, embed="item,sections,collection")["_embedded"]
    assert embedded["item"]["inArchive"] is False
    assert embedded["item"]["handle"] is None
    assert embedded["collection"]["id"] == collection["id"]
    sections = embedded["submissionDefinition"]["_embedded"]["sections"]["_embedded"]["sections"]
    assert set(ids(sections)) == set(draft["sections"])


def test_a_draft_is_found_and_discarded(admin, make):
    collection = make.collection()
    author = make.user_in(collection, "submittersGroup")
    draft = attach(author, author.create(DRAFTS))
    item = author.get(draft, "item")
    assert ids(author.all(f"{DRAFTS}/search/findBySubmitter", uuid=author.person["id"])) == [draft["id"]]
    assert author.get(f"{DRAFTS}/search/item", uuid=item["id"])["id"] == draft["id"]
    assert draft["sections"]["collection"] == collection["id"]
    assert admin.status("GET", item, "owningCollection") == 204
    assert admin.status("DELETE", item) == 422
    admin.patch(item, op("replace", "/withdrawn", True), status=422)
    author.patch(item, op("add", "/metadata/dc.title/-", {"value": "Past the forms"}), status=403)
    author.delete(draft)
    assert [admin.status("GET", gone) for gone in [draft, item, uploads(draft)[0]["url"]]] == [404] * 3
    assert author.status("GET", f"{DRAFTS}/search/item", params={"uuid": make.item()["id"]}) == 204


def test_a_template_and_an_entity_type_apply(admin, make):
    collection = make.collection(dspace_entity_type="Publication")
    admin.create(collection, "itemtemplate", {"metadata": metadata(dc_publisher="Us")})
    item = admin.get(new_draft(admin, collection), "item")
    assert values(item, "dc.publisher") == ["Us"]
    assert item["entityType"] == "Publication"


def test_the_values_of_a_form(author, collection):
    draft = new_draft(author, collection)
    path = f"{SECOND_FORM}/dc.subject"
    steps = [
        (typed("dc.subject", "a", "b", form=SECOND_FORM), "ab"),
        (op("add", f"{path}/-", {"value": "c"}), "abc"),
        (op("add", f"{path}/1", {"value": "d"}), "adbc"),
        (op("move", f"{path}/0", source=f"{path}/3"), "cadb"),
        (op("replace", f"{path}/1", {"value": "e"}), "cedb"),
        (op("remove", f"{path}/2"), "ceb"),
        (op("add", path, [{"value": "f"}, {"value": None}]), "f"),
        (op("remove", SECOND_FORM), ""),
    ]
    for operation, expected in steps:
        assert texts(author.patch(draft, operation), "dc.subject", "traditionalpagetwo") == list(expected)


@pytest.mark.parametrize(
    "operation",
    [
        typed("dc.title", "A", form="/sections/missing"),
        typed("dc.title", "A", form=SECOND_FORM),
        typed("dc.description.provenance", "A"),
        typed("dc.date.issued", "2020", form=f"{FILES}/0/metadata"),
        op("add", f"{FILES}/0", {"value": "A"}),
        op("replace", "/sections/license/url", "A"),
        op("add", "/sections/upload/primary", NOWHERE),
        op("add", f"{FILES}/0/accessConditions/-", {"name": "everyone"}),
    ],
    ids=lambda operation: operation["path"],
)
def test_a_bad_operation_undoes_the_whole_patch(author, collection, operation):
    draft = attach(author, new_draft(author, collection))
    author.patch(draft, typed("dc.title", "Kept?"), operation, status=422)
    assert author.get(draft)["sections"] == draft["sections"]


@differs("a move among a draft's files follows RFC 6902")
def test_files_are_described_ordered_and_removed(author, collection):
    draft = new_draft(author, collection)
    for name in "abc":
        draft = attach(author, draft, f"{name}.txt", name.encode())
    first, second, third = (file["uuid"] for file in uploads(draft))
    described = typed("dc.description", "Notes", form=f"{FILES}/1/metadata")
    draft = author.patch(draft, described, op("add", "/sections/upload/primary", second))
    assert draft["sections"]["upload"]["primary"] == second
    assert values(uploads(draft)[1], "dc.description") == ["Notes"]
    draft = author.patch(draft, op("move", f"{FILES}/0", source=f"{FILES}/2"))
    assert [file["uuid"] for file in uploads(draft)] == [third, first, second]
    draft = author.patch(draft, op("remove", f"{FILES}/2"))
    assert draft["sections"]["upload"]["primary"] is None
    assert len(uploads(draft)) == 2
    author.patch(draft, op("replace", "/sections/upload/primary", first), status=422)
    assert author.send("GET", uploads(draft)[0]["url"]).content == b"c"


@differs("a wrong date in an access condition gets 422, not 500")
@pytest.mark.parametrize(
    ("condition", "named"),
    [
        ({"name": "embargo"}, "needs a startDate"),
        ({"name": "embargo", "startDate": day(1100)}, "at the latest"),
        ({"name": "embargo", "startDate": "soon"}, "YYYY-MM-DD"),
        ({"name": "lease", "endDate": day(190)}, "at the latest"),
        ({"name": "openaccess", "startDate": day(1)}, "takes no startDate"),
    ],
)
def test_the_dates_of_a_condition_are_limited(author, collection, condition, named):
    draft = attach(author, new_draft(author, collection))
    assert named in author.patch(draft, op("add", f"{FILES}/0/accessConditions/-", condition), status=422)["message"]


def test_the_licence_is_kept_as_a_file(admin, make):
    draft = admin.patch(new_draft(admin, make.collection(dc_rights_license="Our terms")), GRANT | {"value": "true"})
    licence = draft["sections"]["license"]
    assert licence["granted"] is True
    assert licence["acceptanceDate"][:10] == day(0)
    assert admin.send("GET", licence["url"]).text == "Our terms"
    assert admin.patch(draft, GRANT | {"value": False})["sections"]["license"]["url"] is None
    assert admin.status("GET", licence["url"]) == 404


@differs("changing the collection takes the right to submit there")
def test_the_collection_is_changed(author, collection, make):
    draft = complete_draft(author, collection)
    other = make.collection()
    author.patch(draft, op("replace", "/sections/collection", other["id"]), status=403)
    make.role(other, "submittersGroup", author.person)
    item = author.get(author.patch(draft, op("replace", "/sections/collection", other["id"])), "item")
    deposit(author, draft)
    assert author.get(item, "owningCollection")["id"] == other["id"]


@differs("another collection's licence must be granted anew")
def test_a_licence_does_not_follow_to_a_collection_with_its_own(admin, make):
    draft = complete_draft(admin, make.collection())
    moved = admin.patch(draft, op("replace", "/sections/collection", make.collection(dc_rights_license="Other")["id"]))
    assert list(errors(moved)) == ["license.notgranted"]


@differs("depositing takes the right to submit at that moment")
def test_a_submitter_who_lost_the_right_cannot_deposit(admin, make):
    collection = make.collection()
    author = make.user_in(collection, "submittersGroup")
    draft = complete_draft(author, collection)
    admin.delete(collection, "submittersGroup")
    deposit(author, draft, 403)


@pytest.mark.parametrize(
    ("condition", "status"),
    [
        (None, 200),
        ({"name": "openaccess"}, 200),
        ({"name": "embargo", "startDate": day(30)}, 401),
        ({"name": "lease", "endDate": day(30)}, 200),
        ({"name": "lease", "endDate": day(-2)}, 401),
        ({"name": "administrator"}, 401),
    ],
)
def test_a_deposit_is_archived_with_the_chosen_access(admin, anonymous, author, collection, make, condition, status):
    conditions = [op("add", f"{FILES}/0/accessConditions/-", condition)] if condition else []
    draft = complete_draft(author, collection, *conditions)
    path = author.url(author.get(draft, "item"))
    assert deposit(author, draft) == {}
    deposit(author, draft, 422)
    item = anonymous.get(path)
    assert item["inArchive"] is True
    assert values(item, "dc.date.accessioned")[0][:10] == day(0)
    assert values(item, "dc.identifier.uri") == [f"{root(make.admin)}/handle/{item['handle']}"]
    assert author.person["email"] in str(values(admin.get(item), "dc.description.provenance"))
    assert anonymous.status("GET", uploads(draft)[0]["url"]) == status
    assert [policy["policyType"] for policy in make.policies(item)] == ["TYPE_INHERITED"]


def test_drafts_go_with_their_collection(start):
    server = start(trash_days=0)
    make = server.builder()
    collection = make.collection()
    draft = complete_draft(make.admin, collection)
    make.admin.delete(collection)
    assert make.admin.status("GET", draft) == 404
    assert make.admin.all(DRAFTS) == []
    assert server.work().returncode == 0
    assert stored_chunks(server) == 0


@differs("DSpace takes only a part that is named file")
@pytest.mark.parametrize("part", ["file", "upload", "uploads"])
def test_an_upload_may_be_named_for_its_section_and_keeps_its_path_as_its_source(admin, make, part):
    draft = new_draft(admin, make.collection())
    draft = admin.expect(201, "POST", draft, files={part: ("/local/path/thesis.pdf", b"the work")})
    [file] = draft["sections"]["upload"]["files"]
    assert file["metadata"]["dc.title"][0]["value"] == "thesis.pdf"
    assert file["metadata"]["dc.source"][0]["value"] == "/local/path/thesis.pdf"


@differs("DSpace takes any text for a date")
def test_an_impossible_date_is_an_error_and_today_is_the_day_of_archiving(make):
    admin = make.admin
    draft = complete_draft(admin, make.collection())
    [section] = [name for name, fields in admin.get(draft)["sections"].items() if "dc.date.issued" in fields]
    path = f"/sections/{section}/dc.date.issued/0"
    [error] = admin.patch(draft, op("replace", path, {"value": "1234-99-99"}))["errors"]
    assert error["paths"] == [path]
    assert not admin.patch(draft, op("replace", path, {"value": "today"})).get("errors")
    item = admin.get(draft, "item")
    deposit(admin, draft)
    assert values(admin.get(item), "dc.date.issued") == [day(0)]
