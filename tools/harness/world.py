"""The objects that the requests of the route table name."""

from collections.abc import Sequence
from functools import cache
from hashlib import md5
from typing import Any
from uuid import uuid4

from harness import deposits
from harness.builder import Builder, new_token, unique
from harness.client import Json, metadata
from harness.tus import NEW_UPLOAD

AUTHOR = "isAuthorOfPublication"
# The id and the checksum of a file that is sent through the transfer API. Its bytes are `{}`.
CONTENT_MD5 = md5(b"{}").hexdigest()
CONTENT = "c0000000-0000-4000-8000-000000000000"
QUIET_ALERT: Json = {"message": "Not shown", "allowSessions": "all", "active": False}


def new_schema(_: object = None) -> Json:
    return {"prefix": unique("s"), "namespace": unique("n")}


def new_format(_: object = None) -> Json:
    return {"shortDescription": unique("f"), "mimetype": "a/b", "supportLevel": "KNOWN", "extensions": []}


def new_person(_: object = None) -> Json:
    return {"email": f"{unique('p')}@example.org", "metadata": metadata(eperson_firstname="A", eperson_lastname="B")}


def new_records(world: "World") -> list[Json]:
    """A body for the transfer API: a new item with a file and a policy."""
    content = {"id": world["transfer"], "size": 2, "md5": CONTENT_MD5}
    file = {"id": str(uuid4()), "type": "bitstream", "file": {"content": content, "format": 1, "sequence": 1}}
    bundle = {"id": str(uuid4()), "type": "bundle", "metadata": metadata(dc_title="ORIGINAL"), "parts": [file]}
    policy = {"principal": world["group"], "terms": {"action": "READ", "startDate": "2030-01-01"}}
    item = {
        "id": str(uuid4()),
        "type": "item",
        "handle": unique("x/y"),
        "parent": world["collection"],
        "parts": [bundle],
    }
    return [item | {"item": {"state": "archived", "discoverable": True}, "policies": [policy]}]


def new_edits(world: "World") -> list[Json]:
    """A body for the transfer API: one row of a CSV import."""
    cells = [[{"field": "dc.subject", "language": "en"}, "Bees||Wasps"]]
    return [{"item": world["item"], "cells": cells, "collections": [world["other_collection"]], "action": "withdraw"}]


def new_entries(world: "World") -> list[Json]:
    """A body for the transfer API: one entry of the audit trail."""
    changes = [{"path": "/state", "before": "draft", "after": "archived"}]
    entry = {"object": world["item"], "objectType": "item", "action": "update", "timestamp": "2020-01-01T00:00:00Z"}
    return [entry | {"changes": changes}]


