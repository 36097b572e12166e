"""An item's life in the archive, and the files in it."""

import pytest

from harness.builder import day
from harness.client import ids, op, values
from support import NOWHERE, differs
from support.records import move, withdraw


def access(client, resource):
    found = client.get(resource, "accessStatus")
    return found["status"], found["embargoDate"]


def test_a_withdrawn_item_leaves_a_tombstone(admin, anonymous, outsider, make):
    collection = make.collection()
    item = make.item(collection, "Bees")
    file = make.file(make.bundle(item))
    boss = make.user_in(collection, "adminGroup")
    assert withdraw(boss, item) | {"withdrawn": True, "inArchive": False} == withdraw(boss, item, "true")
    for client, refusal in [(anonymous, 401), (outsider, 403)]:
        seen = client.get(item, embed="bundles,owningCollection,thumbnail")
        assert seen["name"] == "Bees"
        assert seen["metadata"] == {}
        assert seen.get("_embedded", {}) == {}
        assert {client.status("GET", *path) for path in [(item, "bundles"), (file, "content"), (file,)]} == {refusal}
    assert values(boss.get(item), "dc.title") == ["Bees"]
    withdraw(boss, item, False)
    assert anonymous.send("GET", file, "content").content == b"some notes"
    assert len(values(admin.get(item), "dc.description.provenance")) >= 2


def test_reinstating_keeps_an_embargo(admin, anonymous, make):
    item = make.item()
    file = make.file(make.bundle(item))
    make.embargo(file)
    withdraw(admin, item)
    withdraw(admin, item, False)
    assert anonymous.status("GET", file, "content") == 401
    assert access(anonymous, item) == ("embargo", day(30))


def test_an_editor_hides_an_item_but_cannot_withdraw_it(anonymous, user, make):
    item = make.item()
    make.policy(item, "WRITE", user.person)
    withdraw(user, item, status=403)
    user.patch(item, op("replace", "/discoverable", "false"))
    user.patch(item, {"op": "replace", "path": "/discoverable", "value": None}, status=400)
    assert anonymous.get(item)["discoverable"] is False


def test_access_status_follows_the_main_file(admin, anonymous, make):
    item = make.item()
    assert access(anonymous, item) == ("metadata.only", None)
    bundle = make.bundle(item)
    first, restricted, embargoed = (make.file(bundle) for _ in range(3))
    make.restrict(restricted)
    make.embargo(embargoed)
    expected = [("open.access", None), ("restricted", None), ("embargo", day(30))]
    assert [access(anonymous, file) for file in [first, restricted, embargoed]] == expected
    assert access(anonymous, item) == expected[0]
    admin.expect(201, "POST", bundle, "primaryBitstream", uris=[restricted])
    assert access(admin, item) == expected[1]
    admin.expect(200, "PUT", bundle, "primaryBitstream", uris=[embargoed])
    assert access(anonymous, item) == expected[2]


def test_moving_takes_rights_on_both_sides(admin, anonymous, make):
    source = make.collection()
    target = make.collection()
    item = make.item(source)
    boss = make.user_in(source, "adminGroup")
    file = make.file(make.bundle(item))
    make.role(target, "itemReadGroup")
    move(boss, item, target, 403)
    move(admin, item, source, 400)
    move(admin, item, f"core/collections/{NOWHERE}", 422)
    make.role(target, "submittersGroup", boss.person)
    assert move(boss, item, target)["id"] == anonymous.get(item, "owningCollection")["id"] == target["id"]
    assert [anonymous.get(made)["archivedItemsCount"] for made in [source, target]] == [0, 1]
    assert [boss.status("DELETE", made) for made in [file, item]] == [403, 403]


@differs("moving with inheritPolicies keeps a running embargo (DSpace issue 8987)")
def test_a_move_can_bring_the_new_collections_policies(admin, anonymous, make):
    item = make.item()
    restricted = make.collection()
    bundle = make.bundle(item)
    plain = make.file(bundle)
    embargoed = make.file(bundle)
    make.embargo(embargoed)
    reader = make.user_in(restricted, "itemReadGroup")
    move(admin, item, restricted, inheritPolicies="true")
    paths = [(item,), (bundle,), (plain, "content"), (embargoed, "content")]
    assert [anonymous.status("GET", *path) for path in paths] == [401] * 4
    assert [reader.status("GET", *path) for path in paths] == [200, 200, 200, 403]
    move(admin, item, make.collection(), inheritPolicies="true")
    assert [anonymous.status("GET", *path) for path in paths] == [200, 200, 200, 401]
    assert access(anonymous, embargoed) == ("embargo", day(30))


def test_mapping(admin, anonymous, make):
    owner, first, second = (make.collection() for _ in range(3))
    item = make.item(owner)
    for _ in range(2):
        admin.expect(204, "POST", item, "mappedCollections", uris=[first, second])
    assert set(ids(anonymous.all(item, "mappedCollections"))) == {first["id"], second["id"]}
    assert ids(anonymous.all(first, "mappedItems")) == [item["id"]]
    assert anonymous.all(owner, "mappedItems") == []
    admin.expect(422, "POST", item, "mappedCollections", uris=[owner])
    admin.expect(422, "DELETE", item, f"mappedCollections/{owner['id']}")
    for _ in range(2):
        admin.delete(item, f"mappedCollections/{first['id']}")
    admin.delete(second)
    assert anonymous.all(item, "mappedCollections") == []


