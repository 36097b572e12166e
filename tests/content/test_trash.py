"""The trash: what is deleted is gone at once, and an administrator can bring it back whole."""

import signal

import pytest

from compare.contents import Reader, differences
from harness import deposits
from harness.builder import day
from harness.client import ids, op
from harness.datacite import DataCite
from harness.sample_site import SampleSite
from harness.servers import demo
from support import NOWHERE, differs, eventually
from support.commands import carrel
from support.database import ago, query, stored_chunks
from support.documents import picture
from support.records import content, files_in, follow, withdraw
from support.search import hits, search, total

pytestmark = differs("DSpace has no trash")

TRASH = "system/trash"
OAI_HEADERS = "oai/request?verb=ListIdentifiers&metadataPrefix=oai_dc"


def restore(admin, resource, status=200):
    return admin.expect(status, "POST", f"{TRASH}/{resource['id']}/restore")


def undated(value):
    """An item's date changes when it loses or regains a part or a relationship, and a person's at each login."""
    if isinstance(value, dict):
        return {key: undated(part) for key, part in value.items() if key not in {"lastModified", "lastActive"}}
    return [undated(part) for part in value] if isinstance(value, list) else value


def test_a_community_comes_back_whole(start, store):
    with DataCite() as registry:
        server = start(**registry.variables(), **store)
        make = server.builder()
        admin = make.admin
        anonymous = server.client()
        site = SampleSite(make)
        make.file(site.bundle, "cover.png", picture("PNG"))
        make.file(site.bundle, "words.txt", b"apiaries")
        deposits.complete_draft(site.reader, site.other)
        in_review = deposits.deposit(site.reader, deposits.complete_draft(site.reader, site.other))
        deposits.claim(site.reader, site.reader.get(in_review, "item"))
        outsider = make.entity("Publication")
        make.relate(outsider, "isAuthorOfPublication", site.authors[1])
        admin.expect(204, "POST", outsider, "mappedCollections", uris=[site.collection])
        make.policy(outsider, "WRITE", admin.get(site.other, "submittersGroup"))
        content(anonymous, site.files[1])

        def seen():
            server.work()
            offered = anonymous.send("GET", f"{server.url}/{OAI_HEADERS}").text
            return {
                "contents": undated(Reader(admin).read()),
                "found": sorted(ids(hits(search(anonymous, scope=site.collection["id"])))),
                "found in files": ids(hits(search(anonymous, "apiaries"))),
                "offered": offered.count("<header>"),
            }

        before = seen()
        records = undated(follow(admin)[0])
        # A record that OAI-PMH reports as deleted also keeps the set of the community that stays.
        for record in records.values():
            if "wasOfferedIn" in record:
                record["wasOfferedIn"].append(admin.get(site.community, "parentCommunity")["id"])
        admin.delete(site.community)
        assert admin.status("GET", site.item) == admin.status("GET", site.embargoed, "content") == 404
        server.work()
        assert total(search(admin, "Bienen")) == 0
        assert site.community["id"] in carrel(server.url, "trash", "list")
        assert "Restored" in carrel(server.url, "trash", "restore", site.community["handle"])
        server.work()
        # These have the usage counts, which the downloads of `seen` add to.
        assert undated(follow(admin)[0]) == records
        after = seen()

    assert list(differences(before["contents"], after["contents"])) == []
    assert after == before
    assert before["found in files"] == [site.item["id"]]
    assert anonymous.status("GET", site.embargoed, "content") == 401
    assert carrel(server.url, "trash", "list") == ""


