"""Reads all that a repository holds through the contract alone, to compare it with a copy."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from harness.client import Client, Json, with_id

# By the kind and id of each thing, what clients see of it.
Contents = dict[tuple[str, object], Json]

# The keys of a resource that are compared.
KEYS = [
    "handle",
    "metadata",
    "inArchive",
    "discoverable",
    "withdrawn",
    "lastModified",
    "entityType",
    "bundleName",
    "sizeBytes",
    "checkSum",
    "sequenceId",
    "email",
    "netid",
    "canLogIn",
    "requireCertificate",
    "selfRegistered",
    "permanent",
    "leftPlace",
    "rightPlace",
    "leftwardValue",
    "rightwardValue",
    "version",
    "created",
    "summary",
    "namespace",
    "scopeNote",
    "mimetype",
    "supportLevel",
    "internal",
    "extensions",
    "description",
]
ROLES = ["adminGroup", "submittersGroup", "itemReadGroup", "bitstreamReadGroup"]
STEPS = [f"workflowGroups/{step}" for step in ["reviewer", "editor", "finaleditor"]]
REGISTRIES = ["metadatafield", "bitstreamformat"]
TERMS = ["id", "action", "name", "description", "policyType", "startDate", "endDate"]


def stored(metadata: Json) -> Json:
    """The metadata without what docs/compatibility.md says differs in the computed fields `relation.*`."""
    kept = {}
    for field, values in metadata.items():
        if field.endswith(".latestForDiscovery"):
            continue
        if field.startswith("relation."):
            kept[field] = [value | {"place": place} for place, value in enumerate(values)]
        else:
            kept[field] = values
    return kept


class Reader:
    """Walks a whole repository as its administrator. `read` returns what it found."""

    def __init__(self, admin: Client) -> None:
        self.admin = admin
        self.anonymous = Client(admin.server_url)
        self.found: Contents = {}

    def note(self, resource: Json, name: object = None, **links: object) -> None:
        """Keeps a resource under its id, or under `name` if two servers give it different ids."""
        seen = {key: resource[key] for key in KEYS if key in resource}
        if "metadata" in seen:
            seen["metadata"] = stored(seen["metadata"])
        for key in {"lastModified", "created"} & seen.keys():
            seen[key] = datetime.fromisoformat(seen[key]).isoformat(timespec="milliseconds")
        self.found[resource["type"], name or resource["id"]] = seen | links

    def one(self, resource: Json, link: str) -> Json | None:
        """The resource at a link, or None if the link is empty."""
        reply = self.admin.send("GET", resource, link)
        if reply.status_code == 200 and reply.content:
            return dict(reply.json(object_hook=with_id))
        return None

    def id_at(self, resource: Json, link: str) -> Any:
        return (self.one(resource, link) or {}).get("id")

    def ids_at(self, resource: Json, link: str) -> list[Any]:
        return sorted(one["id"] for one in self.admin.all(resource, link))

    def note_with_policies(self, resource: Json, **links: object) -> None:
        """Keeps a resource with its policies, and with what an anonymous caller sees of it."""
        policies = self.admin.all(
            "authz/resourcepolicies/search/resource", uuid=resource["id"], embed=["group", "eperson"]
        )
        rows = []
        for policy in policies:
            principal = policy["_embedded"]["group"] or policy["_embedded"]["eperson"]
            rows.append([policy.get(key) for key in TERMS] + [principal["id"]])
        public = self.anonymous.send("GET", resource)
        shown = stored(public.json()["metadata"]) if public.status_code == 200 else public.status_code
        self.note(resource, policies=sorted(rows), public=shown, **links)

    def file(self, file: Json) -> None:
        md5 = hashlib.md5(self.admin.send("GET", file, "content").content).hexdigest()
        form = self.admin.get(file, "format")["shortDescription"]
        download = self.anonymous.status("HEAD", file, "content")
        # A logo has no number, which DSpace writes as -1.
        if file["sequenceId"] == -1:
            file["sequenceId"] = None
        self.note_with_policies(file, md5=md5, format=form, download=download)

    def container(self, container: Json) -> None:
        is_collection = container["type"] == "collection"
        roles = [*ROLES, *STEPS] if is_collection else ["adminGroup"]
        links = ["parentCommunity", "logo", *roles]
        self.note_with_policies(container, **{link: self.id_at(container, link) for link in links})
        if logo := self.one(container, "logo"):
            self.file(logo)
        if is_collection and (template := self.one(container, "itemtemplate")):
            self.note(template | {"lastModified": "2000-01-01"}, of=container["id"])

    def item(self, item: Json) -> None:
        if ("item", item["id"]) in self.found:
            return
        owner = self.id_at(item, "owningCollection")
        if not owner:
            # It is a draft, which no copy holds.
            return
        bundles = self.admin.all(item, "bundles")
        version = self.one(item, "version")
        lists = {link: self.ids_at(item, link) for link in ["mappedCollections", "relationships"]}
        resolved = self.admin.send("GET", "pid/find", params={"id": item["handle"]}).headers.get("Location", "")
        self.note_with_policies(
            item, owner=owner, submitter=self.id_at(item, "submitter"), resolved=resolved[-36:], **lists
        )
        for bundle in bundles:
            files = self.admin.all(bundle, "bitstreams")
            self.note_with_policies(
                bundle,
                item=item["id"],
                files=[file["id"] for file in files],
                primary=self.id_at(bundle, "primaryBitstream"),
            )
            for file in files:
                self.file(file)
        if version:
            history = self.admin.get(version, "versionhistory")
            self.note(version, item=item["id"], history=history["id"])
            for other in self.admin.all(history, "versions"):
                self.item(self.admin.get(other, "item"))

    def withdrawn(self) -> Iterator[Json]:
        """The withdrawn items, which the list of all items leaves out."""
        asked = {"configuration": "administrativeView", "f.withdrawn": "true,equals", "size": 100}
        pages = 1
        number = 0
        while number < pages:
            results = self.admin.get("discover/search/objects", "", page=number, **asked)["_embedded"]["searchResult"]
            yield from (self.admin.get(hit["_embedded"]["indexableObject"]) for hit in results["_embedded"]["objects"])
            pages = results["page"]["totalPages"]
            number = number + 1

    def read(self) -> Contents:
        admin = self.admin
        for field in admin.all("core/metadatafields"):
            self.note(field, (field["_embedded"]["schema"]["namespace"], field["element"], field["qualifier"]))
        for form in admin.all("core/bitstreamformats"):
            self.note(form, form["shortDescription"])
        for resource in admin.all("core/sites") + admin.all("eperson/epersons"):
            self.note(resource)
        for group in admin.all("eperson/groups"):
            self.note(
                group, members=self.ids_at(group, "epersons") + self.ids_at(group, "subgroups"), called=group["name"]
            )
        for container in admin.all("core/communities") + admin.all("core/collections"):
            self.container(container)
        for item in [*admin.all("core/items"), *self.withdrawn()]:
            self.item(item)
        for relationship in admin.all("core/relationships"):
            items = [relationship["_links"][side]["href"][-36:] for side in ["leftItem", "rightItem"]]
            if all(("item", item) in self.found for item in items):
                self.note(
                    relationship,
                    items=items,
                    label=admin.get(relationship["_links"]["relationshipType"]["href"])["leftwardType"],
                )
        return self.found


def entries_not_in(one: Json, other: Json) -> Json:
    return {key: value for key, value in one.items() if other.get(key) != value}


def differences(source: Contents, copy: Contents) -> Iterator[str]:
    """A line for each thing that the copy lacks, adds or has in another form."""
    for kind, name in source.keys() - copy.keys():
        yield f"{kind} {name}: the copy lacks it"
    for kind, name in copy.keys() - source.keys():
        # An import adds to the registries, and takes nothing away.
        if kind not in REGISTRIES:
            yield f"{kind} {name}: only the copy has it"
    for kind, name in source.keys() & copy.keys():
        original = source[kind, name]
        copied = copy[kind, name]
        for part in original.keys() | copied.keys():
            theirs = original.get(part)
            ours = copied.get(part)
            if isinstance(theirs, dict) and isinstance(ours, dict):
                theirs = entries_not_in(original[part], copied[part])
                ours = entries_not_in(copied[part], original[part])
            if theirs != ours:
                yield f"{kind} {name}: {part} is {ours} in the copy, not {theirs}"


def report(source: Client, copy: Client) -> bool:
    """Prints the differences between two repositories, and returns whether there are any."""
    theirs = Reader(source).read()
    found = sorted(differences(theirs, Reader(copy).read()))
    counts = ", ".join(f"{count} {kind}" for kind, count in Counter(kind for kind, _ in theirs).items())
    print(*found, f"Compared {counts}: {len(found)} differences", sep="\n")
    return bool(found)
