"""The same generated records in any server, and a sample of them to ask for."""

import random
import re
from dataclasses import dataclass
from typing import Any

from harness.builder import PASSWORD, Builder
from harness.client import Client, Json, entries, op, values
from harness.servers import demo, login_from_environment

# The items that requests ask for.
SAMPLE = 2000
# The items that get a file and a thumbnail.
WITH_FILES = 100
COLLECTIONS = 100
GROUPS = 20
PEOPLE = 60
# The people in each group.
MEMBERS = 25
READER = "reader@example.org"


@dataclass
class Catalogue:
    """A filled server, with its clients and the records that requests name."""

    make: Builder
    anonymous: Client
    reader: Client
    size: int
    items: list[Json]
    with_files: list[Json]
    groups: list[Json]
    # Drawn from titles, so that common words are searched for as often as they are used.
    words: list[list[str]]
    # Where the benchmark's writes go.
    inbox: Json


def found(client: Client, **parameters: Any) -> Json:
    """The result of a search, without its facets."""
    return dict(client.get("discover/search/objects", **parameters)["_embedded"]["searchResult"])


def count(client: Client, **parameters: object) -> int:
    """The number of items that a search finds."""
    return int(found(client, size=1, dsoType="item", **parameters)["page"]["totalElements"])


def sample(client: Client, size: int) -> list[Json]:
    """About SAMPLE items, in pages spread over the order of titles. That order is unrelated to the database's own."""
    pages = range(0, size // 100, max(1, size // SAMPLE))
    items = [one for page in pages for one in entries(client.get("discover/browses/title/items", page=page, size=100))]
    return [item for item in items if "fictional" in str(values(item, "dc.description.abstract"))]


def populate(make: Builder, items: list[Json]) -> None:
    """Adds what `carrel demo` does not make: more collections, files for these items, and people in groups."""
    community = make.community(title="More collections")
    rng = random.Random(1)
    for number in range(COLLECTIONS):
        make.collection(community, f"Collection {number}" if number else "Inbox")
    for item in items:
        make.file(make.bundle(item), "paper.txt")
        make.file(make.bundle(item, "THUMBNAIL"), "paper.txt.jpg")
    people = [make.person() for _ in range(PEOPLE)]
    for number in range(GROUPS):
        group = make.group(name=f"Readers {number}")
        make.admin.expect(204, "POST", group, "epersons", uris=rng.sample(people, MEMBERS))
    reader = make.admin.create("eperson/epersons", body={"email": READER, "canLogIn": True})
    make.admin.patch(reader, op("add", "/password", {"new_password": PASSWORD}))
    make.join(group, reader)


def load(url: str, size: int) -> Catalogue:
    """Fills a server that is empty. One that an earlier run filled is used as it is."""
    email, password = login_from_environment()
    anonymous = Client(url)
    if not count(anonymous):
        ended = demo(url, "--items", size, "--no-files", "--email", email, "--password", password)
        if ended.returncode:
            raise RuntimeError(ended.stderr)
    if count(anonymous, query="fictional") != size:
        raise RuntimeError(f"{url} is not empty, and does not hold the {size:,} generated items")
    make = Builder(Client(url).log_in(email, password))
    items = sample(anonymous, size)
    if not make.admin.all("eperson/epersons/search/byMetadata", query=READER):
        populate(make, items[:: len(items) // WITH_FILES])
    random.Random(1).shuffle(items)
    has_files = {"f.has_content_in_original_bundle": "true,equals"}
    with_files = found(anonymous, query="fictional", size=WITH_FILES, **has_files)
    return Catalogue(
        make=make,
        anonymous=anonymous,
        reader=Client(url).log_in(READER, PASSWORD),
        size=size,
        items=items,
        with_files=[hit["_embedded"]["indexableObject"] for hit in entries(with_files)],
        groups=make.admin.all("eperson/groups/search/byMetadata", query="Readers"),
        words=[re.findall(r"\w{4,}", values(item, "dc.title")[0]) for item in items],
        inbox=next(one for one in anonymous.all("core/collections") if one["name"] == "Inbox"),
    )
