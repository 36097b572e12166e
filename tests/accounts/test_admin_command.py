"""`carrel admin`, and the way back in."""

import re

from harness.builder import PASSWORD
from harness.servers import ADMIN_EMAIL
from support.commands import carrel

SECRET = "long enough to be past guessing"
NO_LOGIN = {"CARREL_EMAIL": "", "CARREL_PASSWORD": ""}


def test_an_administrator_is_made_and_a_password_reset(start):
    server = start()
    user = server.builder().user()
    email = user.person["email"]
    carrel(server.url, "admin", "create", "New@example.org", "--dry-run")
    assert "no person" in carrel(server.url, "admin", "reset-password", "new@example.org", fails=True)
    password = re.search(r"password (\w+)", carrel(server.url, "admin", "create", "New@example.org"))[1]
    assert server.client().log_in("new@example.org", password).get("transfer")["counts"]["eperson"] == 3
    assert "403" in carrel(
        server.url, "admin", "create", email, fails=True, CARREL_EMAIL=email, CARREL_PASSWORD=PASSWORD
    )
    assert "8 to 1024" in carrel(server.url, "admin", "reset-password", email, "--new-password", "short", fails=True)
    carrel(server.url, "admin", "reset-password", email, CARREL_NEW_PASSWORD="another password")
    assert not user.get("authn/status")["authenticated"]
    assert server.client().log_in(email, "another password").status("GET", "transfer") == 403


def test_the_way_back_in(start):
    server = start()
    recover = ["admin", "create", ADMIN_EMAIL, "--new-password", "found again", "--recovery-secret"]
    for configured, sent in [("", ""), ("", SECRET), ("short", "short"), (SECRET, SECRET + "!")]:
        server.variables["recovery_secret"] = configured
        server.restart()
        assert "recovery_secret" in carrel(server.url, *recover, sent, fails=True, **NO_LOGIN)
    assert "is an administrator" in carrel(server.url, *recover, SECRET, **NO_LOGIN)
    admin = server.client().log_in(ADMIN_EMAIL, "found again")
    assert "Remove it" in admin.get(f"{server.url}/actuator/health")["issue"]
    assert "recovery" not in str(server.client().get(f"{server.url}/actuator/health"))