def test_the_list_tells_what_went_and_who_deleted_it(make, admin):
    collection = make.collection()
    curator = make.user_in(collection, "adminGroup")
    item = make.item(collection, "100% bees")
    bundle = make.bundle(item)
    files = [make.file(bundle, name) for name in ["a.txt", "b.txt"]]
    curator.expect(204, "PATCH", "core/bitstreams", json=[op("remove", f"/bitstreams/{file['id']}") for file in files])
    curator.delete(item)

    assert sorted(ids(admin.all(TRASH, query=bundle["id"]))) == sorted(ids(files))
    [entry] = admin.all(TRASH, query=item["handle"])
    assert entry == admin.get(f"{TRASH}/{item['id']}")
    assert (entry["objectType"], entry["name"], entry["parent"]) == ("item", "100% bees", collection["id"])
    assert entry["deletedBy"]["email"] == curator.person["email"]
    assert entry["expires"].startswith(day(30))
    assert item["id"] in ids(admin.all(TRASH, query="0% BEE", type="item"))
    assert admin.all(TRASH, query=item["id"], type="bundle") == []
    assert admin.status("GET", TRASH, params={"type": "thing"}) == 400
    assert curator.status("GET", TRASH) == curator.status("POST", f"{TRASH}/{item['id']}/restore") == 403


def test_a_refusal_says_what_is_in_the_way(make, admin):
    collection = make.collection()
    item = make.item(collection)
    bundle = make.bundle(item)
    file = make.file(bundle)
    for doomed in [bundle, item]:
        admin.delete(doomed)
    assert f"with the bundle {bundle['id']}" in restore(admin, file, 409)["message"]
    assert f"First restore the item {item['id']}" in restore(admin, bundle, 409)["message"]
    restore(admin, item)
    rival = make.bundle(item)
    assert rival["id"] in restore(admin, bundle, 409)["message"]
    admin.delete(rival)
    restore(admin, bundle)
    assert content(admin, file) == b"some notes"
    restore(admin, bundle, 404)
    restore(admin, {"id": NOWHERE}, 404)

    admin.delete(file)
    admin.delete(item)
    admin.delete(f"{TRASH}/{item['id']}")
    assert "gone for good" in restore(admin, file, 409)["message"]


def test_a_field_that_left_the_registry_must_be_added_again(make, admin):
    schema = admin.create("core/metadataschemas", body={"prefix": "t" + make.item()["id"][:8], "namespace": NOWHERE})
    field = admin.create("core/metadatafields", body={"element": "shelf"}, schemaId=schema["id"])
    item = make.item(**{f"{schema['prefix']}_shelf": "Top"})
    admin.delete(item)
    admin.delete(field)
    assert f"{schema['prefix']}.shelf" in restore(admin, item, 409)["message"]
    admin.create("core/metadatafields", body={"element": "shelf"}, schemaId=schema["id"])
    restore(admin, item)
    assert admin.get(item)["metadata"] == item["metadata"]


def test_logos_templates_and_drafts_come_back(make, admin, anonymous):
    collection = make.collection()
    logo = admin.expect(201, "POST", collection, "logo", files={"file": ("logo.png", b"a logo")})
    template = admin.create(collection, "itemtemplate", {"metadata": {}})
    submitter = make.user_in(collection, "submittersGroup")
    embargo = op("add", f"{deposits.FILES}/0/accessConditions", [{"name": "embargo", "startDate": day(9)}])
    draft = deposits.complete_draft(submitter, collection, embargo)
    item = submitter.get(draft, "item")
    for doomed in [logo, template, draft]:
        admin.delete(doomed)
    for deleted in [logo, template, item]:
        assert restore(admin, deleted)["notes"] == []
    assert content(anonymous, admin.get(collection, "logo")) == b"a logo"
    assert admin.get(collection, "itemtemplate")["id"] == template["id"]
    assert submitter.get(draft)["sections"] == draft["sections"]
    assert anonymous.status("GET", item) == 401


@pytest.mark.parametrize("part", ["file", "bundle"])
@pytest.mark.parametrize("change", ["restricted", "embargoed", "withdrawn"])
def test_a_part_is_no_more_open_than_its_item_has_become(make, admin, anonymous, part, change):
    item = make.item()
    bundle = make.bundle(item)
    file = make.file(bundle)
    deleted = file if part == "file" else bundle
    admin.delete(deleted)
    {"restricted": make.restrict, "embargoed": make.embargo, "withdrawn": lambda it: withdraw(admin, it)}[change](item)
    restore(admin, deleted)
    assert content(admin, file) == b"some notes"
    assert anonymous.status("GET", file, "content") == anonymous.status("GET", file) == 401


