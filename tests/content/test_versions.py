"""New versions of items."""

from harness import deposits
from harness.builder import day, unique
from harness.client import ids, op, values
from harness.world import AUTHOR
from support import differs
from support.database import stored_chunks
from support.records import archive_version, archived, features, files_in
from support.search import hits, search

VERSIONS = "versioning/versions"


def draft_of(client, version):
    return client.get(f"{deposits.DRAFTS}/search/item", uuid=client.get(version, "item")["id"])


def test_a_version_goes_through_the_workspace_and_takes_the_items_place(admin, anonymous, make):
    first = archived(make)
    assert anonymous.status("GET", first, "version") == 204
    version = make.version(first, summary="Mended")
    history = admin.get(version, "versionhistory")
    assert version["version"] == 2
    assert version["summary"] == "Mended"
    assert history["draftVersion"] is True
    assert admin.get(history, "draftVersion")["id"] == draft_of(admin, version)["id"]
    admin.expect(422, "POST", VERSIONS, uris=[first])
    assert "draftVersion" not in anonymous.get(history)
    assert anonymous.status("GET", version) == 401
    assert ids(hits(search(anonymous, first["name"]))) == [first["id"]]

    second = archive_version(admin, version)
    assert second["handle"] == f"{first['handle']}.2"
    assert second["name"] == first["name"]
    assert [uri.split("/handle/")[1] for uri in values(second, "dc.identifier.uri")] == [second["handle"]]
    assert anonymous.get(first)["inArchive"] is False
    assert second["inArchive"] is True
    assert ids(hits(search(anonymous, first["name"]))) == [second["id"]]
    assert [one["version"] for one in anonymous.all(history, "versions")] == [2, 1]
    assert anonymous.get(second, embed="version/versionhistory")["_embedded"]["version"]["id"] == version["id"]
    for item in [first, second]:
        found = anonymous.send("GET", "pid/find", params={"id": item["handle"]})
        assert found.headers["Location"] == admin.url(item)
        assert anonymous.send("GET", files_in(anonymous, item)[0], "content").content == b"the work"


def test_deleting_the_latest_brings_back_the_one_before(admin, anonymous, make):
    first = archived(make)
    second = archive_version(admin, make.version(first))
    admin.delete(second)
    assert anonymous.get(first)["inArchive"] is True
    assert ids(hits(search(anonymous, first["name"]))) == [first["id"]]
    assert archive_version(admin, make.version(first))["handle"] == f"{first['handle']}.3"


def test_an_older_version_can_be_restored_and_a_draft_given_up(admin, make):
    first = archived(make)
    version = make.version(first)
    admin.patch(draft_of(admin, version), deposits.typed("dc.title", unique("Worse")))
    second = archive_version(admin, version)
    admin.delete(draft_of(admin, make.version(second)))
    third = archive_version(admin, make.version(first))
    assert third["name"] == first["name"]
    assert admin.get(second)["inArchive"] is False


def test_summaries_and_rights(admin, outsider, make):
    collection = make.collection()
    keeper = make.user_in(collection, "adminGroup")
    item = archived(make, collection)
    outsider.expect(403, "POST", VERSIONS, uris=[item])
    version = keeper.expect(201, "POST", VERSIONS, uris=[item])
    archive_version(keeper, version)
    assert {"canCreateVersion", "canManageVersions"} <= features(keeper, item) - features(outsider, item)
    assert features(keeper, version) == {"canEditVersion", "canDeleteVersion"}
    assert features(outsider, version) == set()
    assert keeper.patch(version, op("add", "/summary", "Why"))["summary"] == "Why"
    keeper.patch(version, op("replace", "/version", "9"), status=422)
    outsider.patch(version, op("remove", "/summary"), status=403)
    assert "submitterName" in admin.get(version)
    assert "submitterName" not in outsider.get(version)


