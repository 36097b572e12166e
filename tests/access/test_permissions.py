"""Resource policies decide every read, list, total and embed."""

import pytest

from harness.builder import day
from harness.client import entries, ids, op
from support import differs


@pytest.mark.parametrize("kind", ["community", "collection", "item", "bundle"])
def test_a_restricted_object(admin, anonymous, outsider, user, make, kind):
    made = getattr(make, kind)()
    make.restrict(made)
    make.policy(made, "READ", user.person)
    assert [client.status("GET", made) for client in [anonymous, outsider, user, admin]] == [401, 403, 200, 200]


@pytest.mark.parametrize(
    ("start", "end", "status"),
    [(2, None, 401), (-1, None, 200), (None, -2, 401), (None, 2, 200), (-9, -2, 401), (0, 0, 200)],
)
def test_a_policy_holds_between_its_dates(anonymous, make, start, end, status):
    file = make.file()
    make.restrict(file)
    dates = {name: day(days) for name, days in [("startDate", start), ("endDate", end)] if days is not None}
    make.policy(file, "READ", make.anonymous_group, **dates)
    assert anonymous.status("GET", file, "content") == status


def test_an_embargoed_file_shows_its_record_but_not_its_bytes(anonymous, outsider, make):
    bundle = make.bundle()
    file = make.file(bundle)
    make.restrict(file)
    make.policy(file, "READ", make.anonymous_group, startDate=day(30))
    assert ids(anonymous.all(bundle, "bitstreams")) == [anonymous.get(file)["id"]]
    for method, headers in [
        ("GET", {}),
        ("HEAD", {}),
        ("GET", {"Range": "bytes=0-1"}),
        ("GET", {"If-None-Match": "*"}),
    ]:
        assert [c.status(method, file, "content", headers=headers) for c in [anonymous, outsider]] == [401, 403]


def test_rights_reach_through_nested_groups(admin, user, make):
    item = make.item()
    make.restrict(item)
    inner = make.group(user.person)
    middle = make.group(inner)
    make.policy(item, "READ", make.group(middle))
    assert user.status("GET", item) == 200
    admin.delete(middle, f"subgroups/{inner['id']}")
    assert user.status("GET", item) == 403


def test_admin_is_inherited_downward_only(user, make):
    top = make.community()
    middle = make.community(top)
    collection = make.collection(make.community(middle))
    item = make.item(collection)
    bundle = make.bundle(item)
    file = make.file(bundle)
    beside = make.collection(top)
    make.restrict(collection, item, bundle, file)
    make.policy(middle, "ADMIN", user.person)
    note = [op("add", "/metadata/dc.description/-", {"value": "seen"})]
    assert [user.status("PATCH", made, json=note) for made in [middle, collection, item, bundle, file]] == [200] * 5
    assert [user.status("PATCH", made, json=note) for made in [top, beside]] == [403, 403]
    assert user.send("GET", file, "content").content == b"some notes"
    user.create("core/collections", parent=middle["id"])
    user.expect(403, "POST", "core/communities", json={})
    user.delete(item)


def test_a_collections_defaults_reach_new_items_and_files(anonymous, user, make):
    collection = make.collection()
    make.restrict(collection, action="DEFAULT_BITSTREAM_READ")
    make.policy(collection, "DEFAULT_BITSTREAM_READ", make.group(user.person))
    make.restrict(collection, action="DEFAULT_ITEM_READ")
    make.policy(collection, "DEFAULT_ITEM_READ", make.group(user.person))
    item = make.item(collection)
    file = make.file(make.bundle(item))
    assert [client.status("GET", item) for client in [anonymous, user]] == [401, 200]
    assert [client.status("GET", file, "content") for client in [anonymous, user]] == [401, 200]


@differs("a new file is never more open than its item")
def test_a_file_added_to_an_embargoed_item_is_embargoed(anonymous, make):
    item = make.item()
    bundle = make.bundle(item)
    make.restrict(item)
    make.policy(item, "READ", make.anonymous_group, startDate=day(30))
    file = make.file(bundle)
    assert anonymous.status("GET", file, "content") == 401
    assert [policy["startDate"] for policy in make.policies(file, "READ")] == [day(30)]


@differs("lists and totals leave out what is unreadable")
def test_lists_totals_and_embeds_hold_only_the_readable(admin, anonymous, outsider, make):
    community = make.community()
    shown = make.collection(community)
    hidden = make.collection(community)
    item = make.item(hidden)
    restricted_item = make.item(shown)
    open_bundle = make.bundle(item)
    restricted_bundle = make.bundle(item, "TEXT")
    make.restrict(hidden, restricted_bundle, restricted_item)
    for client, refusal in [(anonymous, 401), (outsider, 403)]:
        assert ids(client.all(community, "collections")) == [shown["id"]]
        assert hidden["id"] not in ids(client.all("core/collections"))
        assert client.get(community, "collections", size=1)["page"]["totalElements"] == 1
        embedded = client.get(item, embed="bundles,owningCollection")["_embedded"]
        assert list(embedded) == ["bundles"]
        assert ids(entries(embedded["bundles"])) == [open_bundle["id"]]
        assert embedded["bundles"]["page"]["totalElements"] == 1
        assert client.get(community)["archivedItemsCount"] == 1
        assert client.status("GET", "pid/find", params={"id": hidden["handle"]}) == refusal
    assert admin.get(community)["archivedItemsCount"] == 2
