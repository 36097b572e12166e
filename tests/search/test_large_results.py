"""With many hits, facets and pages are found in other ways. They must give what a pass over the hits does."""

import random

import pytest

from harness.client import entries, ids, op
from harness.servers import demo
from support.records import withdraw
from support.search import counts, hits, search, total

# Every item has this, so it asks for the same hits as no query does, but by a pass.
ALL = "fictional"


def facet_pages(client, query):
    asked = [{"size": 3}, {"size": 7, "page": 2}, {"size": 500}, {"sort": "index", "page": 1}, {"prefix": "d"}]
    pages = [
        client.get(f"discover/facets/{name}", query=query, dsoType="item", **parameters)
        for name in ["author", "subject", "dateIssued", "access_status"]
        for parameters in asked
    ]
    return [(list(counts(page).items()), "next" in page["_links"]) for page in pages]


def test_facets_of_everything_leave_out_what_is_restricted(start):
    server = start()
    assert demo(server.url, "--items", 400, "--no-files").returncode == 0
    make = server.builder()
    reader = server.client()
    rng = random.Random(1)
    items = hits(search(reader, dsoType="item"))
    secret = "Aaberg, Secret"
    for item in items[:30]:
        # The commonest author of all, whom only restricted items have.
        make.admin.patch(item, op("add", "/metadata/dc.contributor.author/-", secret))
        rng.choice([make.restrict, make.embargo, lambda item: withdraw(make.admin, item)])(item)
    for item in items[30:40]:
        make.admin.delete(item)
        make.admin.patch(rng.choice(items[40:]), op("replace", "/metadata/dc.subject/1/value", "dormouse"))
    for client in [reader, make.admin]:
        assert facet_pages(client, None) == facet_pages(client, ALL)
    assert secret in counts(make.admin.get("discover/facets/author"))

    authors = {}
    for page in range(3):
        authors |= counts(reader.get("discover/facets/author", query=ALL, sort="index", size=1000, page=page))
    browsed = reader.all("discover/browses/author/entries")
    assert [(entry["value"], entry["count"]) for entry in browsed] == list(authors.items())
    assert secret not in authors
    backwards = reader.get("discover/browses/author/entries", sort="default,DESC")
    assert entries(backwards) == browsed[::-1][:20]
    assert len(reader.all("discover/browses/dateissued/items")) == total(search(reader, ALL, dsoType="item")) == 360


def test_the_values_of_containers_stay_out_of_those_of_items(start):
    server = start()
    assert demo(server.url, "--items", 150, "--no-files").returncode == 0
    make = server.builder()
    reader = server.client()
    path = "discover/browses/author/entries"
    before = reader.all(path)
    shared = before[0]["value"]
    seen = "Aaberg, Seen"
    secret = "Aaberg, Secret"
    community = make.community()
    make.admin.patch(community, op("add", "/metadata/dc.contributor.author/-", shared))
    make.collection(community, dc_contributor_author=seen)
    make.restrict(make.collection(community, dc_contributor_author=secret))
    assert reader.all(path) == before
    authors = counts(reader.get("discover/facets/author", sort="index", size=1000))
    assert authors[seen] == 1
    assert authors[shared] == before[0]["count"] + 1
    assert secret not in authors

    # The terms of other filters stand on both sides of these.
    last = {"size": len(before) - 1, "page": 1}
    assert entries(reader.get(path, **last)) == before[-1:]
    assert entries(reader.get(path, sort="default,DESC", **last)) == before[:1]
    past = reader.get(path, size=len(before), page=1)
    assert entries(past) == []
    assert past["page"]["totalElements"] == len(before)


def test_thousands_of_hits_come_once_each_with_titles_first(start):
    server = start()
    if server.variables.get("database_url"):
        pytest.skip("PostgreSQL ranks all hits together")
    assert demo(server.url, "--items", 3100, "--no-files").returncode == 0
    make = server.builder()
    client = server.client()
    collection = make.collection()
    *titled, restricted = [make.item(collection, "A fictional title") for _ in range(4)]
    make.restrict(restricted)
    pages = [search(client, ALL, dsoType="item", size=1000, page=page) for page in range(4)]
    found = [one for page in pages for one in ids(hits(page))]
    assert len(set(found)) == len(found) == total(pages[0]) == 3103
    assert set(found[:3]) == set(ids(titled))
    assert ids(hits(search(client, ALL, dsoType="item", size=2, page=1))) == found[2:4]
    assert ids(hits(search(client, ALL, dsoType="item", size=1000, page=3, sort="score,ASC"))) == found[:103][::-1]