@differs("a new version is never more open than the one that it was copied from")
def test_a_version_has_the_readers_that_its_original_has_at_the_deposit(admin, anonymous, user, make):
    embargo = op("add", f"{deposits.FILES}/0/accessConditions", [{"name": "embargo", "startDate": day(9)}])
    first = archived(make, None, embargo)
    [file] = files_in(admin, first)
    restricted = make.file(admin.get(file, "bundle"), "restricted.bin")
    make.restrict(restricted)
    make.policy(restricted, "READ", user.person)
    version = make.version(first)
    draft = draft_of(admin, version)
    assert draft["sections"]["upload"]["files"][0]["accessConditions"][0]["startDate"] == day(9)
    admin.patch(draft, op("add", f"{deposits.FILES}/1/accessConditions", []))
    admin.patch(make.policies(file, "READ")[0], op("replace", "/startDate", day(90)))
    deposits.attach(admin, draft, "new.bin")
    copies = files_in(admin, archive_version(admin, version))
    assert [anonymous.status("GET", one, "content") for one in copies] == [401, 401, 200]
    assert anonymous.get(copies[0], "accessStatus")["embargoDate"] == day(90)
    assert user.status("GET", copies[1], "content") == 200


@differs("a new version is never more open than the one that it was copied from")
def test_a_restricted_item_stays_restricted_and_a_depositor_can_open_a_file(admin, anonymous, make):
    first = archived(make)
    make.restrict(first, *files_in(admin, first))
    version = make.version(first)
    draft = deposits.attach(admin, draft_of(admin, version), "new.bin")
    admin.patch(draft, op("add", f"{deposits.FILES}/0/accessConditions", [{"name": "openaccess"}]))
    second = archive_version(admin, version)
    assert [anonymous.status("GET", one, "content") for one in files_in(admin, second)] == [200, 401]
    assert anonymous.status("GET", second) == 401
    assert anonymous.all(admin.get(version, "versionhistory"), "versions") == []


@differs("mappings, and relationships made meanwhile, pass to the new version")
def test_related_items_and_mappings_follow_the_current_version(admin, anonymous, make):
    first = archived(make, make.collection(dspace_entity_type="Publication"))
    shelf = make.collection()
    other = make.entity("Publication")
    kept, dropped, late = (make.entity("Person", person_familyName=name) for name in ["Kept", "Dropped", "Late"])
    for work, author in [(first, kept), (other, kept), (first, dropped)]:
        make.relate(work, AUTHOR, author)
    admin.expect(204, "POST", first, "mappedCollections", uris=[shelf])

    def works(author):
        return values(anonymous.get(author), "relation.isPublicationOfAuthor")

    version = make.version(first)
    admin.delete(admin.all(admin.get(version, "item"), "relationships")[1])
    make.relate(first, AUTHOR, late)
    assert values(admin.get(kept), "relation.isPublicationOfAuthor") == [first["id"], other["id"]]
    second = archive_version(admin, version)
    assert values(second, "dc.contributor.author") == ["Kept", "Late"]
    assert values(anonymous.get(first), "dc.contributor.author") == ["Kept", "Dropped", "Late"]
    assert [works(one) for one in [kept, dropped, late]] == [[second["id"], other["id"]], [], [second["id"]]]
    assert ids(admin.all(shelf, "mappedItems")) == [second["id"]]
    admin.delete(second)
    assert [works(one) for one in [kept, dropped, late]] == [[first["id"], other["id"]], [first["id"]], [first["id"]]]
    assert ids(admin.all(shelf, "mappedItems")) == [first["id"]]


@differs("DSpace loses the link when both ends get a new version at once")
def test_both_ends_get_a_version_at_once(admin, make):
    for is_work_first in [True, False]:
        work, author = (archived(make, make.collection(dspace_entity_type=kind)) for kind in ["Publication", "Person"])
        make.relate(work, AUTHOR, author)
        versions = [make.version(work), make.version(author)]
        order = versions if is_work_first else versions[::-1]
        done = {version["id"]: archive_version(admin, version) for version in order}
        new_work, new_author = (admin.get(done[version["id"]]) for version in versions)
        assert values(new_work, f"relation.{AUTHOR}") == [new_author["id"]]
        assert values(new_author, "relation.isPublicationOfAuthor") == [new_work["id"]]


def test_bytes_are_shared_until_their_last_version_goes(start):
    server = start(trash_days=0)
    make = server.builder()
    first = archived(make)
    chunks = stored_chunks(server)
    second = archive_version(make.admin, make.version(first))
    make.admin.delete(first)
    server.work()
    assert make.admin.send("GET", files_in(make.admin, second)[0], "content").content == b"the work"
    assert stored_chunks(server) == chunks
    make.admin.delete(second)
    server.work()
    assert stored_chunks(server) == 0
