"""Makes random changes to a repository, each on the server and in the model."""

from harness import deposits
from harness.builder import day
from harness.client import op
from support.access_model import EVERYONE, Model, Policy
from support.records import files_in, move, withdraw

OPEN = [Policy("READ", EVERYONE)]
# The days from today on which a policy starts and ends.
PERIODS = [(None, None)] * 3 + [(-2, None), (2, None), (None, -2), (None, 2), (0, 0)]
# With these fields and a file, a new version is ready to deposit.
WORK = {"dc_date_issued": "2024", "dc_type": "Thesis"}


def date(days):
    return None if days is None else day(days)


class Changes:
    """A small repository with three users and four groups. A step that does not fit the state does nothing."""

    def __init__(self, make, rng):
        self.make = make
        self.admin = make.admin
        self.rng = rng
        self.model = Model()
        self.objects = self.model.objects
        # The original of each object in the draft of a new version, and the first version of each later one.
        self.original = {}
        self.first_version = {}
        # The files that were moved into a draft, which keep their own policies.
        self.moved = set()
        self.reasons = 0
        self.users = [make.user() for _ in range(3)]
        self.fill()

        # The first group is a role in a collection, and the first user administers that collection.
        self.home = self.pick("collection")
        self.groups = [make.role(self.objects[self.home], "submittersGroup"), *(make.group() for _ in range(3))]
        self.add_policy(self.home, "ADMIN", self.users[0].person)

    def fill(self):
        top = self.add(self.make.community, None)
        for community in [top, self.add(self.make.community, top), self.add(self.make.community, None)]:
            collection = self.add(self.make.collection, community)
            for _ in range(2):
                work = self.make.entity("Publication", self.objects[collection], **WORK)
                self.model.works_of_author.add(self.model.add(work, collection, OPEN))
                bundle = self.add(self.make.bundle, work["id"])
                self.add(self.make.file, bundle)
                self.add(self.make.file, bundle)
        author = self.make.entity("Person", self.objects[collection])
        self.model.author = self.model.add(author, collection, OPEN)
        for work in self.model.works_of_author:
            self.make.relate(self.objects[work], "isAuthorOfPublication", author)

    def add(self, create, parent):
        return self.model.add(create(self.objects.get(parent)), parent, OPEN)

    def pick(self, *kinds):
        """Any object of these kinds, but for the author and what is in a draft."""
        left_out = self.model.drafts | {self.model.author}
        keys = [key for key in self.objects if not kinds or self.model.kind(key) in kinds]
        return self.rng.choice([key for key in keys if not self.model.is_in(key, left_out)] or [None])

    def pick_draft(self):
        return self.rng.choice([key for key in self.objects if key in self.model.drafts] or [None])

    def principal(self, who):
        return EVERYONE if who == self.make.anonymous_group else who["id"]

    def change(self):
        weights = {
            self.grant: 10,
            self.revoke: 8,
            self.open_to_group: 2,
            self.join: 4,
            self.leave: 2,
            self.join_role: 2,
            self.move_item: 2,
            self.map: 2,
            self.withdraw: 3,
            self.hide: 2,
            self.begin_version: 2,
            self.begin_draft: 1,
            self.move_file: 3,
            self.deposit: 3,
            self.delete_and_restore: 2,
        }
        [step] = self.rng.choices(list(weights), list(weights.values()))
        step()

    def add_policy(self, key, action, who, start=None, end=None):
        # The type is only a label, and must make no difference.
        label = self.rng.choice(["TYPE_CUSTOM", "TYPE_INHERITED"])
        self.reasons += 1
        reason = f"Reason {self.reasons}"
        terms = {"startDate": date(start), "endDate": date(end), "description": reason, "policyType": label}
        self.make.policy(self.objects[key], action, who, **terms)
        self.model.policies[key].append(Policy(action, self.principal(who), start, end, reason))

    def grant(self):
        key = self.pick()
        action = self.rng.choice(["READ"] * 5 + ["ADMIN", "WRITE"])
        everyone = [self.make.anonymous_group] * 3 if action == "READ" else []
        who = self.rng.choice([*self.groups, *(user.person for user in self.users), *everyone])
        if not self.model.is_in(key, self.model.withdrawn):
            self.add_policy(key, action, who, *self.rng.choice(PERIODS))

    def revoke(self):
        key = self.pick()
        if self.model.policies[key]:
            chosen = self.rng.choice(self.model.policies[key])
            self.remove_policies(key, chosen.action, chosen.reason)

    def remove_policies(self, key, action, reason):
        for stored in self.make.policies(self.objects[key]):
            if (stored["action"].removeprefix("WITHDRAWN_"), stored["description"]) == (action, reason):
                self.admin.delete(stored)
        policies = self.model.policies
        policies[key] = [one for one in policies[key] if (one.action, one.reason) != (action, reason)]

    def open_to_group(self):
        """Leaves an item to one group, which may have Anonymous in it now or later."""
        item = self.pick("item")
        if item not in self.model.withdrawn:
            self.remove_policies(item, "READ", None)
            self.add_policy(item, "READ", self.rng.choice(self.groups))

    def pick_member(self, place):
        """A group holds only earlier groups, so there is no cycle."""
        people = [user.person for user in self.users]
        return self.rng.choice([*self.groups[:place], *people, *[self.make.anonymous_group] * 2])

    def join(self):
        place = self.rng.randrange(len(self.groups))
        member = self.pick_member(place)
        self.make.join(self.groups[place], member)
        self.model.groups_of[self.principal(member)].add(self.groups[place]["id"])

    def leave(self):
        place = self.rng.randrange(len(self.groups))
        member = self.pick_member(place)
        link = "subgroups" if member["type"] == "group" else "epersons"
        self.admin.delete(self.groups[place], f"{link}/{member['id']}")
        self.model.groups_of[self.principal(member)].discard(self.groups[place]["id"])

    def join_role(self):
        """The collection's administrator tries to join its role. That must give no right beyond their reach."""
        person = self.users[0].person
        role = self.groups[0]
        status = self.users[0].status("POST", role, "epersons", uris=[person])
        assert status in (204, 403)
        if status == 204:
            # Those who are in the role are also in the groups above it, and everyone is in Anonymous anyway.
            gained = self.model.principals(role["id"]) - self.model.principals(None)
            reached = [key for key in self.objects if any(one.who in gained for one in self.model.policies[key])]
            assert all(self.model.administers(person["id"], key) for key in [self.home, *reached])
            self.model.groups_of[person["id"]].add(role["id"])

    def move_item(self):
        item = self.pick("item")
        target = self.pick("collection")
        if self.model.parent[item] != target and item not in self.model.withdrawn:
            move(self.admin, self.objects[item], self.objects[target])
            self.model.parent[item] = target
            self.model.mapped[target].discard(item)

    def map(self):
        item = self.pick("item")
        target = self.pick("collection")
        if self.model.parent[item] != target:
            self.admin.expect(204, "POST", self.objects[item], "mappedCollections", uris=[self.objects[target]])
            self.model.mapped[target].add(item)

    def withdraw(self):
        # It often takes an item whose next version is a draft.
        originals = [self.original[key] for key in self.objects if key in self.model.drafts and key in self.original]
        item = self.rng.choice([self.pick("item"), *originals])
        self.model.withdrawn ^= {item}
        withdraw(self.admin, self.objects[item], item in self.model.withdrawn)

    def hide(self):
        item = self.pick("item")
        self.model.undiscoverable ^= {item}
        self.admin.patch(self.objects[item], op("replace", "/discoverable", item not in self.model.undiscoverable))

    def versions_of(self, item):
        first = self.first_version.get(item, item)
        return {first} | {later for later, of_later in self.first_version.items() if of_later == first}

    def begin_version(self):
        model = self.model
        item = self.pick("item")
        if self.versions_of(item) & model.drafts:
            return
        made = self.admin.get(self.make.version(self.objects[item]), "item")
        copy = model.add(made, model.parent[item])
        model.drafts.add(copy)
        self.first_version[copy] = self.first_version.get(item, item)
        for state in [model.undiscoverable, model.works_of_author]:
            if item in state:
                state.add(copy)
        self.add_parts(copy)
        self.original |= dict(zip(self.parts_on_server(copy), self.parts_on_server(item), strict=True))
        self.original[copy] = item

    def parts_on_server(self, item):
        """Each bundle and file of an item by its UUID, with its parent. A copy has them in the same order."""
        parts = {}
        for bundle in self.admin.all(self.objects[item], "bundles"):
            parts[bundle["id"]] = (bundle, item)
            parts |= {file["id"]: (file, bundle["id"]) for file in self.admin.all(bundle, "bitstreams")}
        return parts

    def add_parts(self, draft):
        """Notes the bundles and files that the server has made in a draft. They have no readers yet."""
        for key, (made, parent) in self.parts_on_server(draft).items():
            if key not in self.objects:
                self.model.add(made, parent)

    def begin_draft(self):
        collection = self.pick("collection")
        draft = deposits.complete_draft(self.admin, self.objects[collection])
        item = self.model.add(self.admin.get(draft, "item"), collection)
        self.model.drafts.add(item)
        self.add_parts(item)

    def move_file(self):
        """Moves a file into a draft if there is one, and else into any bundle. It keeps its policies."""
        file = self.pick("bitstream")
        in_draft = [key for key in self.model.within(self.pick_draft()) if self.model.kind(key) == "bundle"]
        bundle = in_draft[0] if in_draft else self.pick("bundle")
        if file and "LICENSE" not in (self.objects[key]["name"] for key in [bundle, self.model.parent[file]]):
            self.admin.expect(200, "PUT", self.objects[file], "bundle", uris=[self.objects[bundle]])
            self.model.parent[file] = bundle
            if in_draft:
                self.moved.add(file)

    def deposit(self):
        item = self.pick_draft()
        if not item:
            return
        draft = self.admin.get(f"{deposits.DRAFTS}/search/item", uuid=item)
        if not files_in(self.admin, self.objects[item]) or self.rng.random() < 0.3:
            deposits.attach(self.admin, draft)
        if not draft["sections"]["license"]["granted"]:
            self.admin.patch(draft, deposits.GRANT)
        self.add_parts(item)
        deposits.deposit(self.admin, draft)

        self.model.drafts.remove(item)
        self.objects[item] = self.admin.get(self.objects[item])
        self.settle_policies(item)
        for current in self.versions_of(item) - self.model.superseded - {item}:
            self.supersede(current, item)

    def settle_policies(self, item):
        """A copy gets what its original has now. Any other new part gets the readers of its item."""
        policies = self.model.policies
        policies[item] = self.policies_of_original(item) if item in self.original else list(OPEN)
        for part in self.model.within(item):
            if part in self.moved:
                self.moved.remove(part)
            elif part in self.original:
                policies[part] = self.policies_of_original(part)
            elif part != item:
                policies[part] = [one._replace(reason=None) for one in policies[item] if one.action == "READ"]

    def policies_of_original(self, copy):
        """An original that is withdrawn passes on no readers."""
        original = self.original[copy]
        is_withdrawn = self.model.is_in(original, self.model.withdrawn)
        return [one for one in self.model.policies[original] if not (is_withdrawn and one.action == "READ")]

    def supersede(self, old, new):
        self.model.superseded.add(old)
        for collection, items in self.model.mapped.items():
            if old in items and collection != self.model.parent[new]:
                items.remove(old)
                items.add(new)

    def delete_and_restore(self):
        """While it is in the trash, nobody finds any of it. It comes back as it was, so the model stays the same."""
        key = self.pick(self.rng.choice(["community", "collection", "item", "item", "bundle", "bitstream"]))
        if not key:
            return
        self.admin.delete(self.objects[key])
        if self.rng.random() < 0.5:
            self.run_jobs()
        for part in self.model.within(key):
            client = self.rng.choice([self.admin, *self.users])
            link = "content" if self.model.kind(part) == "bitstream" else ""
            assert client.status("GET", self.objects[part], link) == 404
        while not self.admin.send("POST", f"system/trash/{key}/restore").json()["isFinished"]:
            pass

    def run_jobs(self):
        while self.make.run_general_jobs():
            pass
