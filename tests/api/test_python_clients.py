"""dspyce and dspace-rest-client, unmodified."""

import os

import dspyce
import pytest
from dspace_rest_client import models
from dspace_rest_client.client import DSpaceClient
from dspyce.bitstreams.models import Bitstream, Bundle
from dspyce.metadata.models import MetadataField, MetadataSchema
from dspyce.rest.exceptions import RestObjectNotFoundError
from dspyce.rest.models import RestAPI

from harness.builder import unique
from harness.client import ids, metadata, values
from harness.servers import ADMIN_PASSWORD
from support import differs, names

PASSWORD = os.environ.get("CARREL_PASSWORD", ADMIN_PASSWORD)


@pytest.fixture
def rest(admin):
    return RestAPI(admin.api, admin.person["email"], PASSWORD)


@pytest.fixture
def client(admin):
    client = DSpaceClient(admin.api, admin.person["email"], PASSWORD)
    assert client.authenticate()
    return client


def titled(made, title):
    made.add_metadata("dc.title", title)
    return made


def test_dspyce_builds_a_tree_and_takes_it_down(rest, admin, tmp_path):
    top = titled(dspyce.Community(), "Top")
    top.to_rest(rest)
    community = titled(dspyce.Community(parent_community=top), "Below")
    community.to_rest(rest)
    owner, second, third = (titled(dspyce.Collection(community=community), title) for title in "ABC")
    for collection in [owner, second, third]:
        collection.to_rest(rest)
    (tmp_path / "notes.txt").write_text("some notes")
    item = titled(dspyce.Item(collections=[owner, second]), "Bees")
    item.add_content("notes.txt", str(tmp_path), "My notes")
    item.to_rest(rest)

    found = dspyce.Item.get_from_rest(rest, item.uuid)
    assert [collection.uuid for collection in found.collections] == [owner.uuid, second.uuid]
    [file] = Bundle.get_from_rest(rest, found.get_bundle("ORIGINAL").uuid).get_bitstreams()
    assert Bitstream.get_from_rest(rest, file.uuid).get_bitstream_file() == b"some notes"
    assert dspyce.Collection.get_from_rest(rest, "", identifier=owner.handle).community.uuid == community.uuid
    assert len(community.get_subcollections_from_rest(rest, False)) == 3
    assert [below.uuid for below in top.get_subcommunities_from_rest(rest, False)] == [community.uuid]

    found.remove_collection_mapping(rest, second)
    found.move_item(rest, third)
    path = f"core/items/{item.uuid}"
    assert admin.get(path, "owningCollection")["name"] == "C"
    assert admin.all(path, "mappedCollections") == []
    found.delete(rest)
    with pytest.raises(RestObjectNotFoundError):
        dspyce.Item.get_from_rest(rest, item.uuid)


@differs("a patch is read as JSON whatever its Content-Type")
def test_dspyce_deletes_a_file(rest, admin, make):
    file = make.file()
    Bitstream.get_from_rest(rest, file["id"]).delete(rest)
    assert admin.status("GET", file) == 404


def test_dspyce_edits_metadata_and_reads_the_registry(rest, admin, make):
    made = make.item(dc_subject=["a", "b"], dc_description="old")
    item = dspyce.Item.get_from_rest(rest, made["id"])
    item.track_updates()
    item.add_metadata("dc.type", "Book", "en")
    item.move_metadata("dc.subject", 1, 0)
    item.replace_metadata("dc.title", "New")
    item.remove_metadata("dc.description")
    item.update_metadata_rest(rest)
    stored = [values(admin.get(made), f"dc.{name}") for name in ["type", "subject", "title", "description"]]
    assert stored == [["Book"], ["b", "a"], ["New"], []]
    assert "dc" in [schema.prefix for schema in MetadataSchema.get_schemas_from_rest(rest)]
    assert [field.qualifier for field in MetadataField.search_in_rest(rest, "dc", "date", "issued")] == ["issued"]


def test_the_rest_client_reads_updates_and_deletes(client, admin, make):
    community = make.community()
    collection = make.collection(community)
    made = make.item(collection)
    file = make.file(make.bundle(made))
    [top] = client.get_communities(uuid=community["id"])
    assert community["id"] in [found.uuid for found in client.get_communities_iter(top=True)]
    assert [found.uuid for found in client.get_collections_iter(community=top)] == [collection["id"]]
    assert client.resolve_identifier_to_dso(made["handle"]).uuid == made["id"]
    item = models.Item(client.get_item(made["id"]).json())
    [bundle] = client.get_bundles(parent=item)
    assert [found.uuid for found in client.get_bitstreams_iter(bundle)] == [file["id"]]
    item.metadata["dc.title"][0]["value"] = "Changed"
    client.update_item(item)
    assert admin.get(made)["name"] == "Changed"
    client.delete_dso(item)
    assert admin.status("GET", made) == 404


def test_the_rest_client_manages_people_groups_and_policies(client, admin, make):
    email = f"{unique('p')}@example.org"
    name = unique("Group")
    item = make.item()
    user = client.create_user({"email": email, "metadata": metadata(eperson_firstname="A", eperson_lastname="B")})
    group = client.create_group({"name": name})
    assert email in [found.email for found in client.get_users_iter()]
    assert [found.uuid for found in client.search_groups_by_metadata_iter(name)] == [group.uuid]
    policy = models.ResourcePolicy({"name": "Editors", "action": "WRITE", "policyType": "TYPE_CUSTOM"})
    client.create_resource_policy(policy, parent=item["id"], group=group.uuid)
    assert names(make.policies(item, "WRITE")) == ["Editors"]
    listed = client.get_resource_policies_iter(parent=item["id"], action="WRITE")
    assert [found.id for found in listed] == ids(make.policies(item, "WRITE"))
    client.delete_user(user)
    assert admin.status("GET", f"eperson/epersons/{user.uuid}") == 404
