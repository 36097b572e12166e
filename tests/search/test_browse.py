"""Browsing by title, date, author and subject."""

import pytest

from harness.client import entries
from support import differs

RECORDS = [("cherries", "2003", "Zola, Ann"), ("Äpples", "1999-04", "Ébert, Bo"), ("Bananas", "2021", "Zola, Ann")]


@pytest.fixture(scope="module")
def shelf(make):
    collection = make.collection()
    for title, issued, author in RECORDS:
        make.item(collection, title, dc_date_issued=issued, dc_contributor_author=author)
    return collection["id"]


@pytest.mark.parametrize(
    ("index", "parameters", "expected"),
    [
        ("title", {}, ["Äpples", "Bananas", "cherries"]),
        ("title", {"sort": "default,DESC"}, ["cherries", "Bananas", "Äpples"]),
        ("title", {"startsWith": "C"}, ["cherries"]),
        ("title", {"size": 2, "page": 1}, ["cherries"]),
        ("dateissued", {}, ["Äpples", "cherries", "Bananas"]),
        ("dateissued", {"startsWith": "2003"}, ["cherries", "Bananas"]),
        ("dateissued", {"startsWith": "2003", "sort": "default,DESC"}, ["cherries", "Äpples"]),
        ("author", {"filterValue": "Zola, Ann"}, ["Bananas", "cherries"]),
        ("author", {"filterValue": "Zola, Ann", "sort": "dateissued,ASC"}, ["cherries", "Bananas"]),
    ],
)
def test_items(anonymous, shelf, index, parameters, expected):
    page = anonymous.get(f"discover/browses/{index}/items", scope=shelf, **parameters)
    assert [item["name"] for item in entries(page)] == expected


def test_entries_are_counted_and_lead_to_their_items(anonymous, shelf):
    path = "discover/browses/author/entries"
    found = anonymous.all(path, scope=shelf)
    assert [(entry["value"], entry["count"]) for entry in found] == [("Ébert, Bo", 1), ("Zola, Ann", 2)]
    assert len(anonymous.all(found[1]["_links"]["items"]["href"], scope=shelf)) == 2
    assert [entry["value"] for entry in anonymous.all(path, scope=shelf, startsWith="eb")] == ["Ébert, Bo"]


def test_a_field_leads_to_its_browse(anonymous):
    path = "discover/browses/search/byFields"
    assert anonymous.get(path, fields="dc.contributor.author")["id"] == "author"
    assert anonymous.status("GET", path, params={"fields": "dc.publisher"}) == 204


@differs("DSpace answers with a 500")
@pytest.mark.parametrize(
    ("path", "status"),
    [("none/items", 404), ("title/entries", 404), ("author/items", 400), ("title/items?sort=x", 400)],
)
def test_a_bad_browse_is_refused(anonymous, path, status):
    assert anonymous.status("GET", f"discover/browses/{path}") == status
