"""The audit trail."""

import json

import pytest

from harness import deposits
from harness.builder import PASSWORD, day, new_token
from harness.client import Client, entries, op, require_status
from harness.datacite import DataCite
from harness.routes import CASES
from harness.world import World
from support import differs
from support.commands import carrel
from support.database import ago, query
from support.documents import picture
from support.records import follow, move, withdraw

pytestmark = differs("DSpace 9 has no audit trail")

SEARCH = "audit/entries/search/byObject"
# What changes in a record without anybody changing it.
UNAUDITED = {
    "usage",
    "lastModified",
    "lastActive",
    "site",
    "number",
    "isSent",
    "sentDigest",
    "isRegistered",
    "wasOfferedIn",
}


def trail(client, resource):
    return client.all(SEARCH, uuid=resource["id"])


def changes(entry):
    def texts(side):
        return [value["value"] for value in side]

    return {
        change["path"]: tuple(
            map(
                texts if change["path"].startswith("/metadata") else lambda side: side,
                [change["before"], change["after"]],
            )
        )
        for change in entry["changes"]
    }


def latest(client, resource):
    return changes(trail(client, resource)[0])


def test_who_changed_what_and_when(make, admin, user):
    item = make.item(None, "Bees", dc_subject="honey")
    make.policy(item, "WRITE", user.person)
    token = new_token(user)
    before = ago(seconds=1)
    edits = [op("replace", "/metadata/dc.title/0/value", "Wasps"), op("remove", "/metadata/dc.subject")]
    reply = Client(user.server_url).use_token(token["token"]).send("PATCH", item, json=edits)
    edited, granted, created = trail(admin, item)
    assert changes(edited) == {"/metadata/dc.title": (["Bees"], ["Wasps"]), "/metadata/dc.subject": (["honey"], [])}
    assert edited["person"] == {"uuid": user.person["id"], "email": user.person["email"]}
    assert edited["token"] == token["name"]
    assert before < edited["timestamp"] <= ago(seconds=0)
    assert edited["request"] == reply.headers["X-Request-Id"]
    assert changes(granted) == {"/policies": ([], [{"action": "WRITE", "principal": user.person["id"]}])}
    assert created["action"] == "create"
    assert changes(created)["/name"] == (None, "Bees")
    assert changes(created)["/handle"] == (None, item["handle"])
    assert admin.get(edited) == edited


def test_what_fails_or_changes_nothing_leaves_no_entry(make, admin):
    item = make.item(None, "Bees")
    admin.patch(item, op("replace", "/metadata/dc.title/0/value", "Wasps"), op("replace", "/nothing", 1), status=400)
    admin.patch(item, op("replace", "/discoverable", False), op("replace", "/discoverable", True))
    admin.expect(200, "PUT", item, json=admin.get(item))
    assert len(trail(admin, item)) == 1


def test_a_change_is_not_kept_without_its_entry(start):
    server = start()
    make = server.builder()
    item = make.item(None, "Bees")
    query(server, "DROP TABLE audit_entries")
    make.admin.patch(item, op("replace", "/metadata/dc.title/0/value", "Wasps"), status=500)
    assert make.admin.get(item)["name"] == "Bees"


def test_an_items_life_with_its_files(make, admin):
    collection = make.collection()
    other = make.collection()
    item = make.item(collection)
    file = make.file(make.bundle(item), "thesis.pdf")
    [policy] = make.policies(file)
    admin.patch(policy, op("add", "/startDate", day(9)))
    reading = {"action": "READ", "principal": make.anonymous_group["id"]}
    assert latest(admin, item) == latest(admin, file) == {"/policies": ([reading], [reading | {"startDate": day(9)}])}
    move(admin, item, other, 200)
    assert latest(admin, item)["/parent"] == (collection["id"], other["id"])
    admin.delete(file)
    assert (
        latest(admin, item).items()
        >= {"/name": ("thesis.pdf", None), "/md5": (file["checkSum"]["value"], None)}.items()
    )
    withdraw(admin, item)
    assert [changes(one)["/state"] for one in trail(admin, item) if "/state" in changes(one)][0] == (
        "archived",
        "withdrawn",
    )
    admin.delete(item)
    deleted = {one["objectType"]: one for one in trail(admin, item) if one["action"] == "delete"}
    assert deleted.keys() == {"item", "bundle", "bitstream"}
    assert changes(deleted["item"])["/metadata/dc.title"] == (
        [item["name"]],
        [],
    )


def test_of_a_long_field_only_the_changed_stretch_is_kept(make, admin):
    item = make.item(dc_contributor_author=[f"A{number}" for number in range(3000)])
    admin.patch(item, op("replace", "/metadata/dc.contributor.author/1500/value", "B"))
    assert latest(admin, item) == {"/metadata/dc.contributor.author/1500": (["A1500"], ["B"])}


def test_only_its_administrators_read_it(make, admin, user):
    collection = make.collection()
    keeper = make.user_in(collection, "adminGroup")
    item = make.item(collection)
    elsewhere = make.item()
    make.policy(item, "WRITE", user.person)
    admin.patch(collection, op("add", "/metadata/dc.description.provenance", "For site administrators"))
    assert len(trail(keeper, item)) == 2
    assert keeper.get(trail(admin, item)[0])
    assert "site administrators" in json.dumps(trail(admin, collection))
    assert latest(keeper, collection) == {}
    for client, resource in [(user, item), (keeper, elsewhere), (keeper, user.person), (user, user.person)]:
        client.expect(403, "GET", SEARCH, params={"uuid": resource["id"]})
        client.expect(403, "GET", trail(admin, resource)[0])
    make.role(collection, "submittersGroup", user.person)
    assert latest(keeper, collection) == {"/members": ([], [user.person["id"]])}
    admin.delete(item)
    keeper.expect(403, "GET", SEARCH, params={"uuid": item["id"]})


