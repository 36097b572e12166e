"""Makes a repository's contents through the API, with names that no other test uses."""

import json
import uuid
from datetime import UTC, datetime, timedelta
from functools import cached_property

import requests

from harness.client import Client, Json, metadata, op, require_status

PASSWORD = "a long enough password"


def unique(word: str) -> str:
    """The word with a random ending."""
    return f"{word}{uuid.uuid4().hex[:12]}"


def day(days_from_now: int) -> str:
    """A day in UTC, as YYYY-MM-DD."""
    return str(datetime.now(UTC).date() + timedelta(days=days_from_now))


def new_token(client: Client, **terms: object) -> Json:
    """Creates an API token for the client's person."""
    return client.create("authn/tokens", body={"name": unique("Script"), **terms})


def status_of_job_run(reply: requests.Response) -> int:
    """The status that a request to run jobs must get: 202 if it reports some steps, and 200 if none was due."""
    return 202 if reply.json().get("steps") else 200


class Builder:
    """Creates objects as an administrator. A parent that is not given is created too.

    Keyword arguments are metadata: `dc_subject="Bees"` stands for the field dc.subject.
    """

    def __init__(self, admin: Client) -> None:
        self.admin = admin

    def group_named(self, name: str) -> Json:
        matches = self.admin.all("eperson/groups/search/byMetadata", query=name)
        return next(group for group in matches if group["name"] == name)

    @cached_property
    def anonymous_group(self) -> Json:
        return self.group_named("Anonymous")

    @cached_property
    def administrators(self) -> Json:
        return self.group_named("Administrator")

    @cached_property
    def site(self) -> Json:
        return self.admin.all("core/sites")[0]

    def community(self, parent: Json | None = None, title: str | None = None, **fields: str) -> Json:
        body = {"metadata": metadata(dc_title=title or unique("Community"), **fields)}
        return self.admin.create("core/communities", body=body, parent=parent and parent["id"])

    def collection(self, parent: Json | None = None, title: str | None = None, **fields: str) -> Json:
        body = {"metadata": metadata(dc_title=title or unique("Collection"), **fields)}
        return self.admin.create("core/collections", body=body, parent=(parent or self.community())["id"])

    def item(self, collection: Json | None = None, title: str | None = None, **fields: str | list[str]) -> Json:
        """An item that is in the archive at once, without a submission."""
        described = metadata(dc_title=title or unique("Item"), **fields)
        body = {"metadata": described, "inArchive": True, "discoverable": True, "withdrawn": False}
        return self.admin.create("core/items", body=body, owningCollection=(collection or self.collection())["id"])

    def entity(self, kind: str, collection: Json | None = None, **fields: str | list[str]) -> Json:
        """An item of this entity type, such as Person."""
        return self.item(collection, None, dspace_entity_type=kind, **fields)

    def relationship_type(self, left: Json, label: str, right: Json) -> int:
        """The id of the type that has this leftward label and joins these two items' entity types."""
        found = self.admin.all("core/relationshiptypes/search/byEntityType", type=left["entityType"])
        for candidate in found:
            if candidate["leftwardType"] != label:
                continue
            right_type = self.admin.get(candidate["_links"]["rightType"]["href"])
            if right_type["label"] == right["entityType"]:
                return int(candidate["id"])
        raise LookupError(f"no relationship type {label} leads from a {left['entityType']} to a {right['entityType']}")

    def relate(self, left: Json, label: str, right: Json, client: Client | None = None, **names: str) -> Json:
        """Creates a relationship. `names` may give `leftwardValue` and `rightwardValue`."""
        parameters = {"relationshipType": self.relationship_type(left, label, right)} | names
        return (client or self.admin).expect(201, "POST", "core/relationships", uris=[left, right], params=parameters)

    def version(self, item: Json, **summary: str) -> Json:
        """The next version, which is still a draft."""
        return self.admin.expect(201, "POST", "versioning/versions", uris=[item], params=summary)

    def run_general_jobs(self) -> bool:
        """Runs some jobs of the general queue, and returns whether any was due."""
        reply = self.admin.send("POST", "system/jobs/run")
        require_status(reply, status_of_job_run(reply))
        return reply.status_code == 202

    def process(self, script: str, *switches: str, status: int = 202, **options: str) -> Json:
        """Starts a script. `c="x"` stands for the option -c."""
        parameters = [{"name": name} for name in switches]
        parameters += [{"name": f"-{name}", "value": value} for name, value in options.items()]
        parts = {"properties": (None, json.dumps(parameters))}
        return self.admin.expect(status, "POST", f"system/scripts/{script}/processes", files=parts)

    def bundle(self, item: Json | None = None, name: str = "ORIGINAL") -> Json:
        return self.admin.create(item or self.item(), "bundles", {"name": name, "metadata": {}})

    def file(self, bundle: Json | None = None, name: str = "notes.txt", content: bytes = b"some notes") -> Json:
        parts = {"file": (name, content), "properties": (None, json.dumps({"name": name}), "application/json")}
        return self.admin.expect(201, "POST", bundle or self.bundle(), "bitstreams", files=parts)

    def person(self, first: str = "Test", last: str = "Account") -> Json:
        """An account that has no password yet."""
        names = metadata(eperson_firstname=first, eperson_lastname=last)
        body = {"email": f"{unique('user')}@example.org", "canLogIn": True, "metadata": names}
        return self.admin.create("eperson/epersons", body=body)

    def user(self) -> Client:
        """A new person, logged in."""
        person = self.person()
        self.admin.patch(person, op("add", "/password", {"new_password": PASSWORD}))
        return Client(self.admin.server_url).log_in(person["email"], PASSWORD)

    def group(self, *members: Json, name: str | None = None) -> Json:
        group = self.admin.create("eperson/groups", body={"name": name or unique("Group")})
        self.join(group, *members)
        return group

    def join(self, group: Json, *members: Json) -> None:
        for member in members:
            link = "subgroups" if member["type"] == "group" else "epersons"
            self.admin.expect(204, "POST", group, link, uris=[member])

    def role(self, container: Json, link: str, *members: Json) -> Json:
        """Creates the container's group for the role at this link, such as `adminGroup`."""
        group = self.admin.create(container, link)
        self.join(group, *members)
        return group

    def user_in(self, container: Json, link: str) -> Client:
        """A new person who has this role in the container, logged in."""
        user = self.user()
        self.role(container, link, user.person)
        return user

    def embargo(self, resource: Json, days: int = 30) -> None:
        """Restricts the resource until so many days from now."""
        self.restrict(resource)
        self.policy(resource, "READ", self.anonymous_group, startDate=day(days))

    def policy(self, resource: Json, action: str, principal: Json, **terms: str | None) -> Json:
        """Lets a person or a group take the action. `terms` are further fields, such as `startDate`."""
        body = {"action": action, "policyType": "TYPE_CUSTOM", "type": "resourcepolicy", **terms}
        named = {principal["type"]: principal["id"]}
        return self.admin.create("authz/resourcepolicies", "", body, resource=resource["id"], **named)

    def policies(self, resource: Json, action: str | None = None) -> list[Json]:
        path = "authz/resourcepolicies/search/resource"
        return self.admin.all(path, uuid=resource["id"], action=action, embed="group,eperson")

    def restrict(self, *resources: Json, action: str = "READ") -> None:
        """Deletes every policy for the action, which leaves it to administrators."""
        for resource in resources:
            for policy in self.policies(resource, action):
                self.admin.delete(policy)
