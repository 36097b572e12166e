"""`carrel restore --scope`, into the site that is in use."""

import pytest

from harness import deposits
from harness.builder import PASSWORD
from harness.client import entries, op, values
from harness.datacite import DataCite
from harness.sample_site import SampleSite
from harness.servers import begin_command
from harness.world import AUTHOR
from support.commands import carrel
from support.flaky_proxy import FlakyProxy
from support.records import archive_version, archived, content, files_in, follow, withdraw


class Site:
    """A server with its backup's folder."""

    def __init__(self, server, folder):
        self.server = server
        self.folder = folder
        self.make = server.builder()
        self.admin = self.make.admin
        self.anonymous = server.client()

    def back_up(self):
        carrel(self.server.url, "backup", self.folder)

    def restore(self, resource, *flags, fails=False):
        return carrel(self.server.url, "restore", self.folder, "--scope", resource["id"], *flags, fails=fails)

    def records(self):
        """Every record, without what a login or a deletion and its undoing leave behind."""
        records = follow(self.admin)[0]
        for record in records.values():
            forget_numbers(record)
            record.get("site", {}).get("counters", {}).pop("objects", None)
            record.get("group", {}).get("members", []).sort()
            record.get("account", {}).pop("lastActive", None)
        return records

    def actions(self, resource):
        trail = entries(self.admin.get("audit/entries/search/byObject", uuid=resource["id"], size=100))
        return [one["action"] for one in trail if one["object"] == resource["id"]]

    def rename(self, item, title):
        self.admin.patch(item, op("replace", "/metadata/dc.title/0/value", title))


def forget_numbers(record):
    """The trash holds on to the number of an object, which also gives the order of an item's bundles."""
    record.pop("number")
    record.pop("lastModified", None)
    if record["type"] == "item":
        record.get("parts", []).sort(key=lambda bundle: bundle["id"])
    for part in record.get("parts", []):
        forget_numbers(part)


def differing(one, other, path=""):
    """Each place at which two JSON values differ, with what they have there."""
    if isinstance(one, list) and isinstance(other, list):
        one, other = dict(enumerate(one)), dict(enumerate(other))
    if isinstance(one, dict) and isinstance(other, dict):
        return [found for key in one | other for found in differing(one.get(key), other.get(key), f"{path}/{key}")]
    return [] if one == other else [f"{path}: {one} became {other}"]


@pytest.fixture
def site(start, tmp_path):
    return Site(start(), tmp_path / "backup")


def test_each_deleted_scope_comes_back_as_it_was(site):
    sample = SampleSite(site.make)
    deposits.claim(
        sample.reader,
        sample.reader.get(
            deposits.deposit(sample.reader, deposits.complete_draft(sample.reader, sample.other)), "item"
        ),
    )
    site.server.work()
    site.back_up()
    before = site.records()
    scopes = [sample.files[1], sample.bundle, sample.item, sample.publication, sample.authors[0], sample.second]
    for scope in [*scopes, sample.first, sample.other, sample.collection, sample.community]:
        site.admin.delete(scope)
        deleted = site.records()
        assert "Nothing was changed" in site.restore(scope, "--dry-run")
        assert site.records() == deleted
        site.restore(scope)
        assert differing(before, site.records()) == [], scope["type"]
        assert site.actions(scope)[:2] == ["restore", "delete"]
        assert site.actions(scope).count("create") == 1
    position = follow(site.admin)[1]
    assert "created" not in site.restore(sample.community)
    assert {one["type"] for one in site.admin.get("transfer/changes", after=position)["records"]} == {"eperson", "site"}
    assert content(site.admin, sample.embargoed).startswith(b"not yet")
    assert site.anonymous.status("GET", sample.embargoed, "content") == 401