@differs("a mapping gives no rights over the item, and a list of them is all or nothing")
def test_mapping_is_no_way_in(admin, make):
    item = make.item()
    mine = make.collection()
    boss = make.user_in(mine, "adminGroup")
    make.restrict(item)
    boss.expect(403, "POST", item, "mappedCollections", uris=[mine])
    admin.expect(422, "POST", item, "mappedCollections", uris=[mine, f"core/collections/{NOWHERE}"])
    assert admin.all(mine, "mappedItems") == []
    admin.expect(204, "POST", item, "mappedCollections", uris=[mine])
    assert boss.status("GET", item) == 403
    assert boss.all(mine, "mappedItems") == []


def test_thumbnails(admin, anonymous, make):
    item = make.item()
    assert anonymous.status("GET", item, "thumbnail") == 204
    original = make.bundle(item)
    thumbnails = make.bundle(item, "THUMBNAIL")
    files = [make.file(original, name) for name in ["a.pdf", "b.pdf", "c.pdf"]]
    small = [make.file(thumbnails, name) for name in ["a.pdf.jpg", "b.pdf.jpg"]]
    assert [anonymous.get(made, "thumbnail")["id"] for made in [item, *files[:2]]] == ids([small[0], *small])
    assert anonymous.status("GET", files[2], "thumbnail") == 204
    admin.expect(201, "POST", original, "primaryBitstream", uris=[files[1]])
    assert anonymous.get(item, embed="thumbnail")["_embedded"]["thumbnail"]["id"] == small[1]["id"]


def test_identifiers_and_submitter(admin, anonymous, make):
    item = make.item()
    [handle] = anonymous.get(item, "identifiers")["identifiers"]
    assert handle["value"] == values(item, "dc.identifier.uri")[0]
    assert handle["identifierType"] == "handle"
    assert admin.get(item, "submitter")["id"] == admin.person["id"]
    assert anonymous.status("GET", item, "submitter") == 204


@pytest.mark.parametrize(("value", "status"), [("all", 204), ("configured", 204), ("some", 400)])
def test_copy_virtual_metadata_is_checked(admin, make, value, status):
    assert admin.status("DELETE", make.item(), params={"copyVirtualMetadata": value}) == status


def test_a_file_moves_between_bundles(admin, anonymous, make):
    item = make.item()
    source = make.bundle(item)
    target = make.bundle(item, "TEXT")
    moved = make.file(source)
    left = make.file(source)
    there = make.file(target)
    make.embargo(moved)
    admin.expect(201, "POST", source, "primaryBitstream", uris=[moved])
    admin.expect(422, "PUT", moved, "bundle", uris=[item])
    assert admin.expect(200, "PUT", moved, "bundle", uris=[target])["id"] == target["id"]
    assert ids(admin.all(source, "bitstreams")) == ids([left])
    assert ids(admin.all(target, "bitstreams")) == ids([there, moved])
    assert admin.status("GET", source, "primaryBitstream") == 204


@differs("a file keeps its embargo when it moves")
def test_a_moved_file_keeps_its_readers(admin, anonymous, make):
    embargoed = make.file()
    plain = make.file()
    withdrawn = make.item()
    make.embargo(embargoed)
    admin.expect(200, "PUT", embargoed, "bundle", uris=[make.bundle()])
    hidden = make.bundle(withdrawn)
    withdraw(admin, withdrawn)
    admin.expect(200, "PUT", plain, "bundle", uris=[hidden])
    assert [anonymous.status("GET", file, "content") for file in [embargoed, plain]] == [401, 401]


def test_several_files_are_deleted_together_or_not_at_all(admin, make):
    collection = make.collection()
    bundle = make.bundle(make.item(collection))
    boss = make.user_in(collection, "adminGroup")
    files = [make.file(bundle) for _ in range(3)]

    def delete(status, *uuids):
        boss.patch("core/bitstreams", *(op("remove", f"/bitstreams/{uuid}") for uuid in uuids), status=status)

    delete(422, files[0]["id"], NOWHERE)
    delete(403, files[0]["id"], make.file()["id"])
    delete(400, *[files[0]["id"]] * 1001)
    delete(204, files[0]["id"], files[2]["id"])
    assert ids(admin.all(bundle, "bitstreams")) == [files[1]["id"]]


def test_a_file_is_found_by_its_items_handle(anonymous, make):
    item = make.item()
    bundle = make.bundle(item)
    first = make.file(bundle, "a.txt")
    second = make.file(bundle, "b.txt")
    search = f"core/bitstreams/search/byItemHandle?handle={item['handle']}"
    assert anonymous.get(search, sequence=first["sequenceId"], filename="b.txt")["id"] == first["id"]
    assert anonymous.get(search, sequence=99, filename="b.txt")["id"] == second["id"]
    assert [anonymous.status("GET", search + more) for more in ["&filename=c.txt", "", "0000&sequence=1"]] == [
        204,
        400,
        422,
    ]
