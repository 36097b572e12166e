"""Lists of records that are each within the limits, and together far larger than an instance's memory."""

import csv
import io
import zipfile

import pytest
import requests
from sickle import Sickle

from harness import deposits
from harness.client import entries, ids, op, values
from harness.world import AUTHOR
from support.commands import outcome
from support.database import query
from support.pages import fetch, page
from support.records import content
from support.search import hits, search

ABSTRACT = "dc.description.abstract"
MANY = 24
# A large field gets this text twice.
HALF = "honey " + "z" * 1_250_000


@pytest.fixture
def server(start, pytestconfig):
    """Its instances have less memory than the large records of one page take."""
    return start([] if pytestconfig.getoption("--spin") else ["--max-instance-memory", 80 << 20])


def enlarge(client, resource, field, stem="/metadata"):
    path = f"{stem}/{field}"
    return client.patch(resource, op("add", path, [{"value": HALF}]), op("copy", f"{path}/-", source=f"{path}/0"))


def is_whole(resource, field):
    return values(resource, field) == [HALF, HALF]


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_large_items_are_in_every_list(server):
    make = server.builder()
    admin, anonymous = make.admin, server.client()
    collection = make.collection()
    large = [enlarge(admin, make.item(collection, f"Large {number}"), ABSTRACT)["id"] for number in range(MANY)]
    small = make.item(collection, "Small", dc_description_abstract="honey")
    everything = sorted([*large, small["id"]])

    first = search(anonymous, "honey", size=20, embed="owningCollection")
    found = hits(first) + hits(anonymous.get(first["_embedded"]["searchResult"]["_links"]["next"]["href"]))
    assert sorted(ids(found)) == everything
    assert [is_whole(item, ABSTRACT) for item in found].count(True) == MANY
    assert all(item["_embedded"]["owningCollection"]["id"] == collection["id"] for item in found[:20])
    assert found[0] == anonymous.get(found[0], embed="owningCollection")
    assert sorted(ids(anonymous.all("discover/browses/title/items"))) == everything
    assert sorted(ids(admin.all("core/items"))) == everything
    policies = admin.all("authz/resourcepolicies/search/group", uuid=make.anonymous_group["id"])
    assert set(everything) < {policy["_embedded"]["resource"]["id"] for policy in policies}

    for path in ["/", "/search?query=honey", "/browse/title", f"/collections/{collection['id']}"]:
        assert "Large 2" in page(anonymous, path).text
    assert fetch(anonymous, "/server/opensearch/search", rpp=100).text.count("<entry>") == MANY + 1
    records = Sickle(f"{server.url}/oai/request").ListRecords(metadataPrefix="oai_dc")
    assert [record.metadata["description"] for record in records] == [[HALF, HALF]] * MANY + [["honey"]]

    query(server, "UPDATE listings SET digest = 'stale'")
    query(server, "UPDATE facts SET value = 'other' WHERE name = 'index_settings'")
    export = make.process("metadata-export")
    while make.run_general_jobs():
        pass
    assert query(server, "SELECT id FROM listings WHERE digest = 'stale'") == []
    assert outcome(admin, export)[0] == "COMPLETED"
    csv.field_size_limit(8 << 20)
    rows = csv.DictReader(io.StringIO(content(admin, admin.get(export, "files/exportCSV")).decode("utf-8-sig")))
    assert sorted(row["id"] for row in rows) == everything


def test_large_titles_and_containers_are_listed_and_embedded(server):
    make = server.builder()
    admin, anonymous = make.admin, server.client()
    community = make.community()
    collections = [enlarge(admin, make.collection(community), "dc.title") for _ in range(MANY)]
    for _ in range(MANY):
        make.item(collections[0])

    embedded = anonymous.get(community, embed="collections")["_embedded"]["collections"]
    assert [collection["name"] for collection in entries(embedded)] == [HALF] * 20
    items = admin.all("core/items", embed="owningCollection")
    assert [is_whole(item["_embedded"]["owningCollection"], "dc.title") for item in items] == [True] * MANY
    assert page(anonymous, f"/communities/{community['id']}").text.count("honey") >= 20
    sets = Sickle(f"{server.url}/oai/request").ListSets()
    assert [one.setName for one in sets].count(HALF) == MANY


