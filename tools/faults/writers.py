"""Writers that remember what was acknowledged, and what was cut off and so may have gone either way."""

import random
import time
from collections import Counter
from collections.abc import Callable, Iterator

import requests

from harness import deposits
from harness.builder import Builder, unique
from harness.client import Client, Json, op, require_status, values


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


def entry_of(resource: Json) -> str:
    return f"system/trash/{resource['id']}"


def bring_back(admin: Client, resource: Json) -> bool:
    """Restores all of something from the trash. Returns whether the trash had it."""
    reply = admin.send("POST", entry_of(resource), "restore")
    if reply.status_code == 404:
        return False
    if reply.status_code == 202:
        bring_back(admin, resource)
    else:
        require_status(reply, 200)
    return True


class Writer:
    """A client with objects of its own, and a record of the writes to them that were acknowledged."""

    def __init__(self, admin: Client, seed: int) -> None:
        make = Builder(admin)
        self.admin = admin
        self.rng = random.Random(seed)
        self.collection = make.collection()
        self.item = make.item()
        self.bundle = make.bundle()
        # A collection that goes into the trash and comes back, which takes several transactions each way.
        self.shelf = make.collection()
        self.shelved = [self.add_file(make.bundle(make.item(self.shelf))) for _ in range(2)]
        # None stands for a deletion or a restore that was cut off.
        self.is_shelf_trashed: bool | None = False
        self.counts = Counter[str]()
        self.wrong_replies: list[str] = []
        self.kept: dict[str, Json] = {}
        self.trashed: dict[str, Json] = {}
        self.discarded: dict[str, Json] = {}
        # Files whose deletion or restore was cut off. Each must be in its bundle or in the trash.
        self.unsettled: dict[str, Json] = {}
        self.patched: set[str] = set()
        self.deposited: set[str] = set()

    def add_file(self, bundle: Json) -> Json:
        name = unique("file")
        return Builder(self.admin).file(bundle, name, bytes_of(name))

    def upload(self) -> None:
        file = self.add_file(self.bundle)
        self.kept[file["name"]] = file

    def delete(self) -> None:
        if not self.kept:
            self.upload()
        name = self.rng.choice(list(self.kept))
        self.unsettled[name] = self.kept.pop(name)
        self.admin.delete(self.unsettled[name])
        self.trashed[name] = self.unsettled.pop(name)

    def pick_trashed(self) -> str:
        if not self.trashed:
            self.delete()
        return self.rng.choice(list(self.trashed))

    def restore(self) -> None:
        name = self.pick_trashed()
        self.unsettled[name] = self.trashed.pop(name)
        self.admin.expect(200, "POST", entry_of(self.unsettled[name]), "restore")
        self.kept[name] = self.unsettled.pop(name)

    def discard(self) -> None:
        """Lets an entry of the trash expire, so that the jobs have bytes to remove."""
        name = self.pick_trashed()
        file = self.trashed.pop(name)
        self.admin.delete(entry_of(file))
        self.discarded[name] = file

    def delete_or_restore_collection(self) -> None:
        was_trashed = self.is_shelf_trashed
        self.is_shelf_trashed = None
        if was_trashed is False:
            self.admin.delete(self.shelf)
            self.is_shelf_trashed = True
        else:
            had_entry = bring_back(self.admin, self.shelf)
            self.is_shelf_trashed = False
            if was_trashed and not had_entry:
                raise AssertionError(f"the collection {self.shelf['name']} is not in the trash")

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
        usual = [self.upload, self.upload, self.delete, self.patch, self.deposit]
        return [*usual, *usual, self.restore, self.discard, self.delete_or_restore_collection]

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
        yield from self.faults_of_trash()
        yield from self.faults_of_files()
        yield from self.faults_of_patches()
        yield from self.faults_of_deposits(items)

    def faults_of_trash(self) -> Iterator[str]:
        """This brings everything back, so that its bytes are checked with those of the other files."""
        for name, file in self.trashed.items():
            if self.admin.status("GET", file) != 404:
                yield f"the file {name} is back"
            elif not bring_back(self.admin, file):
                yield f"the file {name} is not in the trash"
        for name, file in self.unsettled.items():
            if self.admin.status("GET", file) == self.admin.status("GET", entry_of(file)):
                yield f"the deletion or the restore of {name} is half done"
            bring_back(self.admin, file)
        for name, file in self.discarded.items():
            if self.admin.status("GET", file) != 404 or bring_back(self.admin, file):
                yield f"the file {name} is back"
        had_entry = bring_back(self.admin, self.shelf)
        if self.is_shelf_trashed not in (None, had_entry):
            yield f"the last deletion or restore of {self.shelf['name']} is lost"

    def faults_of_files(self) -> Iterator[str]:
        files = {file["name"]: file for file in self.admin.all(self.bundle, "bitstreams")}
        for name in (self.kept | self.trashed | self.unsettled).keys() - files.keys():
            yield f"the file {name} is lost"
        files |= {file["name"]: file for file in self.shelved}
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