def test_accounts_leave_no_secrets_and_can_be_forgotten(make, admin, user):
    group = make.group(user.person)
    assert latest(admin, group) == {"/members": ([], [user.person["id"]])}
    admin.patch(user.person, op("add", "/password", {"new_password": PASSWORD}))
    assert latest(admin, user.person) == {"/password": (None, "changed")}
    admin.delete(user.person)
    assert [(one["action"], one["changes"]) for one in trail(admin, user.person)] == [("delete", [])]


def test_each_end_of_a_relationship_names_the_other(make, admin):
    paper = make.entity("Publication")
    first = make.entity("Person")
    second = make.entity("Person")
    link = make.relate(paper, "isAuthorOfPublication", first)

    def related(item):
        return [[one["item"] for one in side] for side in latest(admin, item)["/relatedItems"]]

    assert related(paper) == [[], [first["id"]]]
    assert related(first) == [[], [paper["id"]]]
    admin.expect(200, "PUT", link, "rightItem", uris=[second])
    assert related(paper) == [[first["id"]], [second["id"]]]
    assert related(second) == [[], [paper["id"]]]
    assert [one["id"] for one in latest(admin, first)["/relationships"][0]] == [link["id"]]


def test_a_review_and_a_job_are_told_apart(start):
    server = start()
    make = server.builder()
    collection = make.collection()
    reviewer = make.user_in(collection, "workflowGroups/reviewer")
    draft = deposits.attach(make.admin, deposits.complete_draft(make.admin, collection), "bee.png", picture("png"))
    item = make.admin.get(deposits.deposit(make.admin, draft), "item")
    deposits.decide(reviewer, deposits.claim(reviewer, item))
    server.work("--email", make.admin.person["email"], "--password", server.variables["admin_password"])
    found = trail(make.admin, item)
    [approved] = [one for one in found if changes(one).get("/state") == ("review", "archived")]
    assert approved["person"]["uuid"] == reviewer.person["id"]
    assert approved["job"] is None
    assert found[0]["job"] == "make_thumbnail"
    assert found[0]["person"] is None
    assert found[0]["action"] == "create"
    make.admin.delete(collection)
    server.work()
    deletions = [one for one in trail(make.admin, collection) if one["action"] == "delete"]
    assert [(one["objectType"], bool(one["person"])) for one in deletions] == [("group", False), ("collection", True)]
    assert trail(make.admin, item)[0]["job"] == "purge_container"
    assert query(server, "SELECT * FROM audit_notes") == []


def audited(value):
    if isinstance(value, dict):
        return {key: audited(part) for key, part in value.items() if key not in UNAUDITED}
    return [audited(part) for part in value] if isinstance(value, list) else value


def test_every_write_that_changes_a_record_is_in_its_trail(start, mail):
    with DataCite() as registry:
        make = start(**registry.variables(), **mail.variables(), doi_on_archive="false").builder()
        before, position = follow(make.admin)
        seen = 0
        for case in CASES:
            if case.route.startswith("GET") or "logout" in case.route or "/jobs/" in case.route:
                continue
            method, url, options = case.request(World(make))
            before, position = follow(make.admin, before, position)
            reply = make.admin.send(method, url, **options)
            require_status(reply, case.admin_gets or case.success(reply))
            request = reply.headers["X-Request-Id"]
            after, position = follow(make.admin, before, position)
            for name in before.keys() | after.keys():
                if before.get(name) is not after.get(name) and audited(before.get(name)) != audited(after.get(name)):
                    # A container's items are deleted later, by a job.
                    is_consequence = method == "DELETE" and name not in url and name not in after
                    found = [one["request"] for one in entries(make.admin.get(SEARCH, uuid=name))]
                    assert request in found or is_consequence, (case.route, before.get(name), after.get(name))
                    seen += request in found
            before = after
    assert seen > 60


@pytest.mark.parametrize("damaged", [False, True])
def test_a_backup_keeps_the_trail(start, tmp_path, damaged):
    source = start()
    copy = start()
    folder = tmp_path / "backup"
    make = source.builder()
    item = make.item()
    carrel(source.url, "backup", folder)
    withdraw(make.admin, item)
    gone = make.item()
    make.admin.delete(gone)
    carrel(source.url, "backup", folder)
    if damaged:
        (folder / "audit/000001.jsonl").write_text("")
        assert "audit/000001.jsonl is damaged" in carrel(copy.url, "restore", folder, fails=True)
        return
    for _ in range(2):
        carrel(copy.url, "restore", folder)

    def told(server, resource):
        return [one | {"id": None, "_links": None} for one in trail(server.builder().admin, resource)]

    for resource in [item, gone, make.admin.get(item, "owningCollection"), make.anonymous_group]:
        assert told(copy, resource) == told(source, resource)
    restoring, *earlier = told(copy, make.site)
    assert (restoring["action"], restoring["changes"]) == ("restore", [])
    assert earlier == told(source, make.site)
