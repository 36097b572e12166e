"""What communities and collections have beyond their metadata: pickers, counts, logos, licences and templates."""

import pytest

from harness.builder import unique
from harness.client import ids, metadata, op, values
from support import NOWHERE, differs, names
from support.database import query
from support.records import withdraw

SEARCH = "core/collections/search"
LOGO = {"file": ("logo.png", b"\x89PNG\r\n\x1a\n")}
SOURCE = {"oai_source": "http://127.0.0.1:9/oai/request", "oai_set_id": "col_1_2", "metadata_config_id": "qdc"}


def test_submitters_find_their_collections(anonymous, user, make):
    top = make.community()
    word = unique("bees")
    below = make.community(top)
    people = make.collection(top, f"{word} keepers", dspace_entity_type="Person")
    papers = make.collection(below, f"Papers on {word}", dspace_entity_type="Publication")
    make.collection(top, f"{word} of others")
    make.role(people, "submittersGroup", make.group(user.person))
    make.role(below, "adminGroup", user.person)

    def found(by="", **asked):
        return names(user.all(f"{SEARCH}/findSubmitAuthorized{by}", **asked))

    assert found() == found(query=word) == found(query=word[:-3].upper()) == names([people, papers])
    assert found(query="keep") == found("ByEntityType", entityType="Person")
    assert found("ByCommunity", uuid=below["id"]) == [papers["name"]]
    assert found(query="keep") == [people["name"]]
    assert found("ByCommunityAndEntityType", uuid=below["id"], entityType="Publication") == [papers["name"]]
    assert found("ByCommunityAndEntityType", uuid=below["id"], entityType="Person") == found(query="wasps") == []
    assert anonymous.all(f"{SEARCH}/findSubmitAuthorized") == []
    types = user.all("core/entitytypes/search/findAllByAuthorizedCollection")
    assert sorted(found["label"] for found in types) == ["Person", "Publication"]


@pytest.mark.parametrize(
    ("search", "status"),
    [
        ("ByCommunity", 400),
        ("ByCommunity?uuid=x", 400),
        (f"ByCommunity?uuid={NOWHERE}", 400),
        (f"ByCommunityAndEntityType?uuid={NOWHERE}&entityType=Person", 400),
        ("ByEntityType", 400),
        ("ByEntityType?entityType=Wasp", 400),
        ("ByCommunityAndEntityType?entityType=Person", 400),
    ],
)
@differs("an unknown community or entity type is 400, as the contract says")
def test_a_bad_search(admin, search, status):
    assert admin.status("GET", f"{SEARCH}/findSubmitAuthorized{search}") == status


@differs("findSubmitAuthorizedByCommunity gives direct children, as the contract says")
def test_a_communitys_collections_are_its_own(admin, make):
    top = make.community()
    own = make.collection(top)
    make.collection(make.community(top))
    assert ids(admin.all(f"{SEARCH}/findSubmitAuthorizedByCommunity", uuid=top["id"])) == [own["id"]]


def test_administrators_and_editors_find_what_is_theirs(user, make):
    top = make.community()
    middle = make.community(top, "Zoology")
    owned = make.collection(middle, "Insects")
    edited = make.collection(top, "Botany")
    item = make.item(owned, "Hornets")
    make.item(edited)
    make.role(middle, "adminGroup", user.person)
    make.policy(edited, "WRITE", user.person)
    make.admin.patch(edited, op("add", "/metadata/dc.description/-", "DSpace indexes the policy with the next change"))
    assert names(user.all(f"{SEARCH}/findAdminAuthorized")) == ["Insects"]
    assert names(user.all(f"{SEARCH}/findEditAuthorized")) == ["Botany", "Insects"]
    assert names(user.all(f"{SEARCH}/findEditAuthorized", query="bot")) == ["Botany"]
    for need in ["Admin", "Edit", "Add"]:
        assert names(user.all(f"core/communities/search/find{need}Authorized", query="zoo")) == ["Zoology"]
    assert ids(user.all("core/items/search/findEditAuthorized")) == [item["id"]]


def test_a_list_leads_to_its_searches(anonymous):
    searches = anonymous.get(anonymous.get("core/communities")["_links"]["search"]["href"])["_links"]
    assert searches["top"]["href"] == anonymous.url("core/communities/search/top")


def test_items_are_counted_once_where_they_are_listed(admin, anonymous, make):
    top = make.community()
    first = make.collection(make.community(top))
    second = make.collection(top)
    mapped, withdrawn, private = (make.item(first) for _ in range(3))
    admin.expect(204, "POST", mapped, "mappedCollections", uris=[second])
    withdraw(admin, withdrawn)
    admin.patch(private, op("replace", "/discoverable", False))
    assert [anonymous.get(made)["archivedItemsCount"] for made in [top, first, second]] == [1, 1, 1]


def test_counting_can_be_switched_off(start):
    make = start(count_items="false").builder()
    assert make.admin.get(make.item(), "owningCollection")["archivedItemsCount"] == -1


