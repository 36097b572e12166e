"""Writers that remember what was acknowledged, and what was cut off and so may have gone either way."""

import random
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import requests

from harness import deposits
from harness.builder import Builder, unique
from harness.client import Client, Json, op, values
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, Server, run_command

WRITERS = 4


def bytes_of(name: str) -> bytes:
    """Some span several chunks of the embedded store."""
    dice = random.Random(name)
    return dice.randbytes(dice.choice([10, 50_000, 50_000, 2_100_000]))


class Writer:
    def __init__(self, admin: Client, seed: int) -> None:
        make, self.admin, self.dice = Builder(admin), admin, random.Random(seed)
        self.collection, self.item = make.collection(), make.item()
        self.bundle, self.counts = make.bundle(), Counter[str]()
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
        name = self.dice.choice(list(self.kept))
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

    def sweep(self) -> None:
        self.admin.send("POST", "system/jobs/run")

    def work(self, stop: threading.Event, steps: list[Callable[[], None]]) -> None:
        while not stop.is_set():
            step = self.dice.choice(steps)
            try:
                step()
                self.counts[step.__name__] += 1
            except requests.RequestException as error:
                self.counts["cut off"] += "refused" not in str(error)
                time.sleep(0.05)

    def faults(self) -> Iterator[str]:
        admin = self.admin
        files = {file["name"]: file for file in admin.all(self.bundle, "bitstreams")}
        yield from (f"the file {name} is lost" for name in self.kept.keys() - files.keys())
        yield from (f"the file {name} is back" for name in self.deleted & files.keys())
        yield from (
            f"the file {name} is not whole"
            for name, file in files.items()
            if admin.send("GET", file, "content").content != bytes_of(name)
        )
        item = admin.get(self.item)
        yield from (f"the patch {word} is lost" for word in self.patched - set(values(item, "dc.subject")))
        if values(item, "dc.subject") != values(item, "dc.type"):
            yield "a patch is half done"
        archived = [
            one
            for one in admin.all("core/items", embed="owningCollection")
            if one["_embedded"]["owningCollection"]["id"] == self.collection["id"]
        ]
        yield from (f"the deposit {title} is lost" for title in self.deposited - {one["name"] for one in archived})
        anonymous = Client(admin.server_url)
        for one in archived:
            bundles = {bundle["name"]: bundle for bundle in anonymous.all(one, "bundles")}
            content = anonymous.send("GET", anonymous.all(bundles["ORIGINAL"], "bitstreams")[0], "content").content
            if content != b"the work" or admin.status("GET", f"{deposits.DRAFTS}/search/item?uuid={one['id']}") != 204:
                yield f"the deposit {one['name']} is half done"
        found = anonymous.get("discover/search/objects", scope=self.collection["id"])["_embedded"]["searchResult"]
        if found["page"]["totalElements"] != len(archived):
            yield "search does not agree with the archive"


def run(server: Server, kills: int) -> tuple[Counter[str], list[str]]:
    """Returns how many requests ended in each way, and what is wrong afterwards."""
    writers = [Writer(Client(server.url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD), seed) for seed in range(WRITERS + 1)]
    # On PostgreSQL, a new server's first deposit takes longer.
    longest = 1.1 if server.variables.get("database_url") else 0.5
    stop, dice = threading.Event(), random.Random(kills)
    with ThreadPoolExecutor(len(writers)) as pool:
        working = [
            pool.submit(one.work, stop, [one.upload, one.upload, one.delete, one.patch, one.deposit])
            for one in writers[1:]
        ]
        working.append(pool.submit(writers[0].work, stop, [writers[0].sweep]))
        try:
            for _ in range(kills):
                time.sleep(dice.uniform(0.1, longest))
                server.restart(signal.SIGKILL)
        finally:
            stop.set()
    for done in working:
        done.result()
    server.work()
    faults = [fault for writer in writers for fault in writer.faults()]
    if (verified := run_command(server.url, "verify")).returncode:
        faults.append(verified.stdout + verified.stderr)
    return sum((writer.counts for writer in writers), Counter[str]()), faults
