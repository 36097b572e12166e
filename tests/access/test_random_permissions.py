"""Random changes, with every read path held against a plain model of who may see what.

PERMISSION_SEEDS=100 tries more seeds than the usual few.
"""

import os
import random

import pytest
from sickle import Sickle
from sickle.oaiexceptions import NoRecordsMatch

from harness.client import entries, ids
from support import pages
from support.access_model import EVERYONE
from support.random_changes import Changes
from support.records import features
from support.search import facets, hits, search

SEEDS = range(int(os.environ.get("PERMISSION_SEEDS", "3")))


def check_lists(model, client, person):
    for kind, path in [("community", "core/communities"), ("collection", "core/collections")]:
        assert sorted(ids(client.all(path))) == model.visible(person, model.of(kind))
    found = search(client, dsoType="item")
    items = model.visible(person, model.listed())
    assert sorted(ids(hits(found))) == sorted(ids(client.all("discover/browses/title/items"))) == items
    assert sum(facets(found)["has_content_in_original_bundle"].values()) == len(items)


def check_object(model, client, person, key):
    made = model.objects[key]
    refusal = 403 if person else 401
    reads = model.reads(person, key)
    links = model.links(key)
    reply = client.send("GET", made, params={"embed": [*links, "owningCollection", "item", "bundle"]})
    assert reply.status_code == (200 if model.sees(person, key) or key in model.withdrawn else refusal)
    if made["type"] == "bitstream":
        assert client.status("GET", made, "content") == (200 if reads else refusal)
        assert features(client, made, feature="canDownload") == ({"canDownload"} if reads else set())
    if key in model.withdrawn:
        assert (made["name"] in reply.text) == (reads or model.has_policy(person, key, "READ"))
    if not reads:
        assert {client.status("GET", made, link) for link in links} <= {refusal}
        assert "_embedded" not in reply.json()
    elif key not in model.drafts:
        check_links(model, client, person, key, reply.json())


def check_links(model, client, person, key, shown):
    made = model.objects[key]
    links = model.links(key)
    embedded = shown.get("_embedded", {})
    for link, targets in links.items():
        visible = model.visible(person, targets)
        assert sorted(ids(entries(embedded[link]))) == sorted(ids(client.all(made, link))) == visible
        assert client.get(made, link, size=1)["page"]["totalElements"] == len(visible)
    if made["type"] in ("community", "collection"):
        listed = model.visible(person, model.listed_in(key))
        assert shown["archivedItemsCount"] == len(listed)
        assert sorted(ids(hits(search(client, scope=key, dsoType="item")))) == listed
    else:
        parents = [embedded[link]["id"] for link in embedded if link not in links]
        assert parents == model.visible(person, [model.parent[key]])


def check_policy_lists(model, client, person, anonymous_group):
    """A member learns the reason for a group's policy only while they may read its object."""
    readable = [policy for key in model.objects if model.reads(person, key) for policy in model.policies[key]]
    for group in model.principals(person) - {person}:
        uuid = anonymous_group["id"] if group == EVERYONE else group
        shown = {policy["description"] for policy in client.all("authz/resourcepolicies/search/group", uuid=uuid)}
        assert shown - {None} == {policy.reason for policy in readable if policy.who == group} - {None}


def check_harvest(model, client):
    """OAI-PMH offers the works that a visitor would find, and of those the files that a visitor may download."""
    try:
        records = list(Sickle(f"{client.server_url}/oai/request").ListRecords(metadataPrefix="ore"))
    except NoRecordsMatch:
        records = []
    offered = {record.header.identifier.split(":")[-1]: record.raw for record in records if not record.deleted}
    works = model.visible(None, model.listed() - {model.author})
    assert sorted(offered) == sorted(model.objects[work]["handle"] for work in works)
    named = "".join(offered.values())
    for file in model.of("bitstream"):
        bundle, item = model.above(file)[1:3]
        is_open = item in works and model.reads(None, bundle) and model.reads(None, file)
        assert (file in named) == (is_open and model.objects[bundle]["name"] == "ORIGINAL")


def check_authors_page(model, client):
    shown = str(pages.page(client, f"/items/{model.author}"))
    named = sorted(item for item in model.of("item") - {model.author} if item in shown)
    assert named == model.visible(None, model.listed() & model.works_of_author)


def check(changes, visitor):
    model = changes.model
    for client in [visitor, *changes.users]:
        person = client.person.get("id")
        check_lists(model, client, person)
        for key in model.objects:
            check_object(model, client, person, key)
        if person:
            check_policy_lists(model, client, person, changes.make.anonymous_group)
    check_harvest(model, visitor)
    check_authors_page(model, visitor)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_read_path_agrees_with_the_model(start, seed):
    server = start()
    changes = Changes(server.builder(), random.Random(seed))
    for _ in range(3):
        for _ in range(40):
            changes.change()
        # Jobs bring OAI-PMH up to date once Anonymous has joined or left a group.
        changes.run_jobs()
        check(changes, server.client())
