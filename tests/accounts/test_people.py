"""People and groups."""

import pytest

from harness.builder import PASSWORD, unique
from harness.client import Client, ids, op
from support import NOWHERE, differs


def test_people_are_found_by_name_address_or_uuid(admin, make):
    name = unique("Müller")
    person = make.person(last=name)
    member = make.person(first=name)
    group = make.group(member)
    for text in [person["email"].upper(), person["id"]]:
        assert ids(admin.all("eperson/epersons/search/byMetadata", query=text)) == [person["id"]]
    assert len(admin.all("eperson/epersons/search/byMetadata", query=name[1:])) == 2
    assert ids(admin.all("eperson/epersons/search/isNotMemberOf", query=name, group=group["id"])) == [person["id"]]
    assert admin.get("eperson/epersons/search/byEmail", email=person["email"])["id"] == person["id"]


def test_groups_are_found_outside_another(admin, make):
    word = unique("team")
    inside = make.group(name=f"{word} A")
    outside = make.group(name=f"The {word}")
    parent = make.group(inside, name=f"{word} C")
    assert ids(admin.all("eperson/groups/search/isNotMemberOf", query=word, group=parent["id"])) == [outside["id"]]


@pytest.mark.parametrize("search", ["byMetadata", "isNotMemberOf?query=a", "isNotMemberOf?query=a&group=x"])
@pytest.mark.parametrize("kind", ["epersons", "groups"])
def test_a_search_needs_its_parameters(admin, kind, search):
    assert admin.status("GET", f"eperson/{kind}/search/{search}") == 400


def test_an_administrator_changes_an_account(admin, user):
    email = f"{unique('new')}@example.org"
    changes = [op("replace", "/email", email), op("replace", "/certificate", "true")]
    changed = admin.patch(user.person, *changes, op("replace", "/canLogIn", False))
    assert changed == changed | {"email": email, "requireCertificate": True, "canLogIn": False}


@differs("DSpace can replace a netid, but not add one")
def test_an_administrator_adds_a_netid(admin, make):
    netid = unique("net")
    assert admin.patch(make.person(), op("add", "/netid", netid))["netid"] == netid


def test_people_change_only_their_own_names_and_password(url, user, outsider):
    user.patch(user.person, op("replace", "/metadata/eperson.firstname/0", {"value": "Renamed"}))
    user.patch(user.person, op("replace", "/certificate", False), status=403)
    user.patch(outsider.person, op("add", "/metadata/eperson.phone/-", {"value": "1"}), status=403)
    for status, current, new in [
        (403, "wrong", "a second password"),
        (422, PASSWORD, "short"),
        (200, PASSWORD, "a second password"),
    ]:
        user.patch(
            user.person, op("add", "/password", {"current_password": current, "new_password": new}), status=status
        )
    assert Client(url).log_in(user.person["email"], "a second password").person["id"] == user.person["id"]


@differs("DSpace ends no login when a password changes")
def test_changing_ones_own_password_ends_the_other_logins(url, user):
    email = user.person["email"]
    elsewhere = Client(url).log_in(email, PASSWORD)
    user.patch(user.person, op("add", "/password", {"current_password": PASSWORD, "new_password": "a new password"}))

    assert elsewhere.get("authn/status")["authenticated"] is False
    elsewhere.expect(401, "POST", "authn/login")
    assert user.get("authn/status")["authenticated"] is True
    user.session.headers["Authorization"] = user.send("POST", "authn/login").headers["Authorization"]
    assert user.get("authn/status")["authenticated"] is True
    assert Client(url).log_in(email, "a new password").get("authn/status")["authenticated"] is True


@differs("a name or an address that is taken gets 422, not 500")
def test_names_and_addresses_are_unique(admin, make):
    person = make.person()
    group = make.group()
    admin.expect(422, "POST", "eperson/epersons", json={"email": person["email"].upper()})
    admin.patch(make.person(), op("replace", "/email", person["email"]), status=422)
    admin.expect(422, "POST", "eperson/groups", json={"name": group["name"]})
    admin.patch(make.group(), op("replace", "/name", group["name"]), status=422)


def test_a_deleted_person_leaves_groups_and_policies(admin, user, make):
    item = make.item()
    group = make.group(user.person)
    make.policy(item, "WRITE", user.person)
    admin.delete(user.person)
    assert admin.all(group, "epersons") == []
    assert make.policies(item, "WRITE") == []
    assert user.get("authn/status")["authenticated"] is False


def test_permanent_groups_stay(admin, make):
    for group in [make.anonymous_group, make.administrators]:
        admin.expect(422, "DELETE", group)
        admin.patch(group, op("replace", "/name", "Other"), status=422)
    admin.expect(422, "POST", "eperson/groups", json={})


def test_an_ordinary_group(admin, user, outsider, make):
    group = make.group(user.person)
    name = unique("Renamed")
    assert admin.patch(group, op("replace", "/name", name))["name"] == user.get(group)["name"] == name
    assert ids(user.all(user.person, "groups")) == [group["id"]]
    assert outsider.status("GET", group) == 403
    assert admin.status("GET", group, "object") == 204
    assert [admin.status("PUT", group, link, uris=[group]) for link in ["epersons", "subgroups"]] == [405, 405]
    admin.delete(group)
    assert user.all(user.person, "groups") == []


def test_cycles_are_refused(admin, make):
    inner = make.group()
    outer = make.group(make.group(inner))
    admin.expect(422, "POST", inner, "subgroups", uris=[make.group(), outer])
    admin.expect(204, "POST", inner, "subgroups", uris=[inner])
    assert admin.all(inner, "subgroups") == []


@pytest.mark.parametrize(("link", "family"), [("epersons", "person"), ("subgroups", "group")])
def test_members_join_together_or_not_at_all(admin, make, link, family):
    group = make.group()
    members = [getattr(make, family)() for _ in range(3)]
    admin.expect(422, "POST", group, link, uris=[*members, f"eperson/groups/{NOWHERE}"])
    assert admin.all(group, link) == []
    admin.expect(204, "POST", group, link, uris=members + members)
    for _ in range(2):
        admin.delete(group, f"{link}/{members[0]['id']}")
    admin.expect(422, "DELETE", group, f"{link}/{NOWHERE}")
    assert set(ids(admin.all(group, link))) == set(ids(members[1:]))
    assert admin.get(group, link, size=1)["page"]["totalElements"] == 2


def test_the_last_administrator_cannot_be_locked_out(start):
    make = start().builder()
    admin = make.admin
    admin.expect(400, "DELETE", admin.person)
    admin.expect(400, "DELETE", make.administrators, f"epersons/{admin.person['id']}")
    admin.patch(admin.person, op("replace", "/canLogin", False), status=400)
    admin.expect(422, "POST", make.administrators, "subgroups", uris=[make.anonymous_group])
