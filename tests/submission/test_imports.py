"""Drafts and items from external sources, BibTeX and RIS."""

import pytest

from harness.client import entries, ids, values
from harness.deposits import DRAFTS, attach, new_draft, typed
from harness.sources import IDS
from support import SAMPLES, differs
from support.database import query

SOURCES = "integration/externalsources"
ARTICLE_FILES = {path.suffix[1:]: path.read_text() for path in SAMPLES.glob("article.*")}
ARTICLE = {
    "dc.title": ["The Apis Café: résumé & more"],
    "dc.contributor.author": ["Müller, Zoë", "van der Sample, Ada", "The Hive Consortium"],
    "dc.date.issued": ["2021-03"],
    "dc.type": ["Article"],
    "dc.relation.ispartof": ["Journal of Bees"],
    "dc.identifier.doi": ["10.5555/bees_1"],
    "dc.subject": ["bees", "dance"],
    "dc.description.abstract": ["Déjà vu, à côté de la ruche: les abeilles dansent."],
    "oaire.citation.startPage": ["5"],
    "oaire.citation.endPage": ["9"],
}
EXPECTED = {
    "orcid": {"dc.title": "Sample 30, Ada", "person.identifier.orcid": "0000-0000-0000-0030"},
    "crossref": {
        "dc.title": "On Apis 30",
        "dc.date.issued": "2021-03",
        "dc.description.abstract": "When p < 1, bees dance.",
    },
    "datacite": {"dc.title": "On Apis 30", "dc.date.issued": "2021", "dc.type": "Dataset"},
    "arxiv": {"dc.title": "On Apis 30", "dc.date.issued": "2021-03-04", "dc.contributor.author": "Ada Sample"},
    "pubmed": {"dc.title": "On Apis 30", "dc.date.issued": "2021-03", "dc.contributor.author": "Sample, Ada"},
}


def from_files(admin, collection, *files, status=200):
    return admin.expect(
        status, "POST", DRAFTS, params={"owningCollection": collection["id"]}, files=[("file", file) for file in files]
    )


def import_entry(admin, family, collection, uri, status=201):
    return admin.expect(status, "POST", family, params={"owningCollection": collection["id"]}, uris=[uri])


def test_each_source_is_searched_and_imported(start, sources):
    make = start(sources_contact_email="library@example.org", **sources.variables()).builder()
    admin = make.admin
    collection = make.collection()
    for source, expected in EXPECTED.items():
        page = admin.get(f"{SOURCES}/{source}/entries", query="bees: a (short) life", size=10, page=2)
        assert (page["page"]["totalElements"], ids(entries(page))) == (
            25,
            [IDS[source].format(n) for n in range(30, 35)],
        )
        entry = entries(page)[0]
        assert admin.all(f"{SOURCES}/{source}/entries", query=entry["id"]) == [admin.get(entry)] == [entry]
        drafted = admin.get(import_entry(admin, DRAFTS, collection, entry), "item")
        archived = import_entry(admin, "core/items", collection, entry)
        for item in [drafted, archived]:
            assert {field: values(item, field)[0] for field in expected} == expected
        assert drafted["inArchive"] is False
        assert archived["inArchive"] is True
        import_entry(admin, DRAFTS, collection, f"{SOURCES}/{source}/entryValues/{IDS[source].format(99)}", 404)
    assert any("mailto=library%40example.org" in path for path in sources.seen)
    assert ids(admin.all(f"{SOURCES}/search/findByEntityType", entityType="Person")) == ["orcid"]


def test_a_source_that_fails_leaves_no_draft(start, sources):
    server = start(sources_timeout_seconds=1, **sources.variables())
    make = server.builder()
    collection = make.collection()
    faults = [
        (500, 503),
        (429, 429),
        ("<html>Down for repairs", 503),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', 503),
        ("{}", 503),
    ]
    for source, fault, status in [*((source, *fault) for source in IDS for fault in faults), ("crossref", "slow", 503)]:
        sources.fault = fault
        refusal = import_entry(
            make.admin, DRAFTS, collection, f"{SOURCES}/{source}/entryValues/{IDS[source].format(10)}", status
        )
        assert source in refusal["message"]
    sources.fault = 429
    assert make.admin.send("GET", f"{SOURCES}/arxiv/entries?query=bees").headers["Retry-After"] == "7"
    assert query(server, "SELECT * FROM items") == []


