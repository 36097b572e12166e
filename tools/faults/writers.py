"""Writers that remember what was acknowledged, and what was cut off and so may have gone either way."""

import random
import time
from collections import Counter
from collections.abc import Callable, Iterator

import requests

from harness import deposits
from harness.builder import Builder, unique
from harness.client import Client, Json, op, values


def bytes_of(name: str) -> bytes:
    """The content of the file with this name. Some files span several chunks of the embedded store."""
    rng = random.Random(name)
    return rng.randbytes(rng.choice([10, 50_000, 50_000, 2_100_000]))


def download(client: Client, file: Json) -> bytes | None:
    """What the server sends for a file, or None if it breaks off, as it does at a missing chunk."""
    try:
        return client.send("GET", file, "content").content
    except requests.RequestException:
        return None


class Writer:
    """A client with objects of its own, and a record of the writes to them that were acknowledged."""

    def __init__(self, admin: Client, seed: int) -> None:
        make = Builder(admin)
        self.admin = admin
        self.rng = random.Random(seed)
        self.collection = make.collection()
        self.item = make.item()
        self.bundle = make.bundle()
        self.counts = Counter[str]()
        self.wrong_replies: list[str] = []
        self.kept: dict[str, Json] = {}
        self.deleted: set[str] = set()
        self.patched: set[str] = set()
        self.deposited: set[str] = set()

    def upload(self) -> None:
        name = unique("file")
        self.kept[name] = Builder(self.admin).file(self.bundle, name, bytes_of(name))

    def delete(self) -> None:
        if not self.kept:
            self.upload()
        name = self.rng.choice(list(self.kept))
        self.admin.delete(self.kept.pop(name))
        self.deleted.add(name)

    def patch(self) -> None:
        word = unique("word")
        self.admin.patch(self.item, *(op("add", f"/metadata/{field}/-", word) for field in ["dc.subject", "dc.type"]))
        self.patched.add(word)

    def deposit(self) -> None:
        title = unique("Work")
        deposits.deposit(self.admin, deposits.complete_draft(self.admin, self.collection, title=title))
        self.deposited.add(title)

    def run_jobs(self) -> None:
        if not Builder(self.admin).run_general_jobs():
            time.sleep(0.02)

    def steps(self) -> list[Callable[[], None]]:
        """The writes to choose from. One that is listed twice is twice as likely."""
        return [self.upload, self.upload, self.delete, self.patch, self.deposit]

    def take_step(self, steps: list[Callable[[], None]]) -> None:
        """Takes one of the steps, and counts how it ended."""
        step = self.rng.choice(steps)
        try:
            step()
            self.counts[step.__name__] += 1
        except requests.RequestException as error:
            # A refused connection only means that the server was killed between two requests.
            if "refused" not in str(error):
                self.counts["cut off"] += 1
        except AssertionError as error:
            self.wrong_replies.append(str(error))

    def faults(self, items: list[Json]) -> Iterator[str]:
        """A line for each acknowledged write that is lost, and for each write that is half done.

        `items` are all of the archive's, each with its collection.
        """
        yield from self.wrong_replies
        yield from self.faults_of_files()
        yield from self.faults_of_patches()
        yield from self.faults_of_deposits(items)

    def faults_of_files(self) -> Iterator[str]:
        files = {file["name"]: file for file in self.admin.all(self.bundle, "bitstreams")}
        for name in self.kept.keys() - files.keys():
            yield f"the file {name} is lost"
        for name in self.deleted & files.keys():
            yield f"the file {name} is back"
        for name, file in files.items():
            if download(self.admin, file) != bytes_of(name):
                yield f"the file {name} is not whole"

    def faults_of_patches(self) -> Iterator[str]:
        item = self.admin.get(self.item)
        for word in self.patched - set(values(item, "dc.subject")):
            yield f"the patch {word} is lost"
        if values(item, "dc.subject") != values(item, "dc.type"):
            yield "a patch is half done"

    def faults_of_deposits(self, items: list[Json]) -> Iterator[str]:
        admin = self.admin
        archived = [item for item in items if item["_embedded"]["owningCollection"]["id"] == self.collection["id"]]
        for title in self.deposited - {item["name"] for item in archived}:
            yield f"the deposit {title} is lost"
        anonymous = Client(admin.server_url)
        for item in archived:
            bundles = {bundle["name"]: bundle for bundle in anonymous.all(item, "bundles")}
            file = anonymous.all(bundles["ORIGINAL"], "bitstreams")[0]
            is_whole = download(anonymous, file) == b"the work"
            has_no_draft = admin.status("GET", f"{deposits.DRAFTS}/search/item?uuid={item['id']}") == 204
            if not (is_whole and has_no_draft):
                yield f"the deposit {item['name']} is half done"
        found = anonymous.get("discover/search/objects", scope=self.collection["id"])["_embedded"]["searchResult"]
        if found["page"]["totalElements"] != len(archived):
            yield "search does not agree with the archive"
