"""A site's own forms, the optional sections, and vocabularies."""

import pytest

from harness.builder import day
from harness.client import entries, ids, op, values
from harness.deposits import FILES, attach, deposit, new_draft, typed
from harness.servers import ROOT
from support import differs
from support.commands import refusal_to_serve

OWN = """
[[definitions]]
name = "own"
sections = ["collection", "books", "upload", "itemAccessConditions", "cclicense", "identifiers"]
entity_types = ["Publication"]

[[sections]]
id = "books"
type = "submission-form"

[[forms]]
name = "books"
fields = [
    { field = "dc.type", label = "Type", input = "dropdown", vocabulary = "common_types" },
    { field = "dc.identifier.isbn", label = "ISBN", pattern = '[0-9-]{13,17}', types = ["Book"], required = "Give it" },
    { field = "dc.identifier", label = "More", qualifiers = [["issn", "ISSN"], ["other", "Other"]], repeatable = true },
]
"""
DEFAULT = (ROOT / "config/submission.toml").read_text()
BOOKS = "/sections/books"
ACCESS = "/sections/itemAccessConditions"
CC = "/sections/cclicense/uri"
VOCABULARIES = "submission/vocabularies"


@pytest.fixture
def own(start):
    """An administrator, and a draft with one file in a collection that has the site's own definition."""
    make = start(config={"submission.toml": DEFAULT.replace('["Publication"]', "[]") + OWN}).builder()
    return make.admin, attach(make.admin, new_draft(make.admin, make.collection(dspace_entity_type="Publication")))


def test_patterns_and_type_bound_fields(own):
    admin, draft = own
    isbn = admin.get("config/submissionforms/books")["rows"][1]["fields"][0]
    assert isbn["typeBind"] == ["Book"]
    assert isbn["input"]["regex"] == "[0-9-]{13,17}"
    assert isbn["mandatory"] is True
    steps = [
        (typed("dc.type", "Book", form=BOOKS), {"required": [f"{BOOKS}/dc.identifier.isbn"]}),
        (
            typed("dc.identifier.isbn", "978-3-16-148410-0", "x978-3-16-148410", form=BOOKS),
            {"regex": [f"{BOOKS}/dc.identifier.isbn/1"]},
        ),
        (typed("dc.type", "Article", form=BOOKS), {}),
    ]
    for operation, expected in steps:
        draft = admin.patch(draft, operation)
        assert {error["message"].split(".")[-1]: error["paths"] for error in draft.get("errors", [])} == expected
    assert list(admin.patch(draft, typed("dc.identifier.issn", "1", form=BOOKS))["sections"]["books"]) == [
        "dc.identifier.issn",
        "dc.type",
    ]
    item = admin.get(draft, "item")
    deposit(admin, draft)
    assert values(admin.get(item), "dc.identifier.isbn") == []


def test_files_follow_their_items_access_unless_they_have_their_own(own):
    admin, draft = own
    conditions = f"{ACCESS}/accessConditions"
    admin.patch(
        draft, op("add", conditions, [{"name": "openaccess"}, {"name": "embargo", "startDate": f"{day(5)}T00:00:00Z"}])
    )
    for wrong in [
        op("remove", f"{conditions}/2"),
        op("replace", f"{conditions}/1/name", "lease"),
        op("replace", f"{ACCESS}/discoverable", "x"),
    ]:
        admin.patch(draft, wrong, status=422)
    changes = [
        op("remove", f"{conditions}/0"),
        op("replace", f"{conditions}/0/startDate", day(9)),
        op("replace", f"{ACCESS}/discoverable", False),
    ]
    draft = admin.patch(
        attach(admin, draft), *changes, op("add", f"{FILES}/1/accessConditions/-", {"name": "openaccess"})
    )
    item = admin.get(draft, "item")
    reader = type(admin)(admin.server_url)
    [handle] = draft["sections"]["identifiers"]["identifiers"]
    deposit(admin, draft)
    urls = [file["url"] for file in draft["sections"]["upload"]["files"]]
    assert [reader.status("GET", target) for target in [item, *urls]] == [401, 401, 200]
    assert admin.get(item, "accessStatus")["embargoDate"] == day(9)
    assert admin.get(item)["discoverable"] is False
    assert values(admin.get(item), "dc.identifier.uri") == [handle["value"]]


