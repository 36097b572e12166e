"""Common steps on items, their files and their versions."""

import requests

from harness import deposits
from harness.builder import unique
from harness.client import op, require_status


def withdraw(client, item, withdrawn=True, status=200):
    return client.patch(item, op("replace", "/withdrawn", withdrawn), status=status)


def move(client, item, collection, status=200, **parameters):
    """Gives an item another owning collection."""
    return client.expect(status, "PUT", item, "owningCollection", uris=[collection], params=parameters)


def features(client, resource, **asked):
    """The names of the features that the client may use on a resource."""
    found = client.all("authz/authorizations/search/object", uri=client.url(resource), embed="feature", **asked)
    return {one["_embedded"]["feature"]["id"] for one in found}


def content(client, file):
    """A file's bytes. At the edge, those of a large file are in the bucket."""
    reply = client.send("GET", file, "content")
    if reply.status_code == 302:
        reply = requests.get(reply.headers["Location"])
    require_status(reply, 200)
    return reply.content


def files_in(client, item, bundle="ORIGINAL"):
    """The files in an item's bundle of this name."""
    found = [one for one in client.all(item, "bundles") if one["name"] == bundle]
    return client.all(found[0], "bitstreams") if found else []


def archived(make, collection=None, *more):
    """An item that came through the forms, so that a new version of it is complete."""
    draft = deposits.complete_draft(make.admin, collection or make.collection(), *more, title=unique("Work"))
    item = make.admin.get(draft, "item")
    deposits.deposit(make.admin, draft)
    return make.admin.get(item)


def archive_version(client, version):
    """Deposits a new version's draft, and returns its item."""
    item = client.get(version, "item")
    deposits.deposit(client, client.get(f"{deposits.DRAFTS}/search/item", uuid=item["id"]))
    return client.get(item)


def follow(admin, records=None, after=0):
    """Reads the sequence of changes from a position on. Returns the live records by id, and the new position."""
    records = dict(records or {})
    while True:
        page = admin.get("transfer/changes", after=after)
        records |= {record["id"]: record for record in page["records"]}
        after = page["position"]
        if not page["remaining"]:
            return {name: record for name, record in records.items() if not record.get("isDeleted")}, after


def downloads(admin, file):
    """How often the file was downloaded, by its usage report."""
    return admin.get(f"statistics/usagereports/{file['id']}_TotalVisits")["points"][0]["values"]["views"]
