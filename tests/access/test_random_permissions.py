"""Random groups, policies, dates and moves, with every read path held against a plain model of who may see what."""

import random
from collections import defaultdict

import pytest

from harness.builder import day
from harness.client import entries, ids
from support.records import features, move, withdraw
from support.search import facets, hits, search

EVERYONE = "everyone"


class Repository:
    """Makes each change on the server, and notes it in plain dictionaries."""

    def __init__(self, make, rng):
        self.make = make
        self.admin = make.admin
        self.rng = rng
        self.objects = {}
        self.parent = {}
        self.withdrawn = set()
        self.policies = defaultdict(dict)
        self.mapped = defaultdict(set)
        self.groups_of = defaultdict(set)
        self.users = [make.user() for _ in range(3)]
        self.groups = [make.group() for _ in range(4)]
        top = self.add("community", None)
        for community in [top, self.add("community", top), self.add("community", None)]:
            collection = self.add("collection", community)
            for _ in range(2):
                bundle = self.add("bundle", self.add("item", collection))
                self.add("file", bundle)
                self.add("file", bundle)

    def add(self, kind, parent):
        made = getattr(self.make, kind)(self.objects.get(parent))
        self.objects[made["id"]] = made
        self.parent[made["id"]] = parent
        [policy] = self.make.policies(made, "READ")
        self.policies[made["id"]][policy["id"]] = ("READ", EVERYONE, None, None)
        return made["id"]

    def of(self, kind, parent=None):
        return {
            key for key, made in self.objects.items() if made["type"] == kind and parent in (None, self.parent[key])
        }

    def pick(self, *kinds):
        return self.rng.choice([key for key, made in self.objects.items() if not kinds or made["type"] in kinds])

    def above(self, key):
        return [key, *self.above(self.parent[key])] if key else []

    def change(self):
        changes = (
            [self.grant] * 5
            + [self.revoke] * 4
            + [self.join, self.join, self.leave, self.move, self.map, self.withdraw]
        )
        self.rng.choice(changes)()

    def grant(self):
        key = self.pick()
        action = self.rng.choice(["READ"] * 5 + ["ADMIN", "WRITE"])
        everyone = [self.make.anonymous_group] * 2 if action == "READ" else []
        who = self.rng.choice([*self.groups, *(user.person for user in self.users), *everyone])
        start, end = self.rng.choice([(None, None)] * 3 + [(-2, None), (2, None), (None, -2), (None, 2), (0, 0)])
        if not self.withdrawn & set(self.above(key)):
            dates = {name: day(days) for name, days in [("startDate", start), ("endDate", end)] if days is not None}
            policy = self.make.policy(self.objects[key], action, who, **dates)
            self.policies[key][policy["id"]] = (action, EVERYONE if who in everyone else who["id"], start, end)

    def revoke(self):
        if policies := self.policies[self.pick()]:
            number = self.rng.choice(list(policies))
            self.admin.delete(f"authz/resourcepolicies/{number}")
            del policies[number]

    def join(self):
        place = self.rng.randrange(len(self.groups))
        member = self.rng.choice([*self.groups[:place], *(user.person for user in self.users)])
        self.make.join(self.groups[place], member)
        self.groups_of[member["id"]].add(self.groups[place]["id"])

    def leave(self):
        group = self.rng.choice(self.groups)
        person = self.rng.choice(self.users).person
        self.admin.delete(group, f"epersons/{person['id']}")
        self.groups_of[person["id"]].discard(group["id"])

    def move(self):
        item = self.pick("item")
        target = self.pick("collection")
        if self.parent[item] != target and item not in self.withdrawn:
            move(self.admin, self.objects[item], self.objects[target])
            self.parent[item] = target
            self.mapped[target].discard(item)

    def map(self):
        item = self.pick("item")
        target = self.pick("collection")
        if self.parent[item] != target:
            self.admin.expect(204, "POST", self.objects[item], "mappedCollections", uris=[self.objects[target]])
            self.mapped[target].add(item)

    def withdraw(self):
        item = self.pick("item")
        self.withdrawn ^= {item}
        withdraw(self.admin, self.objects[item], item in self.withdrawn)

    def principals(self, member):
        return {member, EVERYONE}.union(*(self.principals(group) for group in self.groups_of[member]))

    def has_policy(self, person, key, wanted):
        if wanted == "READ" and self.withdrawn & set(self.above(key)):
            return False
        held = [
            terms[2:]
            for terms in self.policies[key].values()
            if terms[0] == wanted and terms[1] in self.principals(person)
        ]
        return any((start or 0) <= 0 <= (end or 0) for start, end in held)

    def reads(self, person, key):
        return self.has_policy(person, key, "READ") or any(
            self.has_policy(person, up, "ADMIN") for up in self.above(key)
        )

    def sees(self, person, key):
        is_file = self.objects[key]["type"] == "bitstream"
        return (
            self.reads(person, key)
            or is_file
            and all(self.has_policy(person, up, "READ") for up in self.above(key)[1:3])
        )

    def links(self, key):
        below = {
            "subcommunities": "community",
            "collections": "collection",
            "bundles": "bundle",
            "bitstreams": "bitstream",
        }
        links = {link: self.of(kind, key) for link, kind in below.items()}
        links |= {
            "mappedItems": set(self.mapped[key]),
            "mappedCollections": {c for c in self.of("collection") if key in self.mapped[c]},
        }
        return {link: targets for link, targets in links.items() if link in self.objects[key]["_links"]}

    def listed_in(self, key):
        places = [place for place in self.of("collection") if key in self.above(place)]
        return set().union(*(self.of("item", place) | self.mapped[place] for place in places)) - self.withdrawn


