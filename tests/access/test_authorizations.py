"""Policies as records, the features that they give, and public settings."""

import pytest

from harness.builder import day
from harness.client import ids, op
from support import NOWHERE, differs
from support.pages import root
from support.records import features, withdraw

POLICIES = "authz/resourcepolicies"
NOTE = [op("add", "/metadata/dc.description/-", {"value": "noted"})]


def test_a_policys_terms_are_patched(admin, make):
    policy = make.policy(make.item(), "READ", make.group(), name="Old", endDate=day(9))
    changes = [op("add", "/startDate", day(1)), op("replace", "/action", "WRITE"), op("remove", "/name")]
    changed = admin.patch(policy, *changes, op("add", "/description", "Why"))
    assert changed == changed | {"startDate": day(1), "action": "WRITE", "name": None, "description": "Why"}
    for wrong in [
        op("replace", "/startDate", day(10)),
        op("replace", "/endDate", "soon"),
        op("replace", "/name", "New"),
    ]:
        admin.patch(policy, wrong, status=400)
    admin.patch(policy, op("replace", "/action", "FLY"), status=422)
    assert admin.get(policy) == changed


def test_a_policy_is_handed_to_another(admin, user, make):
    item = make.item()
    make.restrict(item)
    personal = make.policy(item, "READ", make.person())
    shared = make.policy(item, "WRITE", make.group())
    admin.expect(422, "PUT", personal, "group", uris=[make.group()])
    admin.expect(422, "PUT", shared, "eperson", uris=[user.person])
    admin.expect(204, "PUT", personal, "eperson", uris=[user.person])
    admin.expect(204, "PUT", shared, "group", uris=[make.group(user.person)])
    assert user.status("PATCH", item, json=NOTE) == 200
    assert admin.status("GET", personal, "group") == 204
    assert admin.get(personal, "resource")["id"] == item["id"]


def test_people_see_their_own_policies_and_cannot_change_them(user, make):
    item = make.item()
    group = make.group(user.person)
    personal = make.policy(item, "WRITE", user.person)
    shared = make.policy(item, "READ", group)
    make.policy(make.item(), "READ", user.person)
    assert ids(user.all(f"{POLICIES}/search/eperson", uuid=user.person["id"], resource=item["id"])) == [personal["id"]]
    assert ids(user.all(f"{POLICIES}/search/group", uuid=group["id"])) == [user.get(shared)["id"]]
    user.patch(personal, op("replace", "/action", "ADMIN"), status=403)
    assert user.status("DELETE", personal) == 403


@differs("making a policy takes ADMIN, as changing one does")
def test_an_editor_cannot_make_a_policy(user, make):
    item = make.item()
    make.policy(item, "WRITE", user.person)
    user.expect(
        403, "POST", POLICIES, params={"resource": item["id"], "eperson": user.person["id"]}, json={"action": "ADMIN"}
    )


def test_a_policy_with_no_type_acts_like_any_other(admin, anonymous, make):
    """DSpace issue 9290."""
    item = make.item()
    make.restrict(item)
    make.policy(item, "READ", make.anonymous_group, policyType=None)
    withdraw(admin, item)
    assert anonymous.status("GET", item, "bundles") == 401
    withdraw(admin, item, False)
    assert anonymous.status("GET", item, "bundles") == 200


@pytest.mark.parametrize("search", ["resource", "eperson", "group"])
def test_searching_for_the_policies_of_nothing(admin, search):
    assert admin.all(f"{POLICIES}/search/{search}", uuid=NOWHERE) == []
    assert [admin.status("GET", POLICIES + path) for path in ["", f"/search/{search}"]] == [405, 400]


