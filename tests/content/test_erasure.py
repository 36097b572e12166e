"""A legal takedown leaves nothing of an object in the server's state, and says what it cannot reach."""

import os
import signal
import sqlite3
import tarfile
from contextlib import closing

import pytest

from harness import deposits
from harness.builder import unique
from harness.client import ids, op, values
from harness.world import AUTHOR
from support import FIXTURES, NOWHERE, differs
from support.commands import carrel, run_script
from support.database import query
from support.documents import picture
from support.records import archive_version, archived, content, files_in
from support.search import search, total

pytestmark = differs("DSpace has no erasure")

# The index has words in lower case, and cuts the endings that it knows.
MARKER = "zqxjkvbq"
TRAIL = "audit/entries/search/byObject"


def erase(admin, resource, status=200, **options):
    return admin.expect(status, "POST", "system/erasures", json={"object": resource["id"], **options})


def places_of_marker(server, s3=None):
    """The files that have it, and on PostgreSQL the tables. The server is still running."""
    folders = [server.state, *([s3.bucket] if s3 else [])]
    files = [path for folder in folders for path in folder.rglob("*") if path.is_file()]
    found = {path.name for path in files if MARKER.encode() in path.read_bytes().lower()}
    if server.variables.get("database_url"):
        for (table,) in query(server, "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"):
            if query(server, f"SELECT 1 FROM {table} t WHERE strpos(lower(t::text), '{MARKER}') > 0"):
                found.add(table)
    return found


@pytest.fixture
def server(start):
    return start()


@pytest.mark.carrel_serve
@pytest.mark.parametrize("where", ["live", "in the trash", "in a deleted collection"])
def test_nothing_of_an_item_stays_on_the_disk(start, mail, where):
    server = start(**mail.variables())
    make = server.builder()
    admin = make.admin
    collection = make.collection()
    neighbour = make.file(make.bundle(make.item(collection, "Innocent")), "innocent.txt", b"innocent words")
    draft = deposits.complete_draft(admin, collection, deposits.typed("dc.contributor.author", MARKER), title=MARKER)
    deposits.attach(admin, draft, f"{MARKER}.txt", f"All about {MARKER}. ".encode() * 20)
    deposits.attach(admin, draft, f"{MARKER}.png", picture("PNG"))
    deposits.attach(admin, draft, "large.bin", b"".join(os.urandom(999) + MARKER.encode() for _ in range(3000)))
    item = admin.get(draft, "item")
    deposits.deposit(admin, draft)
    admin.patch(item, op("replace", "/metadata/dc.title/0/value", f"On {MARKER} again"))
    # The mail about the deposit is to wait in the queue.
    query(server, "UPDATE jobs SET run_after = 'never' WHERE kind = 'send_notice'")
    run_script(server, make, "metadata-export", i=collection["handle"])
    assert total(search(admin, MARKER)) == 1
    admin.delete(files_in(admin, item)[2])
    if where != "live":
        admin.delete(item if where == "in the trash" else collection)
    store = server.state / "sqlite_key_value.db"
    size = store.stat().st_size
    assert store.name in places_of_marker(server)
    assert len(places_of_marker(server)) > 1

    said = carrel(
        server.url, "erase", admin.get(f"system/trash/{item['id']}")["handle"] if "trash" in where else item["id"]
    )
    assert places_of_marker(server) == set()
    assert store.stat().st_size < size - 2_900_000
    assert "Backups" in said
    assert "named it, and was deleted" in said
    [entry] = admin.all(TRAIL, uuid=item["id"])
    assert (entry["action"], entry["changes"], entry["person"]["uuid"]) == ("erase", [], admin.person["id"])
    assert admin.status("POST", f"system/trash/{item['id']}/restore") == 404
    if where == "in a deleted collection":
        carrel(server.url, "trash", "restore", collection["id"])
    server.work()
    assert admin.status("GET", item) == 404
    assert content(server.client(), neighbour) == b"innocent words"
    assert total(search(admin, "innocent words")) == 1
    assert places_of_marker(server) == set()


@pytest.mark.carrel_serve
def test_a_file_leaves_its_items_records_and_the_bucket(start, s3):
    server = start(**s3.variables())
    make = server.builder()
    admin = make.admin
    draft = deposits.complete_draft(admin, make.collection())
    deposits.attach(admin, draft, f"{MARKER}.png", picture("PNG") + MARKER.encode())
    item = admin.get(draft, "item")
    deposits.deposit(admin, draft)
    kept, file = files_in(admin, item)
    admin.expect(201, "POST", admin.get(file, "bundle"), "primaryBitstream", uris=[file])
    run_script(server, make, "filter-media", "-f")
    run_script(server, make, "filter-media", "-f")
    keys = len(s3.keys())

    assert any("versioning" in note for note in erase(admin, file)["notes"])
    assert places_of_marker(server, s3) == set()
    assert len(s3.keys()) == keys - 2
    assert files_in(admin, item, "THUMBNAIL") == []
    trail = str(admin.all(TRAIL, uuid=item["id"]))
    assert file["id"] not in trail
    assert file["checkSum"]["value"] not in trail
    assert kept["checkSum"]["value"] in values(admin.get(item), "dc.description.provenance")[-1]