def test_a_file_that_was_taken_out_of_a_draft_is_not_published_by_its_return(make, admin, anonymous):
    draft = deposits.attach(admin, deposits.complete_draft(admin, make.collection()), "patients.csv")
    item = admin.get(draft, "item")
    mistake = files_in(admin, item)[1]
    admin.patch(draft, op("remove", f"{deposits.FILES}/1"))
    deposits.deposit(admin, draft)
    assert "only administrators" in restore(admin, mistake)["notes"][0]
    assert anonymous.status("GET", mistake, "content") == 401


def test_an_item_whose_reviewers_are_gone_is_a_draft_again(make, admin):
    collection = make.collection()
    make.role(collection, "workflowGroups/editor", admin.person)
    in_review = deposits.deposit(admin, deposits.complete_draft(admin, collection))
    item = admin.get(in_review, "item")
    admin.expect(204, "DELETE", in_review, params={"expunge": "true"})
    admin.delete(collection, "workflowGroups/editor")
    assert any("draft again" in note for note in restore(admin, item)["notes"])
    deposits.deposit(admin, admin.get(f"{deposits.DRAFTS}/{in_review['id']}"))
    assert admin.get(item)["inArchive"]


def test_the_trail_shows_a_restore(make, admin):
    item = make.item()
    make.file(make.bundle(item))
    admin.delete(item)
    restore(admin, item)
    trail = admin.all("audit/entries/search/byObject", uuid=item["id"])
    assert [entry["action"] for entry in trail] == ["restore"] * 3 + ["delete"] * 3 + ["create"] * 3
    assert trail[0]["person"]["uuid"] == admin.person["id"]


def test_bytes_are_kept_and_checked_until_their_entry_expires(start):
    server = start(trash_days=7)
    make = server.builder()
    old, recent = (make.file(name="a.bin") for _ in range(2))
    for file in [old, recent]:
        make.admin.delete(file)
    query(server, f"UPDATE trash_entries SET deleted_at = '{ago(days=6)}'")
    server.work()
    assert stored_chunks(server) == 2
    query(server, "UPDATE spin_key_value SET value = CAST('other text' AS BLOB)", file="sqlite_key_value.db")
    assert f"{old['id']} (a.bin) in the trash" in carrel(server.url, "verify", fails=True)

    query(server, f"UPDATE trash_entries SET deleted_at = '{ago(days=8)}' WHERE uuid = '{old['id']}'")
    assert ids(make.admin.all(TRASH)) == [recent["id"]]
    restore(make.admin, old, 404)
    server.work()
    assert stored_chunks(server) == 1
    carrel(server.url, "trash", "discard", recent["id"])
    server.work()
    assert stored_chunks(server) == 0
    assert query(server, "SELECT count(*) FROM trash_entries") == [(0,)]


def test_with_no_days_nothing_is_kept(start):
    server = start(trash_days=0)
    make = server.builder()
    collection = make.collection()
    make.file(make.bundle(make.item(collection)))
    make.admin.delete(collection)
    assert make.admin.all(TRASH) == []
    restore(make.admin, collection, 404)
    server.work()
    assert stored_chunks(server) == 0


@pytest.mark.carrel_serve
def test_a_kill_during_a_restore_loses_nothing(start):
    server = start()
    assert demo(server.url, "--items", 800, "--no-files").returncode == 0
    admin = server.builder().admin
    before = undated(follow(admin)[0])
    communities = admin.all("core/communities/search/top")
    for community in communities:
        admin.delete(community)
    server.work()

    for community in communities:
        admin.expect(202, "POST", f"{TRASH}/{community['id']}/restore?wait=0")
    [(at_first,)] = query(server, "SELECT count(*) FROM items")
    server.flags = ["--jobs-interval", 1]
    server.restart()
    eventually(lambda: query(server, "SELECT count(*) FROM items") != [(at_first,)])
    server.flags = []
    server.restart(signal.SIGKILL)
    [(back,)] = query(server, "SELECT count(*) FROM items")
    assert at_first < back < 800
    query(server, "UPDATE jobs SET run_after = '1'")
    server.work()
    assert undated(follow(server.builder().admin)[0]) == before
