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
    """The content of the file with this name. Some files span several chunks of the embedded store."""
    rng = random.Random(name)
    return rng.randbytes(rng.choice([10, 50_000, 50_000, 2_100_000]))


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
        Builder(self.admin).run_general_jobs()

    def work(self, stop: threading.Event, steps: list[Callable[[], None]]) -> None:
        """Takes random steps until it is told to stop."""
        while not stop.is_set():
            step = self.rng.choice(steps)
            try:
                step()
                self.counts[step.__name__] += 1
            except requests.RequestException as error:
                # A refused connection only means that the server is not up again yet.
                if "refused" not in str(error):
                    self.counts["cut off"] += 1
                time.sleep(0.05)

    def faults(self) -> Iterator[str]:
        """A line for each acknowledged write that is lost, and for each write that is half done."""
        yield from self.faults_of_files()
        yield from self.faults_of_patches()
        yield from self.faults_of_deposits()

    def faults_of_files(self) -> Iterator[str]:
        files = {file["name"]: file for file in self.admin.all(self.bundle, "bitstreams")}
        for name in self.kept.keys() - files.keys():
            yield f"the file {name} is lost"
        for name in self.deleted & files.keys():
            yield f"the file {name} is back"
        for name, file in files.items():
            if self.admin.send("GET", file, "content").content != bytes_of(name):
                yield f"the file {name} is not whole"

    def faults_of_patches(self) -> Iterator[str]:
        item = self.admin.get(self.item)
        for word in self.patched - set(values(item, "dc.subject")):
            yield f"the patch {word} is lost"
        if values(item, "dc.subject") != values(item, "dc.type"):
            yield "a patch is half done"

    def faults_of_deposits(self) -> Iterator[str]:
        admin = self.admin
        items = admin.all("core/items", embed="owningCollection")
        archived = [item for item in items if item["_embedded"]["owningCollection"]["id"] == self.collection["id"]]
        for title in self.deposited - {item["name"] for item in archived}:
            yield f"the deposit {title} is lost"
        anonymous = Client(admin.server_url)
        for item in archived:
            bundles = {bundle["name"]: bundle for bundle in anonymous.all(item, "bundles")}
            file = anonymous.all(bundles["ORIGINAL"], "bitstreams")[0]
            is_whole = anonymous.send("GET", file, "content").content == b"the work"
            has_no_draft = admin.status("GET", f"{deposits.DRAFTS}/search/item?uuid={item['id']}") == 204
            if not (is_whole and has_no_draft):
                yield f"the deposit {item['name']} is half done"
        found = anonymous.get("discover/search/objects", scope=self.collection["id"])["_embedded"]["searchResult"]
        if found["page"]["totalElements"] != len(archived):
            yield "search does not agree with the archive"


def run(server: Server, crashes: int) -> tuple[Counter[str], list[str]]:
    """Kills and restarts the server so many times. Returns how many steps ended in each way, and the faults."""
    writers = [Writer(Client(server.url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD), seed) for seed in range(WRITERS + 1)]
    # On PostgreSQL, a new server's first deposit takes longer.
    longest = 1.1 if server.variables.get("database_url") else 0.5
    stop = threading.Event()
    rng = random.Random(crashes)
    with ThreadPoolExecutor(len(writers)) as pool:
        job_runner, *others = writers
        working = [pool.submit(job_runner.work, stop, [job_runner.run_jobs])]
        for writer in others:
            steps = [writer.upload, writer.upload, writer.delete, writer.patch, writer.deposit]
            working.append(pool.submit(writer.work, stop, steps))
        try:
            for _ in range(crashes):
                time.sleep(rng.uniform(0.1, longest))
                server.restart(signal.SIGKILL)
        finally:
            stop.set()
    for done in working:
        done.result()
    server.work()
    faults = [fault for writer in writers for fault in writer.faults()]
    verified = run_command(server.url, "verify")
    if verified.returncode:
        faults.append(verified.stdout + verified.stderr)
    return sum((writer.counts for writer in writers), Counter[str]()), faults
