"""Logins, their tokens, and the limit on guesses."""

import base64
import json
import re
import time

import pytest

from harness.builder import PASSWORD
from harness.client import Client, op
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD
from support import differs, eventually
from support.database import query


def token_of(client):
    return client.session.headers["Authorization"].removeprefix("Bearer ")


def claims(token):
    return json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "=="))


def encoded(document):
    return base64.urlsafe_b64encode(json.dumps(document).encode()).decode().rstrip("=")


def logs_in(url, token):
    return Client(url).expect(200, "GET", "authn/status", headers={"Authorization": f"Bearer {token}"})["authenticated"]


def attempt(client, email, password, **headers):
    return client.send("POST", "authn/login", data={"user": email, "password": password}, headers=headers)


def test_status(anonymous, user):
    reply = anonymous.send("GET", "authn/status")
    assert reply.json()["okay"] is True
    assert reply.json()["authenticated"] is False
    assert reply.headers["WWW-Authenticate"] == 'password realm="DSpace REST API"'
    status = user.get("authn/status", embed="eperson")
    assert status["authenticated"] is True
    assert status["authenticationMethod"] == "password"
    assert status["_embedded"]["eperson"]["id"] == user.person["id"]


def test_a_token_names_the_person_and_lasts_half_an_hour(user):
    said = claims(token_of(user))
    assert said["eid"] == user.person["id"]
    assert 1700 < said["exp"] - time.time() <= 1801


def test_wrong_credentials(anonymous, user):
    for email, password in [
        (user.person["email"], "wrong"),
        ("nobody@example.org", PASSWORD),
        (user.person["email"], ""),
    ]:
        reply = attempt(anonymous, email, password)
        assert reply.status_code == 401
        assert "Authorization" not in reply.headers
    assert attempt(anonymous, user.person["email"].upper(), PASSWORD).status_code == 200


def test_refresh(url, anonymous, user):
    assert logs_in(url, user.send("POST", "authn/login", json={}).headers["Authorization"].split()[1])
    assert anonymous.status("POST", "authn/login") == 401


def test_logout_voids_every_token_of_the_person(url, user):
    tokens = [token_of(user), token_of(Client(url).log_in(user.person["email"], PASSWORD))]
    user.expect(204, "POST", "authn/logout")
    Client(url).log_in(user.person["email"], PASSWORD)
    assert [logs_in(url, token) for token in tokens] == [False, False]


def test_an_altered_token_is_anonymous(url, admin, user):
    head, _, signature = token_of(user).split(".")
    as_admin = encoded(claims(token_of(user)) | {"eid": admin.person["id"]})
    for token in [f"{head}.{as_admin}.{signature}", f"{encoded({'alg': 'none'})}.{as_admin}.", "nonsense"]:
        assert not logs_in(url, token)


@differs("a locked account loses its logins at once")
def test_a_locked_account(url, admin, anonymous, user):
    admin.patch(user.person, op("replace", "/canLogin", False))
    assert not logs_in(url, token_of(user))
    assert attempt(anonymous, user.person["email"], PASSWORD).status_code == 401


def test_a_short_lived_token_fetches_a_restricted_file_for_a_moment(admin, anonymous, make):
    file = make.file()
    make.restrict(file)
    asked = {"authentication-token": admin.expect(200, "POST", "authn/shortlivedtokens")["token"]}
    assert anonymous.send("GET", file, "content", params=asked).content == b"some notes"
    eventually(lambda: anonymous.status("GET", file, "content", params=asked) == 401, seconds=90)


@differs("a short-lived token also works as a header, where it buys no other")
def test_a_short_lived_token_buys_no_longer_one(anonymous, user):
    short = {"Authorization": user.expect(200, "POST", "authn/shortlivedtokens")["token"]}
    assert anonymous.expect(200, "GET", "authn/status", headers=short)["authenticated"]
    assert anonymous.status("POST", "authn/login", headers=short) == 401
    assert anonymous.status("POST", "authn/shortlivedtokens", headers=short) == 401
    assert not anonymous.get("authn/status", **{"authentication-token": token_of(user)})["authenticated"]


def test_tokens_expire(start):
    admin = start(token_lifetime_seconds=2).builder().admin
    eventually(lambda: admin.status("GET", "core/items") == 401)


def test_failed_logins_are_throttled_across_restarts(start):
    server = start(login_attempts=3, trusted_proxies=1)
    client = server.client()
    guesser = {"X-Forwarded-For": "192.0.2.1"}
    assert [attempt(client, ADMIN_EMAIL, "guess", **guesser).status_code for _ in range(4)] == [401, 401, 401, 429]
    server.restart()
    refused = attempt(client, ADMIN_EMAIL, ADMIN_PASSWORD, **{"X-Forwarded-For": "192.0.2.9, 192.0.2.1"})
    assert refused.status_code == 429
    assert 0 < int(refused.headers["Retry-After"]) <= 300
    assert attempt(client, ADMIN_EMAIL, ADMIN_PASSWORD, **{"X-Forwarded-For": "192.0.2.2"}).status_code == 200


def test_the_throttle_trusts_no_header_and_lifts(start):
    client = start(login_attempts=1, login_window_seconds=4).client()
    assert attempt(client, ADMIN_EMAIL, "guess").status_code == 401
    pretence = {"X-Forwarded-For": "192.0.2.3", "spin-client-addr": "192.0.2.3:1"}
    assert attempt(client, ADMIN_EMAIL, ADMIN_PASSWORD, **pretence).status_code == 429
    eventually(lambda: attempt(client, ADMIN_EMAIL, ADMIN_PASSWORD).status_code == 200)


def test_a_random_first_password_is_shown_once(start):
    server = start(admin_email="", admin_password="")
    server.restart()
    [(email, password)] = re.findall(r"Created the administrator (\S+) with the password (\S+)", server.log)
    assert server.client().log_in(email, password).status("GET", "core/items") == 200
    assert query(server, "SELECT password_hash FROM people")[0][0].startswith("$argon2id$")


def test_the_variables_do_not_reset_a_password(start):
    server = start()
    server.variables["admin_password"] = "another password"
    server.restart()
    assert attempt(server.client(), ADMIN_EMAIL, "another password").status_code == 401
    assert ADMIN_PASSWORD not in server.log


@pytest.mark.parametrize(("who", "status"), [("anonymous", 401), ("outsider", 400), ("admin", 400)])
def test_nobody_acts_on_behalf_of_another(request, outsider, who, status):
    headers = {"X-On-Behalf-Of": outsider.person["id"]}
    assert request.getfixturevalue(who).status("GET", "core/communities", headers=headers) == status