class World:
    """The objects for one request, by name. Each is made when it is first named.

    `world.get("item")` is the item, and `world["item"]` is its id. To add a kind of object, add its name to `other`.
    """

    def __init__(self, make: Builder, restricted: bool = True, grants: Sequence[tuple[str, str, Json]] = ()) -> None:
        """In a restricted world, only administrators can read the content.

        Each grant adds a policy. It is an object's name, an action and a person.
        """
        self.make = make
        self.restricted = restricted
        self.grants = grants
        # Gives the object with a name, and makes it the first time.
        self.get = cache(self.build)

    def __getitem__(self, name: str) -> Any:
        """What stands for {name} in a URL. For most names it is the id of that object."""
        if name == "item_handle":
            return self.get("item")["handle"]
        if name == "author_type":
            return self.make.relationship_type(self.get("publication"), AUTHOR, self.get("author"))
        if name == "item_uri":
            return self.make.admin.url(self.get("item"))
        return self.get(name)["id"]

    def build(self, name: str) -> Json:
        """Makes the object with this name."""
        if "_with_" in name:
            return self.with_addition(*name.split("_with_"))
        made = self.content(name)
        if made is None:
            return self.other(name)
        if self.restricted:
            self.make.restrict(made)
        for granted, action, person in self.grants:
            if granted == name:
                self.make.policy(made, action, person)
        return made

    def content(self, name: str) -> Json | None:
        """Makes an object that has policies of its own, or returns None if the name is of another kind."""
        match name:
            case "community":
                return self.make.community()
            case "collection" | "other_collection":
                return self.make.collection(self.get("community"))
            case "item":
                return self.make.item(self.get("collection"))
            case "publication" | "other_publication":
                return self.make.entity("Publication", self.get("collection"))
            case "author" | "other_author":
                return self.make.entity("Person", self.get("collection"), person_familyName="A")
            case "bundle" | "other_bundle":
                return self.make.bundle(self.get("item"), "ORIGINAL" if name == "bundle" else "TEXT")
            case "bitstream":
                return self.make.file(self.get("bundle"))
        return None

    def other(self, name: str) -> Json:
        """Makes or finds an object that has no policies of its own."""
        make = self.make
        admin = self.make.admin
        match name:
            case "site":
                return make.site
            case "eperson":
                return make.person()
            case "group" | "other_group":
                return make.group()
            case "resourcepolicy":
                return make.policy(self.get("item"), "READ", self.get("group"))
            case "personal_policy":
                return make.policy(self.get("item"), "READ", self.get("eperson"))
            case "metadataschema":
                return admin.create("core/metadataschemas", body=new_schema())
            case "metadatafield":
                return admin.create("core/metadatafields", body={"element": "a"}, schemaId=self["metadataschema"])
            case "bitstreamformat":
                return admin.create("core/bitstreamformats", body=new_format())
            case "entitytype":
                return admin.get("core/entitytypes/label/Person")
            case "relationshiptype":
                return admin.get(f"core/relationshiptypes/{self['author_type']}")
            case "relationship":
                return make.relate(self.get("publication"), AUTHOR, self.get("author"))
            case "version":
                make.version(self.get("item"))
                return admin.get(self.get("item"), "version")
            case "versionhistory":
                return admin.get(self.get("version"), "versionhistory")
            case "process":
                started = make.process("filter-media", i=self["item_handle"])
                while not admin.get(started)["endTime"]:
                    make.run_general_jobs()
                return started | {"id": started["processId"]}
            case "transfer":
                admin.expect(204, "PUT", f"transfer/contents/{CONTENT}?md5={CONTENT_MD5}", json={})
                return {"id": CONTENT}
            case "deleted_item":
                admin.delete(self.get("item_with_file"))
                return self.get("item")
            case "token":
                return new_token(admin)
            case "entry":
                return admin.all("audit/entries/search/byObject", uuid=self["item"])[0]
            case "upload":
                return admin.expect(201, "POST", f"uploads?bundle={self['bundle']}", headers=NEW_UPLOAD)
            case "feature":
                return admin.get("authz/features/canDownload")
            case "authorization":
                return admin.all("authz/authorizations/search/object", uri=self["item_uri"], feature="canDelete")[0]
            case "itemtemplate":
                return admin.create(self.get("collection"), "itemtemplate", {"metadata": metadata(dc_type="Book")})
            case "workspaceitem":
                return deposits.complete_draft(admin, self.get("collection"))
            case "workflowitem":
                reviewed = make.collection(self.get("community"))
                make.role(reviewed, "workflowGroups/editor", admin.person)
                return deposits.deposit(admin, deposits.complete_draft(admin, reviewed))
            case "draft_item" | "reviewed_item":
                return admin.get(self.get("workspaceitem" if name == "draft_item" else "workflowitem"), "item")
            case "pooltask":
                return deposits.task_on(admin, self.get("reviewed_item"))
            case "claimedtask":
                return deposits.claim(admin, self.get("reviewed_item"))
            case "systemwidealert":
                made = admin.all("system/systemwidealerts")
                alert = made[0] if made else admin.create("system/systemwidealerts", body=QUIET_ALERT)
                return alert | {"id": alert["alertId"]}
            case "admin":
                return admin.person
            case "vocabulary":
                return admin.get("submission/vocabularies/common_types")
            case "tree":
                return next(found for found in admin.all("submission/vocabularies") if found["hierarchical"])
            case "vocabularyEntryDetail":
                return admin.all("submission/vocabularyEntryDetails/search/top", vocabulary=self["tree"])[0]
        raise KeyError(name)

    def with_addition(self, holder: str, addition: str) -> Json:
        """For a name such as `collection_with_template`: the world's collection, once it has a template."""
        match addition:
            case "claim":
                self.get("claimedtask")
            case "template":
                self.get("itemtemplate")
            case "file":
                self.get("bitstream")
            case "primary":
                self.make.admin.expect(201, "POST", self.get(holder), "primaryBitstream", uris=[self.get("bitstream")])
            case "workflowGroups":
                self.make.role(self.get(holder), "workflowGroups/reviewer")
            case role:
                self.make.role(self.get(holder), role)
        return self.get(holder)
