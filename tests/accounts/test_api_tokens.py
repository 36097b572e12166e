"""Personal API tokens."""

import re

import pytest
import requests
from dspace_rest_client.client import DSpaceClient

from harness.builder import PASSWORD, day, new_token, unique
from harness.client import Client, ids, op
from harness.routes import declared
from harness.servers import run_command
from harness.world import World
from support import NOWHERE, differs
from support.commands import carrel
from support.database import ago, query

pytestmark = differs("DSpace has no API tokens")

NO_LOGIN = {"CARREL_EMAIL": "", "CARREL_PASSWORD": ""}


def holder(client, **terms):
    return Client(client.server_url).use_token(new_token(client, **terms)["token"])


def test_a_token_writes_as_its_person_with_no_csrf_token(make, user):
    item = make.item()
    make.policy(item, "WRITE", user.person)
    made = new_token(user, expiresInDays=2)
    note = [op("add", "/metadata/dc.subject/-", "bees")]
    assert made["expires"][:10] == day(2)
    assert made["readOnly"] is False
    assert made["lastUsed"] is None

    def patch(target, token=made["token"]):
        return requests.patch(user.url(target), json=note, headers={"Authorization": f"Bearer {token}"})

    assert patch(item).status_code == 200
    assert not patch(item).cookies
    assert patch(make.item()).status_code == 403
    assert patch(item, "carrel_guessed").status_code == 401
    [listed] = user.all("authn/tokens")
    assert "token" not in listed
    assert listed["lastUsed"] == day(0)
    assert not Client(user.server_url).get("authn/status", **{"authentication-token": made["token"]})["authenticated"]
    user.expect(204, "POST", "authn/logout")
    assert patch(item).status_code == 200
    assert ids(make.admin.all("authn/tokens", eperson=user.person["id"])) == [made["id"]]
    make.admin.delete(made)
    assert patch(item).status_code == 401
    assert "revoked" in patch(item).json()["message"]


def test_a_token_is_stored_hashed_and_expires(start):
    server = start()
    admin = server.builder().admin
    token = new_token(admin)["token"]
    client = server.client().use_token(token)
    assert client.status("GET", "core/items") == 200
    stored = str([query(server, f"SELECT * FROM {table}") for table in ["api_tokens", "audit_entries"]])
    assert "Script" in stored
    assert token[7:30] not in stored + server.log
    query(server, "UPDATE api_tokens SET expires_at = ?", ago(seconds=1))
    assert "expired" in client.expect(401, "GET", "core/communities")["message"]


def test_a_read_only_token_reads_what_is_restricted_and_writes_nowhere(make, admin):
    reader = holder(admin, readOnly=True)
    world = World(make)
    assert reader.send("GET", world.get("bitstream"), "content").content == b"some notes"
    short = Client(admin.server_url).use_token(reader.expect(200, "POST", "authn/shortlivedtokens")["token"])
    assert "read-only" in short.patch(world.get("item"), op("replace", "/discoverable", False), status=403)["message"]
    for method, path in (route.split() for route in declared()):
        if method != "GET" and not any(word in path for word in ["shortlived", "/oai/"]):
            url = admin.server_url + re.sub("{.*?}", NOWHERE, path)
            assert "read-only" in reader.expect(403, method, url)["message"], path


def test_a_token_buys_nothing_that_outlasts_it(user):
    client = holder(user)
    client.expect(403, "POST", "authn/tokens", json={"name": "Another"})
    client.expect(403, "POST", "authn/login")
    short = Client(user.server_url).use_token(user.expect(200, "POST", "authn/shortlivedtokens")["token"])
    short.expect(401, "POST", "authn/tokens", json={"name": "Another"})


@pytest.mark.parametrize(
    "change", [op("replace", "/canLogIn", False), op("add", "/password", {"new_password": PASSWORD})]
)
def test_taking_an_account_back_ends_its_tokens(admin, user, change):
    client = holder(user)
    admin.patch(user.person, change)
    admin.patch(user.person, op("replace", "/canLogIn", True))
    client.expect(401, "GET", "authn/status")


def test_what_is_refused(user):
    new_token(user, name="Taken")
    for terms, cause in [
        ({"name": "Taken"}, "already"),
        ({"name": " "}, "name"),
        ({"readonly": True}, "readonly"),
        ({"expiresInDays": 0}, "3650"),
    ]:
        assert cause in user.expect(422, "POST", "authn/tokens", json={"name": "New"} | terms)["message"]
    for _ in range(99):
        new_token(user)
    assert "100 tokens" in user.expect(422, "POST", "authn/tokens", json={"name": "New"})["message"]


def test_dspace_rest_client_logs_in_with_one(make, admin, tmp_path, monkeypatch):
    (tmp_path / "token").write_text(new_token(admin)["token"] + "\n")
    monkeypatch.setenv("PERSONAL_API_TOKEN_FILE", str(tmp_path / "token"))
    client = DSpaceClient(admin.api, "nobody", "no password")
    name = unique("Community")
    assert client.authenticate()
    assert admin.get(f"core/communities/{client.create_community(None, {'name': name}).uuid}")["name"] == name
    file = make.file()
    make.restrict(file)
    assert client.download_bitstream(file["id"]).content == b"some notes"


def test_the_commands_make_and_use_them(start, tmp_path):
    url = start().url
    full, reading = (
        run_command(url, "token", "create", *words).stdout.strip() for words in [["Mine"], ["Backup", "--read-only"]]
    )
    carrel(url, "demo", "--items", 2, CARREL_TOKEN=full, **NO_LOGIN)
    carrel(url, "worker", "--once", "--token", full, **NO_LOGIN)
    assert "2 files" in carrel(url, "backup", tmp_path / "backup", CARREL_TOKEN=reading, **NO_LOGIN)
    assert "read-only" in carrel(url, "admin", "create", "a@example.org", CARREL_TOKEN=reading, fails=True)
    assert f"Backup\tread-only\texpires {day(90)}\tlast used {day(0)}" in carrel(url, "token", "list")
    carrel(url, "token", "revoke", "Backup", CARREL_TOKEN=reading)
    assert "revoked" in carrel(url, "backup", tmp_path / "backup", CARREL_TOKEN=reading, fails=True)
    assert "does not take this" in carrel(url, "token", "list", CARREL_TOKEN="something else", fails=True)
