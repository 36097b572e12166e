"""Ways in which something restricted could show, each tried with an ordinary account or with none."""

import pytest

from harness import deposits
from harness.builder import PASSWORD, day, new_token, unique
from harness.client import Client, ids, op
from support import differs, pages
from support.records import archive_version, archived, files_in, withdraw

pytestmark = differs("Carrel reveals less here than DSpace does")


@pytest.mark.parametrize("restriction", ["no reader", "an embargo", "one reader"])
def test_withdrawing_a_restricted_item_does_not_show_its_title(admin, anonymous, make, user, outsider, restriction):
    title = unique("Secret")
    item = make.item(title=title)
    if restriction == "an embargo":
        make.embargo(item)
    else:
        make.restrict(item)
    if restriction == "one reader":
        make.policy(item, "READ", user.person)
    withdraw(admin, item)
    for client in [anonymous, outsider]:
        assert client.get(item)["withdrawn"] is True
        assert title not in client.send("GET", item).text
        assert title not in client.send("GET", f"statistics/usagereports/{item['id']}_TotalVisits").text
    assert title not in pages.fetch(anonymous, f"/items/{item['id']}").text
    assert user.get(item)["name"] == (title if restriction == "one reader" else None)
    assert admin.get(item)["name"] == title


@pytest.mark.parametrize("chosen", [None, "openaccess"])
@pytest.mark.parametrize("withdrawn", ["before the version is begun", "while it is a draft"])
def test_a_new_version_does_not_publish_what_was_withdrawn(admin, anonymous, make, withdrawn, chosen):
    original = archived(make)
    if withdrawn == "before the version is begun":
        withdraw(admin, original)
    version = make.version(original)
    if chosen:
        draft = admin.get(f"{deposits.DRAFTS}/search/item", uuid=admin.get(version, "item")["id"])
        admin.patch(draft, op("add", f"{deposits.FILES}/0/accessConditions", [{"name": chosen}]))
    if withdrawn == "while it is a draft":
        withdraw(admin, original)
    copy = archive_version(admin, version)
    [file] = files_in(admin, copy)
    assert anonymous.status("GET", file, "content") == 401
    assert anonymous.status("GET", copy) == 401


@pytest.mark.parametrize("kind", ["item", "file"])
@pytest.mark.parametrize("group", ["Anonymous", "a group of the reader's"])
def test_the_reason_for_an_embargo_shows_only_to_those_who_may_read(admin, make, user, kind, group):
    principal = make.anonymous_group if group == "Anonymous" else make.group(user.person)
    resource = getattr(make, kind)()
    make.restrict(resource)
    policy = make.policy(resource, "READ", principal, startDate=day(30), description="Patent pending")
    search = "authz/resourcepolicies/search/group"

    def listed(client):
        return ids(client.all(search, uuid=principal["id"], resource=resource["id"]))

    assert listed(admin) == [policy["id"]]
    assert listed(user) == []
    assert user.status("GET", policy) == 403
    make.policy(resource, "READ", user.person)
    assert listed(user) == [policy["id"]]
    assert user.status("GET", policy) == 200


@pytest.mark.parametrize("readers", ["nobody", "an inherited group", "everyone after an embargo", "everyone"])
def test_a_file_that_is_moved_into_a_draft_keeps_its_readers(admin, anonymous, make, user, readers):
    file = make.file()
    if readers != "everyone":
        make.restrict(file)
    if readers == "an inherited group":
        make.policy(file, "READ", make.group(user.person), policyType="TYPE_INHERITED")
    if readers == "everyone after an embargo":
        make.policy(file, "READ", make.anonymous_group, startDate=day(30), policyType="TYPE_INHERITED")

    def statuses():
        return [client.status("GET", file, "content") for client in [anonymous, user]]

    before = statuses()
    assert before[0] == (200 if readers == "everyone" else 401)
    draft = deposits.complete_draft(admin, make.collection())
    bundles = admin.all(admin.get(draft, "item"), "bundles")
    admin.expect(200, "PUT", file, "bundle", uris=[bundle for bundle in bundles if bundle["name"] == "ORIGINAL"])
    deposits.deposit(admin, draft)
    assert statuses() == before


def test_an_item_that_is_not_discoverable_is_not_on_its_authors_page(admin, anonymous, make):
    author = make.entity("Person")
    listed, unlisted = make.entity("Publication"), make.entity("Publication")
    for paper in [listed, unlisted]:
        make.relate(paper, "isAuthorOfPublication", author)
    admin.patch(unlisted, op("replace", "/discoverable", False))
    shown = str(pages.page(anonymous, f"/items/{author['id']}"))
    assert listed["id"] in shown
    assert unlisted["id"] not in shown
    assert unlisted["name"] not in shown


@pytest.mark.parametrize("policy_type", ["TYPE_WORKFLOW", "TYPE_SUBMISSION", "TYPE_INHERITED", "TYPE_CUSTOM"])
def test_no_type_of_policy_lets_an_administrator_join_a_group_with_rights_elsewhere(make, policy_type):
    collection = make.collection()
    boss = make.user_in(collection, "adminGroup")
    group = make.role(collection, "submittersGroup")
    boss.expect(204, "POST", group, "epersons", uris=[make.person()])
    make.policy(make.item(), "READ", group, policyType=policy_type)
    boss.expect(403, "POST", group, "epersons", uris=[boss.person])


def change_password(client, person, current):
    change = op("add", "/password", {"current_password": current, "new_password": "a second password"})
    return client.status("PATCH", person, json=[change])


def test_guesses_at_the_current_password_are_limited(start):
    make = start(login_attempts="2").builder()
    user = make.user()
    assert [change_password(user, user.person, guess) for guess in ["one", "two", PASSWORD]] == [403, 403, 429]
    other = make.user()
    assert change_password(other, other.person, PASSWORD) == 200


def test_an_api_token_cannot_set_its_owners_password(url, user):
    script = Client(url).use_token(new_token(user)["token"])
    assert script.status("GET", user.person) == 200
    assert change_password(script, user.person, PASSWORD) == 403
    assert change_password(user, user.person, PASSWORD) == 200


def test_nor_can_an_administrators_token_do_so_as_the_admin_command(start):
    server = start()
    admin = server.builder().admin
    script = server.client().use_token(new_token(admin)["token"])
    wanted = {"email": admin.person["email"].upper(), "password": "a password for a thief"}
    assert "API token" in script.expect(403, "POST", "transfer/accounts", json=wanted)["message"]
    assert admin.status("POST", "transfer/accounts", json=wanted) == 200
