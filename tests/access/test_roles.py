"""The groups of communities and collections, and what their administrators may and may not do."""

import pytest

from harness.client import ids, metadata, op, values
from support import differs

ROLES = {
    "adminGroup": "ADMIN",
    "submittersGroup": "SUBMIT",
    "itemReadGroup": "ITEM_DEFAULT_READ",
    "bitstreamReadGroup": "BITSTREAM_DEFAULT_READ",
    "workflowGroups/editor": "WORKFLOW_ROLE_editor",
}


@pytest.mark.parametrize("link", ROLES)
def test_a_roles_life(admin, make, link):
    community = make.community()
    collection = make.collection(community)
    boss = make.user_in(community, "adminGroup")

    def is_vacant():
        reply = boss.send("GET", collection, link)
        return reply.json()["name"] == "Anonymous" if "Read" in link else reply.status_code == 204

    assert is_vacant()
    for body in [{"name": "Mine"}, {"permanent": True}, {"metadata": metadata(dc_title="Mine")}]:
        boss.expect(422, "POST", collection, link, json=body)
    group = boss.create(collection, link, {"metadata": metadata(dc_description="Helpers")})
    assert group["name"] == f"COLLECTION_{collection['id']}_{ROLES[link]}"
    assert values(group, "dc.description") == ["Helpers"]
    assert boss.get(collection, link)["id"] == group["id"]
    assert admin.get(group, "object")["id"] == collection["id"]
    boss.expect(422, "POST", collection, link, json={})
    admin.expect(422, "DELETE", group)
    admin.patch(group, op("replace", "/name", "Mine"), status=422)
    boss.delete(collection, link)
    assert is_vacant()


@pytest.mark.parametrize(
    "link", [*list(ROLES)[:4], pytest.param("workflowGroups/editor", marks=differs("DSpace answers 500"))]
)
def test_a_vacant_role_cannot_be_deleted(admin, make, link):
    assert admin.status("DELETE", make.collection(), link) == (404 if "workflow" in link else 422)


def test_the_links_to_workflow_roles(admin, make):
    collection = make.collection()
    assert sorted(link["name"] for link in collection["_links"]["workflowGroups"]) == [
        "editor",
        "finaleditor",
        "reviewer",
    ]
    assert [admin.status("GET", link["href"]) for link in collection["_links"]["workflowGroups"]] == [204] * 3
    assert admin.status("GET", collection, "workflowGroups/juror") == 404


@pytest.mark.parametrize("kind", ["community", "collection"])
def test_administrators_are_dismissed_from_above(make, kind):
    top = make.community()
    container = getattr(make, kind)(top)
    make.user_in(container, "adminGroup").expect(403, "DELETE", container, "adminGroup")
    make.user_in(top, "adminGroup").delete(container, "adminGroup")


def test_a_read_group_closes_new_items_to_others(anonymous, make):
    collection = make.collection()
    before = make.item(collection)
    reader = make.user_in(collection, "itemReadGroup")
    after = make.item(collection)
    assert anonymous.status("GET", before) == 200
    assert anonymous.status("GET", after) == 401
    assert reader.status("GET", after) == 200


def test_only_administrators_see_a_containers_groups(outsider, make):
    collection = make.collection()
    boss = make.user_in(collection, "adminGroup")
    assert "adminGroup" in boss.get(collection, embed="adminGroup")["_embedded"]
    assert list(outsider.get(collection, embed="adminGroup,submittersGroup,logo")["_embedded"]) == ["logo"]
    assert outsider.status("GET", collection, "submittersGroup") == 403


def test_a_collections_administrator_fills_its_roles_and_no_others(make):
    community = make.community()
    mine = make.collection(community)
    other = make.collection(community)
    boss = make.user_in(mine, "adminGroup")
    person = make.person()
    submitters = boss.create(mine, "submittersGroup")
    team = make.group()
    assert ids(boss.all("eperson/epersons/search/byMetadata", query=person["email"])) == [person["id"]]
    boss.expect(204, "POST", submitters, "epersons", uris=[person])
    boss.expect(204, "POST", submitters, "subgroups", uris=[team])
    boss.delete(submitters, f"epersons/{person['id']}")
    for group in [team, make.role(other, "submittersGroup"), make.role(community, "adminGroup"), make.administrators]:
        boss.expect(403, "POST", group, "epersons", uris=[boss.person])
        boss.expect(403, "POST", group, "subgroups", uris=[submitters])
    boss.expect(403, "POST", "eperson/groups", json={"name": "Mine"})
    boss.expect(
        403,
        "POST",
        "authz/resourcepolicies",
        params={"resource": community["id"], "eperson": boss.person["id"]},
        json={"action": "ADMIN"},
    )
    boss.patch(person, op("add", "/password", {"new_password": "taken over at last"}), status=403)


@differs("nobody hands out rights beyond what they administer")
@pytest.mark.parametrize("reach", ["policy", "nesting", "administrators"])
def test_a_role_group_is_no_ladder(admin, make, reach):
    collection = make.collection()
    elsewhere = make.collection()
    boss = make.user_in(collection, "adminGroup")
    group = make.role(collection, "submittersGroup")
    if reach == "policy":
        make.policy(elsewhere, "ADMIN", group)
    else:
        make.join(make.role(elsewhere, "adminGroup") if reach == "nesting" else make.administrators, group)
    boss.expect(403, "POST", group, "epersons", uris=[boss.person])
    assert admin.all(group, "epersons") == []


@differs("a group's name gives nobody rights over it")
def test_a_group_that_is_named_like_a_role_is_not_one(make):
    collection = make.collection()
    boss = make.user_in(collection, "adminGroup")
    group = make.group(name=f"COLLECTION_{collection['id']}_EXTRA")
    boss.expect(403, "POST", group, "epersons", uris=[boss.person])


def test_roles_go_with_their_container(admin, make):
    collection = make.collection()
    boss = make.user_in(collection, "adminGroup")
    group = admin.get(collection, "adminGroup")
    admin.delete(collection)
    assert admin.status("GET", group) == 404
    assert admin.all(boss.person, "groups") == []
    assert boss.status("GET", "eperson/groups/search/byMetadata?query=a") == 403