def test_creative_commons(own):
    admin, draft = own
    search = "config/submissioncclicenseUrls/search/rightsByQuestions"
    assert [question["id"] for question in admin.get("config/submissioncclicenses/standard")["fields"]] == [
        "commercial",
        "derivatives",
    ]
    assert [admin.status("GET", f"{search}?license={name}") for name in ["standard", "other"]] == [400, 404]
    uri = admin.get(search, license="standard", answer_commercial="n", answer_derivatives="sa")["url"]
    assert uri == "https://creativecommons.org/licenses/by-nc-sa/4.0/"
    admin.patch(draft, op("add", CC, admin.get(search, license="zero")["url"]))
    admin.patch(draft, op("add", CC, "https://creativecommons.org.example.net/licenses/by/4.0/"), status=422)
    chosen = admin.patch(draft, op("add", CC, uri))["sections"]["cclicense"]
    assert (
        values(admin.get(draft, "item"), "dc.rights")
        == [chosen["rights"]]
        == ["Attribution-NonCommercial-ShareAlike 4.0 International"]
    )
    assert uri in admin.send("GET", chosen["file"], "content").text
    assert set(admin.patch(draft, op("remove", CC))["sections"]["cclicense"].values()) == {None}


@pytest.mark.carrel_serve
@pytest.mark.parametrize(
    ("right", "wrong", "named"),
    [
        ('"books", "upload"', '"boks", "upload"', "no section `boks`"),
        ("[0-9-]{13,17}", "[0-9", "pattern is not valid"),
        ('"common_types"', '"kinds"', "no vocabulary `kinds`"),
        ('"dropdown"', '"slider"', "slider"),
        ("repeatable", "repeats", "repeats"),
    ],
)
def test_a_mistake_is_reported_with_its_place(start, tmp_path, right, wrong, named):
    text = DEFAULT + OWN.replace(right, wrong)
    (tmp_path / "submission.toml").write_text(text)
    message = refusal_to_serve(tmp_path, "--config-dir", tmp_path)
    assert f"config/submission.toml, line {text[: text.rindex(wrong)].count(chr(10)) + 1}, column" in message
    assert named in message


def test_an_unregistered_field_is_an_issue_until_it_is_registered(start):
    server = start(config={"submission.toml": DEFAULT + OWN.replace("dc.identifier.isbn", "dc.shelf")})
    admin = server.builder().admin
    health = f"{server.url}/actuator/health"
    server.work()
    assert "dc.shelf is not in the registry" in admin.get(health)["issue"]
    admin.create("core/metadatafields", body={"element": "shelf"}, schemaId=1)
    assert admin.get(health)["status"] == "UP"


def test_the_default_form(outsider, make):
    definition = outsider.get("config/submissiondefinitions/search/findByCollection", uuid=make.collection()["id"])
    sections = entries(outsider.get(definition, embed="sections")["_embedded"]["sections"])
    assert ids(sections) == ["collection", "traditionalpageone", "traditionalpagetwo", "upload", "license"]
    rows = outsider.get(sections[1]["_links"]["config"]["href"])["rows"]
    first = [
        " ".join(field["selectableMetadata"][0]["metadata"][3:] + "*" * field["mandatory"] for field in row["fields"])
        for row in rows
    ]
    assert (
        "|".join(first) == "contributor.author|title*|title.alternative|date.issued* publisher|identifier.citation|"
        "relation.ispartofseries|identifier.issn|type*|language.iso"
    )
    options = outsider.get(sections[3]["_links"]["config"]["href"])["accessConditionOptions"]
    assert [option["name"] for option in options] == ["openaccess", "lease", "embargo", "administrator"]


def test_a_list_of_values(outsider, make):
    types = outsider.get(
        f"{VOCABULARIES}/search/byMetadataAndCollection", metadata="dc.type", collection=make.collection()["id"]
    )
    assert len(outsider.all(types, "entries")) == 22
    assert [entry["value"] for entry in outsider.all(types, "entries", filter="book")] == ["Book", "Book chapter"]
    assert [
        entry["display"]
        for entry in outsider.all(f"{VOCABULARIES}/common_iso_languages/entries", filter="de", exact="true")
    ] == ["German"]


@differs("the tree of subjects is Carrel's own")
def test_a_tree_of_values(anonymous):
    tops = anonymous.all("submission/vocabularyEntryDetails/search/top", vocabulary="srsc")
    child = anonymous.all(tops[0], "children")[0]
    assert child["value"] == "Natural sciences::Mathematics"
    assert child["otherInformation"]["hasChildren"] == "false"
    assert anonymous.get(child, "parent")["id"] == tops[0]["id"]
    assert anonymous.status("GET", tops[0], "parent") == 204
    for asked in [{"filter": "MATHEM"}, {"entryID": child["id"]}]:
        assert [entry["value"] for entry in anonymous.all(f"{VOCABULARIES}/srsc/entries", **asked)] == [child["value"]]
    assert [
        anonymous.status("GET", f"{VOCABULARIES}/srsc/entries{query}") for query in ["", "?filter=a&entryID=b"]
    ] == [422, 400]