@pytest.mark.carrel_serve
def test_a_person_leaves_the_works_that_borrowed_or_copied_the_name(server):
    make = server.builder()
    admin = make.admin
    person = make.entity("Person", person_familyName=MARKER)
    works = [make.entity("Publication", dc_contributor_author="Plain, P") for _ in range(3)]
    copied = make.relate(works[0], AUTHOR, person)
    make.relate(works[1], AUTHOR, person, rightwardValue=f"{MARKER}, variant")
    make.relate(works[2], AUTHOR, person)
    admin.expect(204, "DELETE", copied, params={"copyVirtualMetadata": "all"})
    admin.expect(204, "DELETE", person, params={"copyVirtualMetadata": "all"})
    admin.delete(works[2])
    assert total(search(admin, MARKER)) == 2

    erase(admin, person)
    assert places_of_marker(server) == set()
    carrel(server.url, "trash", "restore", works[2]["id"])
    assert [values(admin.get(work), "dc.contributor.author") for work in works] == [["Plain, P"]] * 3


@pytest.mark.carrel_serve
def test_a_community_goes_with_all_that_was_ever_in_it(server):
    make = server.builder()
    community = make.community(title=MARKER)
    collection = make.collection(community, MARKER)
    make.role(collection, "adminGroup", make.person())
    items = [make.item(collection, MARKER) for _ in range(3)]
    make.file(make.bundle(items[0]), "a.txt", MARKER.encode())
    deposits.complete_draft(make.admin, collection, title=MARKER)
    make.admin.delete(items[1])
    erase(make.admin, community)
    assert places_of_marker(server) == set()
    assert make.admin.all("system/trash") == []


@pytest.mark.carrel_serve
def test_what_an_earlier_release_deleted_can_be_erased(start):
    server = start(waits=False, database_url="", trash_days=0)
    with tarfile.open(FIXTURES / "state-13.tar.xz") as archive:
        archive.extractall(server.state, filter="data")
    # As that release deleted bytes.
    for statement in [
        f"INSERT INTO spin_key_value VALUES ('default', 'old', CAST('{MARKER * 100_000}' AS BLOB))",
        "DELETE FROM spin_key_value WHERE key = 'old'",
    ]:
        query(server, statement, file="sqlite_key_value.db")
    store = server.state / "sqlite_key_value.db"
    size = store.stat().st_size
    make = server.start().builder()
    assert store.stat().st_size < size - 700_000

    item = make.item(title=MARKER)
    make.admin.delete(item)
    server.work()
    assert query(server, "SELECT count(*) FROM trashed_objects") == [(0,)]
    carrel(server.url, "erase", item["handle"])
    assert places_of_marker(server) == set()
    assert "0 damaged" in carrel(server.url, "verify")


def test_bytes_that_another_version_shares_are_not_called_erased(server):
    make = server.builder()
    admin = make.admin
    first = archived(make)
    second = archive_version(admin, make.version(first))
    third = archive_version(admin, make.version(second))
    [copy] = files_in(admin, second)
    admin.delete(third)

    said = carrel(server.url, "erase", first["handle"], "--skip-scrub", fails=True)
    assert f"The same bytes remain in the bitstream {copy['id']}." in said
    assert f"Another version remains: the item {third['id']} in the trash." in said
    assert "Erased." not in said
    assert content(admin, copy) == b"the work"

    outcome = erase(admin, second, withVersions=True, skipScrub=True)
    assert {one["uuid"] for one in outcome["erased"]} == {second["id"], third["id"]}
    assert outcome["bytesRemainIn"] == outcome["otherVersions"] == []
    assert query(server, "SELECT count(*) FROM blobs") == [(0,)]


def test_a_file_goes_from_every_version_if_that_is_asked(make, admin):
    first = archived(make)
    second = archive_version(admin, make.version(first))
    [file], [copy] = (files_in(admin, item) for item in [first, second])
    assert [one["uuid"] for one in erase(admin, file, skipScrub=True)["bytesRemainIn"]] == [copy["id"]]
    assert erase(admin, file, withVersions=True, skipScrub=True)["bytesRemainIn"] == []
    assert files_in(admin, second) == []
    assert len(admin.all(TRAIL, uuid=file["id"])) == 1


def test_other_records_that_quote_it_are_named_and_left(make, admin):
    item = make.item(title=unique('The "work" '))
    review = make.item(dc_description=f"A reply to {item['name']}.")
    assert [one["uuid"] for one in erase(admin, item, skipScrub=True)["mentionedIn"]] == [review["id"]]
    assert admin.get(review)["metadata"] == review["metadata"]


def test_a_request_that_cannot_be_met_erases_nothing(make, admin):
    collection = make.collection()
    item = make.item(collection)
    for wrong in [{"id": NOWHERE}, {"id": "no/such"}, {"id": "bees"}, make.person(), make.group(), make.site]:
        erase(admin, wrong, 422)
    erase(admin, collection, 422, withVersions=True)
    erase(admin, item, 422, withVersion=True)
    assert ids([admin.get(item)]) == [item["id"]]


def test_a_job_finishes_an_erasure_that_was_cut_short(server):
    make = server.builder()
    collection = make.collection()
    item = make.item(collection, MARKER)
    make.admin.delete(collection)
    make.admin.expect(202, "POST", "system/erasures?wait=0", json={"object": item["id"]})
    make.admin.expect(202, "POST", f"system/trash/{collection['id']}/restore?wait=0")
    server.restart(signal.SIGKILL)
    server.work()
    assert [make.admin.status("GET", one) for one in [collection, item]] == [200, 404]
    assert [entry["action"] for entry in make.admin.all(TRAIL, uuid=item["id"])] == ["erase"]


def test_a_scrub_that_a_reader_holds_up_is_not_called_finished(start):
    server = start(database_url="")
    make = server.builder()
    item = make.item()
    with closing(sqlite3.connect(server.state / "sqlite_db.db", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM objects").fetchall()
        assert "cannot be scrubbed" in erase(make.admin, item, 202)["notes"][0]
    assert erase(make.admin, item)["isFinished"]
