"""`carrel backup` and `carrel restore`, and the sequence of changes that they rest on."""

import json
import shutil
import subprocess
import tarfile
import threading
import tomllib
from pathlib import Path
from uuid import uuid4

import pytest

from compare.contents import Reader, differences
from harness import deposits
from harness.builder import PASSWORD, day
from harness.client import ids, op, require_status
from harness.datacite import DataCite
from harness.routes import CASES
from harness.sample_site import SampleSite
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, ROOT, begin_command
from harness.world import AUTHOR, QUIET_ALERT, World
from support import FIXTURES, eventually
from support.commands import carrel
from support.database import query
from support.documents import picture
from support.flaky_proxy import FlakyProxy
from support.records import content, files_in, follow
from support.search import hits, search


def all_records(server):
    records = follow(server.builder().admin)[0]
    for record in records.values():
        # Whoever restores keeps their own password.
        if record.get("account", {}).get("email") == ADMIN_EMAIL:
            record["account"] |= {"lastActive": None, "passwordHash": None}
    return records


def differences_of(source, copy):
    return sorted(differences(*(Reader(server.builder().admin).read() for server in [source, copy])))


@pytest.fixture
def server(start):
    return start()


def test_a_restored_site_is_the_same_site(start, store, tmp_path):
    with DataCite() as registry:
        source = start(**registry.variables())
        folder = tmp_path / "backup"
        make = source.builder()
        site = SampleSite(make)
        make.admin.create("system/systemwidealerts", body=QUIET_ALERT)
        make.file(site.bundle, "photo.png", picture("png"))
        make.file(site.bundle, "words.txt", b"quillwort")
        settings = {"harvest_type": "METADATA_ONLY", "oai_source": "http://127.0.0.1/oai", "metadata_config_id": "dc"}
        make.admin.expect(200, "PUT", site.other, "harvester", json=settings)
        embargo = op("add", f"{deposits.FILES}/0/accessConditions", [{"name": "embargo", "startDate": day(9)}])
        draft = deposits.complete_draft(site.reader, site.other, embargo)
        reviewed = site.reader.get(
            deposits.deposit(site.reader, deposits.complete_draft(site.reader, site.other)), "item"
        )
        task = deposits.claim(site.reader, reviewed)
        deleted = make.item(site.collection)
        make.version(site.publication)
        source.work()
        make.admin.delete(deleted)
        source.work()
    content(source.client(), site.files[1])
    carrel(source.url, "backup", folder)
    copy = start(**store)
    assert "Nothing was changed" in carrel(copy.url, "restore", folder, "--dry-run")
    assert copy.client().all("core/communities") == []
    assert "created" in carrel(copy.url, "restore", folder)
    assert all_records(copy) == all_records(source)
    assert differences_of(source, copy) == []

    reader = copy.client().log_in(site.reader.person["email"], PASSWORD)
    anonymous = copy.client()
    assert (
        reader.get(f"{deposits.DRAFTS}/{draft['id']}")["sections"]["upload"]["files"][0]["accessConditions"][0]["name"]
        == "embargo"
    )
    deposits.decide(reader, reader.get(f"{deposits.CLAIMED}/{task['id']}"))
    assert reader.get(f"core/items/{reviewed['id']}")["inArchive"]
    assert copy.work().returncode == 0
    assert ids(hits(search(anonymous, "quillwort"))) == [site.item["id"]]
    listed = [
        anonymous.send("GET", f"{one.url}/oai/request?verb=ListIdentifiers&metadataPrefix=oai_dc").text
        for one in [source, copy]
    ]
    assert [text.count('status="deleted"') for text in listed] == [5, 5]
    assert int(copy.builder().community()["handle"].split("/")[1]) > int(deleted["handle"].split("/")[1])


def test_every_write_is_in_the_sequence(start):
    with DataCite() as registry:
        server = start(**registry.variables(), doi_on_archive="false")
        make = server.builder()
        mirror, position = follow(make.admin)
        for case in CASES:
            if case.route.startswith("GET") or any(word in case.route for word in ["logout", "registrations"]):
                continue
            method, url, options = case.request(World(make))
            mirror, position = follow(make.admin, mirror, position)
            reply = make.admin.send(method, url, **options)
            require_status(reply, case.admin_gets or case.success(reply))
            mirror, position = follow(make.admin, mirror, position)
            assert mirror == follow(make.admin)[0], case.route
        server.work()
    mirror, position = follow(make.admin, mirror, position)
    assert mirror == follow(make.admin)[0]
    stored = query(server, "SELECT uuid FROM objects WHERE kind NOT IN ('bundle', 'bitstream', 'itemtemplate')")
    assert mirror.keys() == {uuid for (uuid,) in stored}


