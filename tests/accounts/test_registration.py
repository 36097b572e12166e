"""Accounts and passwords by mail."""

from harness.client import metadata, op
from support.database import ago, query
from support.records import features

EMAIL = "newcomer@example.org"
ACCOUNT = {"metadata": metadata(eperson_firstname="New", eperson_lastname="Comer"), "password": "a first password"}
BY_TOKEN = "eperson/registrations/search/findByToken"
BY_MAIL = {"epersonRegistration", "epersonForgotPassword"}


def ask(server, kind, email=EMAIL, status=201, **headers):
    path = f"eperson/registrations?accountRequestType={kind}"
    return server.client().expect(status, "POST", path, json={"email": email}, headers=headers)


def test_registering(start, mail):
    server = start(**mail.variables())
    ask(
        server,
        "register",
        EMAIL.upper(),
        Host="elsewhere.example.org",
        Cookie="DSPACE-XSRF-COOKIE=1",
        **{"X-XSRF-TOKEN": "1"},
    )
    server.work()
    page, token = mail.last_link()
    visitor = server.client()
    assert page == "register"
    assert mail.messages[0]["to"] == [EMAIL]
    assert mail.messages[0]["from"] == "library@example.org"
    assert token not in str(query(server, "SELECT * FROM registrations"))
    assert visitor.get(BY_TOKEN, token=token)["email"] == EMAIL
    refused = [(400, {"email": "other@example.org"}), (400, {"selfRegistered": False}), (400, {"password": None})]
    for status, change in [*refused, (422, {"password": "short"}), (422, {"metadata": {}})]:
        visitor.expect(status, "POST", f"eperson/epersons?token={token}", json=ACCOUNT | change)
    person = visitor.create("eperson/epersons", body=ACCOUNT | {"netid": "someone else's"}, token=token)
    assert person["email"] == EMAIL
    assert person["selfRegistered"] is True
    assert person["netid"] is None
    visitor.expect(400, "POST", f"eperson/epersons?token={token}", json=ACCOUNT)
    assert visitor.log_in(EMAIL, ACCOUNT["password"]).person["id"] == person["id"]


def test_a_forgotten_password(start, mail):
    server = start(**mail.variables())
    make = server.builder()
    visitor = server.client()
    user = make.user()
    ask(server, "forgot")
    ask(server, "register", user.person["email"])
    server.work()
    page, token = mail.last_link()
    assert len(mail.messages) == 1
    assert page == "forgot"
    assert visitor.get(BY_TOKEN, token=token)["user"] == user.person["id"]
    change = op("add", "/password", {"new_password": "a second password"})
    own = f"{visitor.url(user.person)}?token={token}"
    visitor.patch(f"{visitor.url(make.admin.person)}?token={token}", change, status=401)
    visitor.patch(own, change, op("replace", "/email", EMAIL), status=401)
    visitor.patch(own, change)
    visitor.patch(own, change, status=401)
    assert user.get("authn/status")["authenticated"] is False
    visitor.log_in(user.person["email"], "a second password")


def test_a_token_ends_with_its_day_or_its_address(start, mail):
    server = start(**mail.variables())
    make = server.builder()
    person = make.person()
    ask(server, "forgot", person["email"])
    server.work()
    make.admin.patch(person, op("replace", "/email", "moved@example.org"))
    assert make.admin.status("GET", BY_TOKEN, params={"token": mail.last_link()[1]}) == 404
    ask(server, "register")
    server.work()
    query(server, "UPDATE registrations SET requested_at = ?", ago(hours=25))
    assert make.admin.status("GET", BY_TOKEN, params={"token": mail.last_link()[1]}) == 404


def test_requests_are_checked_and_limited(start, mail):
    server = start(registration_domains="example.org", **mail.variables())
    ask(server, "join", status=400)
    for email in [None, "a@example.org.example.net", "a@notexample.org", "x@example.net,a@example.org"]:
        ask(server, "register", email, 422)
    for status in [201] * 5 + [429]:
        ask(server, "register", status=status)


def test_mail_waits_while_its_api_is_down(start, mail):
    server = start(**mail.variables())
    admin = server.builder().admin
    mail.is_down = True
    ask(server, "register")
    assert server.work().returncode == 1
    [waiting] = admin.get("system/jobs")["kinds"]
    assert waiting["kind"] == "send_mail"
    assert "503" in waiting["lastError"]
    mail.is_down = False
    admin.expect(204, "POST", "system/jobs/retry")
    assert server.work().returncode == 0
    assert len(mail.messages) == 1


def test_the_features_say_whether_mail_is_on(start, mail):
    no_self_registration = mail.variables() | {"self_registration": "false"}
    for variables, on in [({}, set()), (no_self_registration, {"epersonForgotPassword"}), (mail.variables(), BY_MAIL)]:
        server = start(**variables)
        assert features(server.client(), server.builder().site) & BY_MAIL == on
        ask(server, "register", status=201 if on == BY_MAIL else 401)
        ask(server, "forgot", status=201 if on else 401)