def check(repository, client):
    person = client.person.get("id")
    refusal = 403 if client.person else 401

    def visible(keys):
        return sorted(key for key in keys if repository.sees(person, key))

    for kind, path in [("community", "core/communities"), ("collection", "core/collections")]:
        assert sorted(ids(client.all(path))) == visible(repository.of(kind))
    found = search(client, dsoType="item")
    items = visible(repository.of("item") - repository.withdrawn)
    assert sorted(ids(hits(found))) == sorted(ids(client.all("discover/browses/title/items"))) == items
    assert sum(facets(found)["has_content_in_original_bundle"].values()) == len(items)
    for key, made in repository.objects.items():
        reads = repository.reads(person, key)
        links = repository.links(key)
        reply = client.send("GET", made, params={"embed": [*links, "owningCollection", "item", "bundle"]})
        assert reply.status_code == (200 if repository.sees(person, key) or key in repository.withdrawn else refusal)
        if made["type"] == "bitstream":
            assert client.status("GET", made, "content") == (200 if reads else refusal)
            assert features(client, made, feature="canDownload") == ({"canDownload"} if reads else set())
        if not reads:
            assert {client.status("GET", made, link) for link in links} <= {refusal}
            assert "_embedded" not in reply.json()
            continue
        embedded = reply.json().get("_embedded", {})
        for link, targets in links.items():
            assert sorted(ids(entries(embedded[link]))) == sorted(ids(client.all(made, link))) == visible(targets)
            assert client.get(made, link, size=1)["page"]["totalElements"] == len(visible(targets))
        if made["type"] in ("community", "collection"):
            assert reply.json()["archivedItemsCount"] == len(visible(repository.listed_in(key)))
            in_scope = search(client, scope=key, dsoType="item")
            assert sorted(ids(hits(in_scope))) == visible(repository.listed_in(key))
        else:
            assert [embedded[link]["id"] for link in embedded if link not in links] == visible([repository.parent[key]])


@pytest.mark.parametrize("seed", range(3))
def test_every_read_path_agrees_with_the_model(start, seed):
    server = start()
    repository = Repository(server.builder(), random.Random(seed))
    for _ in range(4):
        for _ in range(25):
            repository.change()
        for client in [server.client(), *repository.users]:
            check(repository, client)