def test_what_a_deletion_takes_from_others_is_in_the_sequence(server):
    make = server.builder()
    site = SampleSite(make)
    admin = make.admin
    draft = deposits.complete_draft(site.reader, site.other)
    make.policy(site.item, "READ", admin.get(site.other, "submittersGroup"))
    make.join(site.readers, admin.get(site.other, "submittersGroup"))
    make.relate(make.entity("Publication", site.other), AUTHOR, site.authors[1])
    deposits.claim(site.reader, site.reader.get(deposits.deposit(site.reader, draft), "item"))
    drafts = [admin.get(make.version(item), "item") for item in [site.second, site.publication]]
    abandoned = admin.get(f"{deposits.DRAFTS}/search/item", uuid=drafts[1]["id"])
    parts = [files_in(admin, site.second)[0], admin.get(site.files[0], "format"), abandoned, site.reader.person]
    mirror, position = follow(admin)
    for doomed in [*parts, site.authors[0], site.other, site.readers, site.second, site.community]:
        admin.delete(doomed)
        mirror, position = follow(admin, mirror, position)
        assert mirror == follow(admin)[0], doomed["type"]


def test_later_runs_add_only_what_changed(start, server, tmp_path):
    make = server.builder()
    site = SampleSite(make)
    folder = tmp_path / "backup"
    assert "would gain" in carrel(server.url, "backup", folder, "--dry-run")
    assert not folder.exists()
    carrel(server.url, "backup", folder)
    make.file(site.bundle, "new.bee", b"12345")
    make.admin.delete(site.private)
    # The item, the deleted one, the administrator who logged in, and the site.
    assert "Run 2 added 4 records and 1 files, 5 B" in carrel(server.url, "backup", folder)
    subprocess.run("cat manifests/* | sha256sum --check --quiet", shell=True, cwd=folder, check=True)
    assert folder.stat().st_mode & 0o077 == 0
    copy = start()
    carrel(copy.url, "restore", folder, "--run", 1)
    assert copy.client().get(f"core/items/{site.private['id']}")
    said = carrel(copy.url, "restore", folder)
    assert "1 changed" in said or "2 changed" in said
    assert "1 deleted" in said
    assert differences_of(server, copy) == []
    assert "not empty" in carrel(server.url, "restore", folder, fails=True)
    assert "another site" in carrel(start().url, "backup", folder, fails=True)
    assert "neither empty nor a backup" in carrel(server.url, "backup", tmp_path, fails=True)
    carrel(copy.url, "backup", folder)
    assert [run["isFull"] for run in json.loads((folder / "backup.json").read_text())["runs"]] == [True, False, True]


def test_a_backup_amid_writes_is_consistent(start, server, tmp_path):
    make = server.builder()
    stop = threading.Event()
    collection = make.collection()
    rows = "".join(f"+,{collection['handle']},Filler {number}\n" for number in range(1200))
    bundles = [make.bundle(make.item(collection))]
    (tmp_path / "rows.csv").write_text("id,collection,dc.title\n" + rows)
    carrel(server.url, "import", "csv", tmp_path / "rows.csv", "--yes")
    bundles.append(make.bundle(make.item(collection)))
    token = make.file(bundles[0], "token.bee")
    rounds = []

    def churn():
        """The token is always in one of two items that are pages apart, and files come and go."""
        while not stop.is_set():
            passing = make.file(bundles[0], "passing.bee", b"%d" % len(rounds))
            make.admin.expect(200, "PUT", token, "bundle", uris=[bundles[(len(rounds) + 1) % 2]])
            make.relate(make.entity("Publication", collection), AUTHOR, make.entity("Person", collection))
            make.admin.delete(passing)
            make.run_general_jobs()
            rounds.append(1)

    writer = threading.Thread(target=churn)
    writer.start()
    try:
        eventually(lambda: rounds)
        for _ in range(3):
            carrel(server.url, "backup", tmp_path / "backup")
    finally:
        stop.set()
        writer.join()
    for run in range(1, 4):
        lines = [
            line
            for path in sorted((tmp_path / "backup/records").iterdir())[:run]
            for line in path.read_text().splitlines()
        ]
        records = {json.loads(line)["id"]: line for line in lines}
        assert sum(token["id"] in line for line in records.values()) == 1
        ends = [
            end["number"]
            for line in records.values()
            for end in json.loads(line).get("item", {}).get("relationships", [])
        ]
        assert ends
        assert len(ends) == 2 * len(set(ends))
    carrel(start().url, "restore", tmp_path / "backup")


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_a_killed_command_is_run_again(start, server, tmp_path, command):
    SampleSite(server.builder())
    folder = tmp_path / "backup"
    copy = start()
    if command == "restore":
        carrel(server.url, "backup", folder)
    with FlakyProxy((server if command == "backup" else copy).port) as proxy:
        paths = []

        def kill_at_the_fifth_file(_, path):
            if "/contents/" in path and "missing" not in path:
                paths.append(path)
            return process.kill() if len(paths) == 5 else None

        proxy.fault = kill_at_the_fifth_file
        process = begin_command(proxy.url, command, folder)
        assert process.communicate()
        assert process.returncode == -9
    if command == "backup":
        assert "0 finished runs" in carrel(copy.url, "restore", folder, fails=True)
        carrel(server.url, "backup", folder)
    carrel(copy.url, "restore", folder)
    assert all_records(copy) == all_records(server)