def test_the_run_is_the_last_that_had_it(site):
    collection = site.make.collection()
    item = site.make.item(collection, "First")
    site.back_up()
    site.rename(item, "Second")
    site.back_up()
    site.admin.delete(collection)
    site.back_up()
    carrel(site.server.url, "backup", site.folder, "--full")
    assert f"is gone too. Bring that back with --scope {collection['id']}" in site.restore(item, fails=True)
    assert "last did at run 2" in site.restore(collection, "--run", 3, fails=True)
    assert "no run of the backup has" in site.restore(site.make.item(), fails=True)
    assert "The scope must be" in site.restore(site.admin.person, fails=True)
    assert "is run 2" in site.restore(collection)
    assert site.anonymous.get(item)["name"] == "Second"
    site.restore(item, "--run", 1, "--overwrite")
    assert site.anonymous.get(item)["name"] == "First"


def test_what_was_done_since_stays_unless_it_is_to_be_undone(site):
    make = site.make
    collection = make.collection()
    changed, closed, moved, outside = [make.item(collection, "Old") for _ in range(3)] + [make.item(title="Old")]
    bundle = make.bundle(changed)
    lost = make.file(bundle, "lost.bee")
    secret = make.file(make.bundle(closed), "secret.bee")
    site.back_up()
    for file in [lost, secret]:
        site.admin.delete(file)
    for item in [changed, closed, moved, outside]:
        site.rename(item, "New")
    withdraw(site.admin, closed)
    site.admin.expect(200, "PUT", moved, "owningCollection", uris=[make.collection()])
    added = [make.file(bundle, "added.bee"), make.item(collection)]

    def titles():
        return [values(site.admin.get(item), "dc.title")[0] for item in [changed, closed, moved, outside]]

    assert "give --overwrite" in site.restore(collection)
    assert titles() == ["New"] * 4
    assert [file["name"] for file in files_in(site.anonymous, changed)] == ["lost.bee", "added.bee"]
    assert site.anonymous.status("GET", secret, "content") == 401

    assert "give --overwrite --reopen" in site.restore(collection, "--overwrite")
    assert titles() == ["Old", "Old", "New", "New"]
    assert site.admin.get(closed)["withdrawn"]
    assert site.anonymous.status("GET", secret, "content") == 401
    last = entries(site.admin.get("audit/entries/search/byObject", uuid=changed["id"]))[0]
    assert (last["action"], [change["path"] for change in last["changes"]]) == ("restore", ["/metadata/dc.title"])

    site.restore(collection, "--overwrite", "--reopen")
    assert content(site.anonymous, secret) == b"some notes"
    assert [site.anonymous.status("GET", one) for one in added] == [200, 200]
    assert " changed" not in site.restore(collection, "--overwrite", "--reopen")


def test_people_and_groups_get_nothing_outside_the_scope(site):
    make = site.make
    leaver, stayer, replaced = make.user(), make.user(), make.person()
    staff = make.group(leaver.person, stayer.person, name="Staff")
    make.join(make.administrators, leaver.person)
    item, outside = make.item(), make.item()
    make.restrict(item, outside)
    for principal in [staff, replaced]:
        make.policy(item, "READ", principal)
    make.policy(outside, "READ", staff)
    site.back_up()
    for doomed in [item, staff, leaver.person, replaced]:
        site.admin.delete(doomed)
    site.admin.patch(stayer.person, op("add", "/password", {"new_password": "another password"}))
    namesakes = [make.group(name="Staff"), site.admin.create("eperson/epersons", body={"email": replaced["email"]})]
    before = site.records()

    said = site.restore(item)
    assert "locked and with no password" in said
    assert "another account has this address" in said
    after = site.records()
    assert after.keys() - before.keys() == {item["id"], staff["id"], leaver.person["id"]}
    assert {name: after[name] for name in before} == before
    assert after[leaver.person["id"]]["account"] == {"email": leaver.person["email"]}
    assert after[staff["id"]]["group"]["name"].startswith("Staff (restored ")
    assert [policy["principal"] for policy in after[item["id"]]["policies"]] == [staff["id"]]
    assert not {one["id"] for one in namesakes} & set(after[staff["id"]]["group"]["members"])
    login = {"user": leaver.person["email"], "password": PASSWORD}
    assert site.anonymous.status("POST", "authn/login", data=login) == 401
    stayer = site.server.client().log_in(stayer.person["email"], "another password")
    assert [stayer.status("GET", one) for one in [item, outside]] == [200, 403]


