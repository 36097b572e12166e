"""A plain model of who may see what. It never asks the server."""

from collections import defaultdict
from typing import NamedTuple

# Stands for the group Anonymous.
EVERYONE = "everyone"


class Policy(NamedTuple):
    """Its dates are in days from today. Its reason is its description, by which it is known in lists."""

    action: str
    who: str
    start: int | None = None
    end: int | None = None
    reason: str | None = None

    def is_in_force(self):
        return (self.start or 0) <= 0 <= (self.end or 0)


class Model:
    """Objects, people and groups are known by their UUIDs. An anonymous visitor is the person None."""

    def __init__(self):
        self.objects = {}
        # A draft's parent is the collection that it is for.
        self.parent = {}
        self.policies = defaultdict(list)
        self.mapped = defaultdict(set)
        self.groups_of = defaultdict(set)
        # The states of items.
        self.drafts = set()
        self.withdrawn = set()
        self.superseded = set()
        self.undiscoverable = set()
        # The one person in the repository, and the items that name them as an author.
        self.author = None
        self.works_of_author = set()

    def add(self, made, parent, policies=()):
        key = made["id"]
        self.objects[key] = made
        self.parent[key] = parent
        self.policies[key] = list(policies)
        return key

    def kind(self, key):
        return self.objects[key]["type"]

    def of(self, kind, parent=None):
        return {key for key in self.objects if self.kind(key) == kind and parent in (None, self.parent[key])}

    def above(self, key):
        """The object, and all that hold it."""
        return [key, *self.above(self.parent[key])] if key else []

    def within(self, key):
        """The object and all that it holds, oldest first."""
        return [part for part in self.objects if key in self.above(part)]

    def is_in(self, key, items):
        return not items.isdisjoint(self.above(key))

    def principals(self, person):
        found = {person, EVERYONE}
        while more := set().union(*(self.groups_of[member] for member in found)) - found:
            found |= more
        return found

    def has_policy(self, person, key, action):
        held = self.principals(person)
        return any(one.action == action and one.who in held and one.is_in_force() for one in self.policies[key])

    def is_reader(self, person, key):
        return self.has_policy(person, key, "READ") and not self.is_in(key, self.withdrawn)

    def administers(self, person, key):
        return person is not None and any(self.has_policy(person, up, "ADMIN") for up in self.above(key))

    def reads(self, person, key):
        return self.is_reader(person, key) or self.administers(person, key)

    def sees(self, person, key):
        """A file's record also shows to those who read its bundle and its item."""
        if self.reads(person, key):
            return True
        return self.kind(key) == "bitstream" and all(self.is_reader(person, up) for up in self.above(key)[1:3])

    def visible(self, person, keys):
        return sorted(key for key in keys if self.sees(person, key))

    def links(self, key):
        """The targets of each of the object's links to many."""
        links = {
            "subcommunities": self.of("community", key),
            "collections": self.of("collection", key),
            "bundles": self.of("bundle", key),
            "bitstreams": self.of("bitstream", key),
            "mappedItems": self.mapped[key],
            "mappedCollections": {place for place in self.of("collection") if key in self.mapped[place]},
        }
        return {link: targets for link, targets in links.items() if link in self.objects[key]["_links"]}

    def listed(self):
        """The items that searches and other lists offer to their readers."""
        return self.of("item") - self.drafts - self.withdrawn - self.superseded - self.undiscoverable

    def listed_in(self, key):
        places = [place for place in self.of("collection") if key in self.above(place)]
        return self.listed() & set().union(*(self.of("item", place) | self.mapped[place] for place in places))