def test_damage_to_a_backup_is_named(start, server, tmp_path):
    make = server.builder()
    folder = tmp_path / "backup"
    copy = start()
    bundle = make.bundle()
    sound = make.file(bundle, "sound.bee", b"sound")
    make.file(bundle, "rotten.bee", b"rotten")
    carrel(server.url, "backup", folder)
    assert "Read 3 files" in carrel("", "verify", "--backup", folder)
    rotten = next(path for path in folder.glob("files/*/*") if path.read_bytes() == b"rotten")
    rotten.write_bytes(b"rOtten")
    assert f"{rotten.name} is damaged" in carrel("", "verify", "--backup", folder, fails=True)
    assert '"rotten.bee" is left out' in carrel(copy.url, "restore", folder, fails=True)
    assert content(copy.client(), f"core/bitstreams/{sound['id']}") == b"sound"
    carrel(server.url, "backup", folder, "--full")
    carrel(copy.url, "restore", folder)
    assert differences_of(server, copy) == []
    with (folder / "records/000002.jsonl").open("a") as records:
        records.write("\n")
    assert "000002.jsonl is damaged" in carrel(start().url, "restore", folder, fails=True)


def test_a_record_is_stored_whole_or_not_at_all(make, admin, anonymous):
    if "carrelVersion" not in admin.get(""):
        pytest.skip("DSpace has no bulk import")
    method, url, options = next(case for case in CASES if case.route == "POST /api/transfer/records").request(
        World(make)
    )
    record = options["json"][0]
    holder = make.item()
    file = record["parts"][0]["parts"][0]
    unsent = file | {"file": file["file"] | {"content": file["file"]["content"] | {"size": 3}}}
    for change, cause in [
        ({"handle": holder["handle"]}, "belongs to the item"),
        ({"id": holder["id"]}, "made or changed here"),
        ({"parent": holder["id"]}, "no collection"),
        ({"metadata": {"no.such": [{"value": "x"}]}}, "not in the registry"),
        ({"parts": [file]}, "out of place"),
        ({"parts": [record["parts"][0] | {"parts": [unsent]}]}, "has not been uploaded"),
    ]:
        [outcome] = admin.send(method, url, json=[record | change]).json()
        assert outcome["status"] == "refused"
        assert cause in outcome["notes"][0]
        assert admin.status("GET", f"core/items/{record['id']}") == 404
    unknown = record | {"policies": [record["policies"][0] | {"principal": file["id"]}]}
    assert admin.send(method, url, json=[unknown]).json()[0]["status"] == "incomplete"
    assert anonymous.status("GET", f"core/items/{record['id']}") == 401
    assert "unknown field `later`" in admin.expect(422, method, url, json=[record | {"later": 1}])["message"]
    assert admin.status(method, url, json=[record] * 501) == 413


def test_a_restore_refuses_a_site_that_would_show_hidden_fields(start, tmp_path):
    hidden = "dc.description.provenance, person.email, dc.subject"
    source = start(hidden_metadata=hidden)
    item = source.builder().item(dc_subject="Patient 17")
    carrel(source.url, "backup", tmp_path / "backup")
    careless = start()
    assert "hid dc.subject, which this one would show" in carrel(
        careless.url, "restore", tmp_path / "backup", fails=True
    )
    assert careless.builder().admin.all("core/communities") == []
    careful = start(hidden_metadata=hidden)
    carrel(careful.url, "restore", tmp_path / "backup")
    path = f"core/items/{item['id']}"
    assert "dc.subject" in careful.builder().admin.get(path)["metadata"]
    assert "dc.subject" not in careful.client().get(path)["metadata"]