def test_a_later_version_stays_current_and_a_doi_is_told_again(start, tmp_path):
    with DataCite() as registry:
        site = Site(start(**registry.variables()), tmp_path / "backup")
        make = site.make
        first = archived(make)
        second = archive_version(site.admin, make.version(first))
        site.server.work()
        site.back_up()
        third = archive_version(site.admin, make.version(second))
        site.admin.delete(second)
        site.server.work()
        site.restore(second)
        items = [site.records()[one["id"]]["item"] for one in [first, second, third]]
        assert [item.get("isSuperseded", False) for item in items] == [True, True, False]
        assert not items[1]["doi"].get("isSent")
        site.server.work()
        assert site.records()[second["id"]]["item"]["doi"]["isSent"]


def test_a_handle_that_was_taken_and_a_field_that_is_no_longer_hidden_are_named(start, tmp_path):
    site = Site(start(hidden_metadata="dc.subject"), tmp_path / "backup")
    collection = site.make.collection()
    plain, sensitive = site.make.item(collection), site.make.item(collection, dc_subject="Patient 17")
    site.back_up()
    assert "another site" in carrel(start().url, "restore", site.folder, "--scope", plain["id"], fails=True)
    for item in [plain, sensitive]:
        site.admin.delete(item)
    usurper = site.make.item(collection)
    record = site.records()[usurper["id"]] | {"handle": plain["handle"]}
    [outcome] = site.admin.send("POST", "transfer/records?source=x&overwrite=true", json=[record]).json()
    assert outcome["status"] != "refused"
    site.server.variables["hidden_metadata"] = ""
    site.server.restart()
    assert f"belongs to the item {usurper['id']}" in site.restore(plain, fails=True)
    assert "hid dc.subject" in site.restore(sensitive, fails=True)
    assert [site.admin.status("GET", item) for item in [plain, sensitive]] == [404, 404]


@pytest.mark.parametrize("writes", [1, 3])
def test_a_killed_restore_is_run_again(site, writes):
    make = site.make
    collection = make.collection()
    make.role(collection, "adminGroup", make.person())
    make.relate(make.entity("Publication", collection), AUTHOR, make.entity("Person", collection))
    site.back_up()
    before = site.records()
    site.admin.delete(collection)
    with FlakyProxy(site.server.port) as proxy:
        paths = []

        def kill_after_some_writes(_, path):
            if "/records?" in path:
                paths.append(path)
            return process.kill() if len(paths) > writes else None

        proxy.fault = kill_after_some_writes
        process = begin_command(proxy.url, "restore", site.folder, "--scope", collection["id"])
        assert process.communicate()
        assert process.returncode == -9
    site.restore(collection)
    assert site.records() == before


def test_a_change_during_the_restore_is_not_overwritten(site):
    item = site.make.item(title="Old")
    current = site.admin.get(f"transfer/records/{item['id']}")
    site.rename(item, "New")
    for record in [current["records"][0], current["records"][0] | {"replaces": current["stamp"]}]:
        [outcome] = site.admin.send("POST", "transfer/records?source=x&purpose=scope", json=[record]).json()
        assert "changed here during the restore" in outcome["notes"][0]
    assert site.admin.get(item)["name"] == "New"


def test_what_was_erased_does_not_come_back(site):
    collection = site.make.collection()
    erased, kept = site.make.item(collection), site.make.item(collection)
    bundle = site.make.bundle(kept)
    files = [site.make.file(bundle, f"{name}.bee") for name in ["erased", "kept"]]
    site.back_up()
    for resource in [erased, files[0]]:
        site.admin.expect(200, "POST", "system/erasures", json={"object": resource["id"]})
    site.admin.delete(collection)
    site.restore(collection)
    assert [site.admin.status("GET", one) for one in [erased, kept, *files]] == [404, 200, 404, 200]
    assert site.actions(erased) == site.actions(files[0]) == ["erase"]
    assert "was erased" in site.restore(erased, fails=True)