def test_a_source_is_called_only_for_a_good_request(start, sources):
    make = start(**sources.variables()).builder()
    admin = make.admin
    collection = make.collection()
    entry = f"{SOURCES}/pubmed/entryValues/900010"
    import_entry(make.user(), DRAFTS, collection, entry, 403)
    for uri, status in [
        (f"{SOURCES}/other/entryValues/1", 400),
        (collection, 400),
        (f"{SOURCES}/crossref/entryValues/..%2Fmembers", 404),
    ]:
        import_entry(admin, DRAFTS, collection, uri, status)
    admin.expect(400, "POST", DRAFTS, uris=[entry])
    admin.expect(400, "POST", DRAFTS, params={"owningCollection": collection["id"]}, uris=[entry, entry])
    assert [admin.status("GET", f"{SOURCES}/pubmed/entries{asked}") for asked in ["", "?query=a&page=500"]] == [
        400,
        400,
    ]
    assert sources.seen == []


@differs("references are read in any encoding, and give more fields")
@pytest.mark.parametrize(
    ("encoding", "line_end", "suffix"),
    [
        ("utf-8", "\n", ""),
        ("utf-8-sig", "\r\n", ".txt"),
        ("utf-16", "\r\n", ""),
        ("utf-16-be", "\n", ""),
        ("cp1252", "\r", ""),
    ],
)
@pytest.mark.parametrize("kind", ["bib", "ris"])
def test_a_reference_fills_a_new_draft(admin, make, kind, encoding, line_end, suffix):
    content = ARTICLE_FILES[kind].replace("\n", line_end).encode(encoding)
    [draft] = entries(
        from_files(admin, make.collection(), ("paper.pdf", b"%PDF"), (f"A.{kind.upper()}{suffix}", content))
    )
    item = admin.get(draft, "item")
    assert {field: values(item, field) for field in item["metadata"]} == ARTICLE
    assert len(draft["sections"]["upload"]["files"]) == 2


@differs("references are read as people save them")
def test_a_word_processors_dashes_and_a_damaged_byte_spoil_nothing_else(admin, make):
    content = ARTICLE_FILES["ris"].replace("  - ", "  – ").encode() + b"\xff"
    [draft] = entries(from_files(admin, make.collection(), ("a.ris", content)))
    item = admin.get(draft, "item")
    assert {field: values(item, field) for field in item["metadata"]} == ARTICLE


def test_any_other_file_just_begins_a_draft(admin, make):
    [draft] = entries(from_files(admin, make.collection(), ("notes.txt", b"The notes of @someone")))
    assert draft["sections"]["traditionalpageone"] == {}
    assert len(draft["sections"]["upload"]["files"]) == 1


@differs("a reference that cannot be read is refused by name")
@pytest.mark.parametrize(
    ("name", "text", "named"),
    [
        ("a.ris", ARTICLE_FILES["ris"] * 2, "has 2 references"),
        ("a.ris", "", "has 0 references"),
        ("a.bib", "\n@article{a, title = {Open", "line 2"),
        ("a.bib", "@article{a, title = {" + "\\a{" * 9000 + "}" * 9001 + "}", "nested"),
        ("a.bib", '@string{a = "bees"}' + "@string{a = a # a}" * 60 + "@article{b, title = a}", "too long"),
    ],
    ids=range(5),
)
def test_a_bad_reference_makes_no_draft(admin, make, name, text, named):
    collection = make.collection()
    author = make.user_in(collection, "submittersGroup")
    assert named in from_files(author, collection, (name, text.encode()), status=422)["message"]
    assert author.all(f"{DRAFTS}/search/findBySubmitter", uuid=author.person["id"]) == []


@differs("a reference fills the empty fields of a draft that exists")
def test_a_reference_never_overwrites(admin, make):
    draft = admin.patch(new_draft(admin, make.collection()), typed("dc.title", "Mine"))
    attach(admin, draft, "cited.ris", (ARTICLE_FILES["ris"] * 2).encode())
    attach(admin, draft, "loop.bib", b"@string{a = a} @misc{b, title = a, crossref = {b}}")
    item = admin.get(attach(admin, draft, "own.bib", ARTICLE_FILES["bib"].encode()), "item")
    assert [values(item, f"dc.{name}") for name in ["title", "date.issued", "identifier.doi"]] == [
        ["Mine"],
        ["2021-03"],
        [],
    ]