def attempts(make, person, collection, item, file):
    """Each feature with its object, a request that needs it and that request's success. Deletions come last."""
    target = make.collection()
    make.policy(target, "ADD", person)
    return [
        ("canDownload", file, "GET", "content", {}, 200),
        ("canEditMetadata", collection, "PATCH", "", {"json": NOTE}, 200),
        ("canEditItem", item, "PATCH", "", {"json": NOTE}, 200),
        ("canMakePrivate", item, "PATCH", "", {"json": [op("replace", "/discoverable", False)]}, 200),
        ("canCreateBundle", item, "POST", "bundles", {"json": {"name": "TEXT"}}, 201),
        ("canManageSubmitterGroup", collection, "GET", "submittersGroup", {}, 204),
        ("withdrawItem", item, "PATCH", "", {"json": [op("replace", "/withdrawn", True)]}, 200),
        ("reinstateItem", item, "PATCH", "", {"json": [op("replace", "/withdrawn", False)]}, 200),
        ("canDelete", file, "DELETE", "", {}, 204),
        ("canMove", item, "PUT", "owningCollection", {"uris": [target]}, 200),
        ("canDelete", item, "DELETE", "", {}, 204),
        ("canDelete", collection, "DELETE", "", {}, 204),
    ]


@differs("a feature is granted exactly when its endpoint allows it")
@pytest.mark.parametrize(
    "grant", ["item READ", "item WRITE", "item ADMIN", "collection WRITE", "collection ADMIN", "community ADMIN"]
)
def test_features_agree_with_the_endpoints(admin, user, make, grant):
    community = make.community()
    collection = make.collection(community)
    item = make.item(collection)
    file = make.file(make.bundle(item))
    make.restrict(file)
    place, action = grant.split()
    make.policy({"item": item, "collection": collection, "community": community}[place], action, user.person)
    for feature, subject, method, below, options, success in attempts(make, user.person, collection, item, file):
        if feature == "reinstateItem":
            withdraw(admin, item)
        promised = feature in features(user, subject)
        status = user.status(method, subject, below, **options)
        assert status == (success if promised else 403), feature
        if feature == "reinstateItem":
            withdraw(admin, item, False)


def test_features_on_the_site(admin, anonymous, outsider, make):
    asked = {"administratorOf", "isCommunityAdmin", "isCollectionAdmin", "canManageGroups", "canSubmit"}
    boss, submitter = (make.user_in(make.collection(), role) for role in ["adminGroup", "submittersGroup"])
    found = [features(client, make.site) & asked for client in [admin, boss, submitter, outsider, anonymous]]
    assert found == [asked, {"isCollectionAdmin", "canManageGroups", "canSubmit"}, {"canSubmit"}, set(), set()]


def test_an_authorization_is_a_resource(admin, anonymous, outsider, user, make):
    item = make.item()
    make.policy(item, "WRITE", user.person)
    asked = {"uri": user.url(item), "feature": "canEditItem", "eperson": user.person["id"]}
    [found] = admin.all("authz/authorizations/search/object", **asked)
    assert found["id"] == f"{user.person['id']}_canEditItem_core.item_{item['id']}"
    assert [user.get(found, link)["id"] for link in ["eperson", "feature", "object"]] == [
        user.person["id"],
        "canEditItem",
        item["id"],
    ]
    assert [
        client.status("GET", "authz/authorizations/search/object", params=asked) for client in [anonymous, outsider]
    ] == [401, 403]
    assert user.status("GET", user.url(found).replace("canEditItem", "canMove")) == 404
    several = {"uuid": [item["id"], make.item()["id"]], "type": "core.items", "feature": ["canEditItem", "canMove"]}
    assert ids(user.all("authz/authorizations/search/objects", **several)) == [found["id"]]


def test_features_are_listed_by_type(admin):
    on_files = admin.all("authz/features/search/resourcetype", type="core.bitstream")
    assert "canDownload" in ids(on_files)
    assert all("core.bitstream" in feature["resourcetypes"] for feature in on_files)
    assert admin.status("GET", "authz/features/canFly") == 404


def test_only_public_settings_show(admin, anonymous):
    assert anonymous.get("config/properties/handle.canonical.prefix")["values"] == [f"{root(anonymous)}/handle/"]
    assert [admin.status("GET", f"config/properties{name}") for name in ["", "/db.password", "/admin_password"]] == [
        405,
        404,
        404,
    ]