def test_a_backup_has_the_settings_to_start_the_same_site(start, tmp_path):
    folder = tmp_path / "backup"
    logo = picture("png")
    source = start(
        config={"licence.txt": "Ours", "logo.png": logo, "passwords.txt": "s3cret"},
        site_name='St Mary\'s $ "Archive"',
        site_logo="logo.png",
        handle_prefix="4711",
        mail_api_url="http://user:s3cret@127.0.0.1:9/send?key=s3cret",
        doi_password="s3cret",
    )
    item = source.builder().item()
    carrel(source.url, "backup", folder)
    secrets = [b"s3cret", ADMIN_PASSWORD.encode(), source.variables["jobs_secret"].encode(), b"postgres://"]
    for path in filter(Path.is_file, folder.rglob("*")):
        assert not [secret for secret in secrets if secret in path.read_bytes()], path
    saved = folder / "settings/000001"
    declared = tomllib.loads((ROOT / "declarations/variables.toml").read_text())
    names = {one["name"] for topic in declared["topic"] for one in topic["variable"] if not one.get("secret")}
    assert json.loads((saved / "settings.json").read_text())["variables"].keys() == names

    careless = start()
    assert 'Set `handle_prefix` to "4711"' in carrel(careless.url, "restore", folder, fails=True)
    assert careless.builder().site["id"] != source.builder().site["id"]

    copy = start(config={path.name: path.read_bytes() for path in (saved / "config").iterdir()}, waits=False)
    shutil.copy(saved / "variables.env", copy.folder / ".env")
    said = carrel(copy.start().url, "restore", folder)
    assert [line.split()[1] for line in said.splitlines() if line.startswith("Note:")] == ["`mail_api_url`"]
    assert copy.client().get("")["dspaceName"] == source.variables["site_name"]
    assert copy.builder().admin.get("transfer/settings")["config"]["licence.txt"] == {"text": "Ours"}
    assert (saved / "config/logo.png").read_bytes() == logo
    assert copy.builder().item()["handle"].startswith("4711/")
    assert copy.client().get(f"core/items/{item['id']}")["handle"] == item["handle"]

    (saved / "config/licence.txt").write_text("Theirs")
    assert "licence.txt is damaged" in carrel("", "verify", "--backup", folder, fails=True)


def test_an_earlier_releases_folder_is_continued(start, tmp_path):
    folder = tmp_path / "backup"
    with tarfile.open(FIXTURES / "backup-1.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    source = start()
    assert "has no settings" in carrel(source.url, "restore", folder)
    source.builder().item()
    carrel(source.url, "backup", folder)
    carrel("", "verify", "--backup", folder)
    copy = start()
    assert "Warning" not in carrel(copy.url, "restore", folder)
    assert all_records(copy) == all_records(source)


def test_records_that_come_again_or_out_of_order_lose_nothing(server):
    admin = server.builder().admin

    def send(*records):
        return [one["status"] for one in admin.send("POST", "transfer/records?source=x", json=records).json()]

    def site_record():
        return next(record for record in follow(admin)[0].values() if record["type"] == "site")

    community = server.builder().community()
    home = server.builder().collection(community)
    site = site_record()
    for is_whole in [True, False]:
        send(site | {"site": site["site"] | {"isWhole": is_whole}})
        assert site_record()["site"] == site["site"]

    former = {"id": str(uuid4()), "type": "collection", "handle": "x/1", "parent": community["id"]}
    offered = {"type": "item", "wasOfferedIn": [former["id"]]}
    withdrawn = {"state": "withdrawn", "discoverable": True}
    items = [
        offered | {"id": str(uuid4()), "handle": "x/2", "parent": home["id"], "item": withdrawn},
        offered | {"id": str(uuid4()), "handle": "x/3", "number": 900, "isDeleted": True},
    ]
    assert send(*items, former) == ["incomplete", "incomplete", "created"]
    assert send(*items) == ["changed", "unchanged"]
    records = {record["id"]: record for record in admin.get("transfer/changes")["records"]}
    assert [records[item["id"]]["wasOfferedIn"] for item in items] == [[former["id"]]] * 2