def test_files_with_large_descriptions(server):
    make = server.builder()
    admin, anonymous = make.admin, server.client()
    item = make.item()
    bundle = make.bundle(item)
    files = [enlarge(admin, make.file(bundle, f"{number}.txt"), "dc.description") for number in range(MANY)]

    listed = anonymous.all(bundle, "bitstreams", embed="format")
    assert ids(listed) == ids(files)
    assert all(is_whole(file, "dc.description") for file in listed)
    assert "19.txt" in page(anonymous, f"/items/{item['id']}").text
    assert len(zipfile.ZipFile(io.BytesIO(anonymous.send("GET", item, "zip").content)).namelist()) == MANY

    reply = admin.send("GET", item, params={"embed": "bundles/bitstreams"})
    [embedded] = entries(reply.json()["_embedded"]["bundles"])
    assert entries(embedded["_embedded"]["bitstreams"])[19]["uuid"] == files[19]["id"]
    admin.expect(200, "PATCH", item, json=[], headers={"If-Match": reply.headers["ETag"]})


def test_large_drafts(server):
    make = server.builder()
    admin = make.admin
    collection = make.collection()
    drafts = [enlarge(admin, deposits.new_draft(admin, collection), "dc.title", deposits.FORM) for _ in range(MANY)]
    with_files = deposits.new_draft(admin, collection)
    admin.expect(201, "POST", with_files, files=[("file", (f"{number}.txt", b"x")) for number in range(MANY)])
    [bundle] = admin.all(admin.get(with_files, "item"), "bundles")
    for file in admin.all(bundle, "bitstreams"):
        enlarge(admin, file, "dc.description")
    condition = {"name": "openaccess", "description": HALF}
    admin.patch(with_files, op("add", f"{deposits.FILES}/0/accessConditions", [condition]))

    listed = admin.all(deposits.DRAFTS)
    assert ids(listed) == ids([*drafts, with_files])
    assert listed[MANY - 1] == admin.get(drafts[-1])
    files = listed[-1]["sections"]["upload"]["files"]
    assert [is_whole(file, "dc.description") for file in files] == [True] * MANY
    assert files[0]["accessConditions"][0]["description"] == HALF
    assert len(hits(search(admin, configuration="workspace"))) == MANY + 1


def test_large_policies(server):
    make = server.builder()
    item = make.item()
    for _ in range(MANY):
        make.policy(item, "WRITE", make.administrators, description=HALF)
    assert [policy["description"] for policy in make.policies(item, "WRITE")] == [HALF] * MANY


def test_large_authors_lend_their_names_within_a_limit(server):
    make = server.builder()
    admin, anonymous = make.admin, server.client()
    collection = make.collection()
    work = make.entity("Publication", collection)
    people = [make.entity("Person", collection, person_familyName=f"Name {number}") for number in range(MANY)]
    for person in people:
        make.relate(work, AUTHOR, enlarge(admin, person, "dc.description"))
    assert values(anonymous.get(work), "dc.contributor.author") == [f"Name {number}" for number in range(MANY)]

    admin.patch(people[0], op("replace", "/metadata/person.familyName/0/value", HALF))
    others = [make.entity("Publication", collection) for _ in range(MANY)]
    for other in others:
        make.relate(other, AUTHOR, people[0])
    found = {item["id"]: item for item in hits(search(anonymous, configuration="publication", size=100))}
    assert all(values(found[other["id"]], "dc.contributor.author") == [HALF] for other in others)
    first, second, *_ = values(found[work["id"]], "dc.contributor.author")
    assert (first[:6], first[-1], second) == ("honey ", "…", "Name 1")


def read_into(received, reply):
    for piece in reply.iter_content(1 << 20):
        received += piece


@pytest.mark.not_at_the_edge("a reply is gathered before it is sent")
def test_what_is_restricted_and_changed_while_a_page_is_sent_is_not_in_it(server):
    make = server.builder()
    collection = make.collection()
    items = [enlarge(make.admin, make.item(collection, f"Large {number:02}"), ABSTRACT) for number in range(20)]
    received = bytearray()
    with requests.get(f"{server.url}/api/discover/browses/title/items", stream=True) as reply:
        make.restrict(items[-1])
        make.admin.patch(items[-1], op("replace", "/metadata/dc.title/0/value", "A secret"))
        with pytest.raises(requests.exceptions.ChunkedEncodingError):
            read_into(received, reply)
    assert b"Large 10" in received
    assert b"A secret" not in received