@pytest.mark.parametrize("kind", ["community", "collection"])
def test_a_logo(admin, anonymous, make, kind):
    container = getattr(make, kind)()
    assert anonymous.status("GET", container, "logo") == 204
    admin.expect(422, "POST", container, "logo", files={"other": ("a", b"")})
    logo = admin.expect(201, "POST", container, "logo", files=LOGO)
    admin.expect(422, "POST", container, "logo", files=LOGO)
    assert anonymous.get(container, embed="logo")["_embedded"]["logo"]["id"] == logo["id"]
    logo = anonymous.get(container, "logo")
    assert anonymous.send("GET", logo, "content").content == LOGO["file"][1]
    assert anonymous.status("GET", logo, "bundle") == 204
    admin.delete(logo)
    assert anonymous.status("GET", container, "logo") == 204


def test_the_licence_is_the_collections_or_the_sites(anonymous, make):
    own, plain = (anonymous.get(make.collection(dc_rights_license=text), "license") for text in ["Ours", " "])
    assert own["custom"] is True
    assert own["text"] == "Ours"
    assert own["type"] == "license"
    assert plain["custom"] is False
    assert "sample" in plain["text"]


def test_a_site_replaces_its_licence(start):
    make = start(config={"licence.txt": "Unsere Lizenz"}).builder()
    collection = make.collection()
    assert make.admin.get(collection, "license")["text"] == "Unsere Lizenz"


def test_an_item_template(admin, anonymous, make):
    collection = make.collection()
    boss = make.user_in(collection, "adminGroup")
    assert boss.status("GET", collection, "itemtemplate") == 404
    template = boss.create(collection, "itemtemplate", {"metadata": metadata(dc_type="Thesis")})
    boss.expect(422, "POST", collection, "itemtemplate", json={"metadata": {}})
    boss.patch(template, op("add", "/metadata/dc.publisher/-", {"value": "Us"}))
    stored = boss.get(collection, "itemtemplate")
    assert stored["type"] == "itemtemplate"
    assert values(stored, "dc.type") == ["Thesis"]
    assert values(stored, "dc.publisher") == ["Us"]
    as_item = f"core/items/{template['id']}"
    assert [admin.status(method, as_item) for method in ["GET", "DELETE"]] == [400, 422]
    assert admin.get(as_item, "templateItemOf")["id"] == collection["id"]
    admin.expect(405, "POST", as_item, "mappedCollections", uris=[make.collection()])
    assert anonymous.get(collection)["archivedItemsCount"] == 0
    boss.delete(template)
    assert boss.status("GET", collection, "itemtemplate") == 404


@differs("the contract's 422 for a template with a state")
@pytest.mark.parametrize("flag", ["inArchive", "discoverable", "withdrawn"])
def test_a_template_has_no_state(admin, make, flag):
    collection = make.collection()
    admin.expect(422, "POST", collection, "itemtemplate", json={flag: True})
    admin.patch(admin.create(collection, "itemtemplate", {flag: False}), op("replace", f"/{flag}", True), status=422)


@differs("the contract's defaultAccessConditions exists")
def test_default_access_conditions(admin, make):
    collection = make.collection()
    group = make.role(collection, "bitstreamReadGroup")
    [condition] = admin.all(collection["_links"]["defaultAccessConditions"]["href"])
    assert condition["groupUUID"] == group["id"]
    assert condition["action"] == "DEFAULT_BITSTREAM_READ"


def test_a_collection_is_not_harvested_at_first(admin, make):
    settings = admin.get(make.collection(), "harvester")
    assert settings["harvest_type"] == "NONE"
    assert settings["oai_source"] is None
    assert set(ids(settings["_embedded"]["harvestermetadata"]["configs"])) == {"dc", "qdc", "dim"}


@differs("saving harvester settings does not call the source")
def test_harvester_settings(admin, make):
    collection = make.collection()
    settings = {"harvest_type": "METADATA_AND_REF"} | SOURCE
    admin.expect(200, "PUT", collection, "harvester", json=settings)
    for wrong in [
        {"harvest_type": "ALL"},
        {"metadata_config_id": "marc"},
        {"oai_source": "file:///etc"},
        {"oai_source": None},
    ]:
        admin.expect(422, "PUT", collection, "harvester", json=settings | wrong)
    stored = admin.get(collection, "harvester")
    assert stored == stored | settings | {"harvest_status": "READY"}
    admin.expect(200, "PUT", collection, "harvester", json={"harvest_type": "NONE"})
    assert admin.get(collection, "harvester")["oai_source"] is None


def test_a_collection_with_two_parents_outlives_one(start):
    server = start()
    make = server.builder()
    first = make.community()
    second = make.community()
    collection = make.collection(first)
    item = make.item(collection)
    # As in DSpace, no endpoint makes a second parent.
    sql = "INSERT INTO container_tree SELECT a.id, b.id, 1 FROM objects a, objects b WHERE a.uuid = ? AND b.uuid = ?"
    query(server, sql, second["id"], collection["id"])
    assert ids(make.admin.all(second, "collections")) == [collection["id"]]
    withdraw(make.user_in(second, "adminGroup"), item)
    make.admin.delete(first)
    assert server.work().returncode == 0
    assert (
        make.admin.get(item, embed="owningCollection/parentCommunity")["_embedded"]["owningCollection"]["_embedded"][
            "parentCommunity"
        ]["id"]
        == second["id"]
    )
