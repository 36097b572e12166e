"""Search in files: a site on which each item has a text, and one word is in all of them."""

import random
import statistics
import time
import uuid
from pathlib import Path

from bench import hosts
from bench.imports import SYLLABLES
from harness.builder import Builder
from harness.client import Client
from harness.servers import Server, run_command
from harness.services import Postgres

IN_ALL = "ubiquitous"
IN_ONE = "solitary"
COLLECTIONS = 10
WORDS_IN_EACH = 1000
TURNS = 21


def write_archive(folder: Path, count: int, words_in_each: int) -> None:
    """Items in the Simple Archive Format. A few words are common and most are rare, as in real text."""
    rng = random.Random(folder.name)
    words = ["".join(rng.choices(SYLLABLES, k=rng.randint(2, 4))) for _ in range(30_000)]
    for number in range(count):
        text = [words[int(len(words) ** rng.random()) - 1] for _ in range(words_in_each)]
        for _ in range(3):
            text.insert(rng.randrange(len(text)), IN_ALL)
        item = folder / str(number)
        item.mkdir(parents=True)
        (item / "text.txt").write_text(" ".join(text))
        (item / "contents").write_text("text.txt\n")
        fields = {'"title"': uuid.UUID(int=rng.getrandbits(128)), '"creator"': rng.choice(words[:3000]).title()}
        values = "".join(f"<dcvalue element={name}>{value}</dcvalue>" for name, value in fields.items())
        (item / "dublin_core.xml").write_text(f"<dublin_core>{values}</dublin_core>")


def fill(server: Server, make: Builder, count: int, words_in_each: int = WORDS_IN_EACH) -> None:
    """Adds so many items with a text each, and waits until those are indexed."""
    for number in range(COLLECTIONS):
        folder = server.folder / f"texts-{count}-{number}"
        write_archive(folder, count // COLLECTIONS, words_in_each)
        ended = run_command(server.url, "import", "saf", folder, "--collection", make.collection()["handle"])
        if ended.returncode:
            raise RuntimeError(ended.stdout + ended.stderr)
    make.file(None, "one.txt", IN_ONE.encode())
    if server.work().returncode:
        raise RuntimeError("a text was not extracted")


def milliseconds(client: Client, query: str, hits: int) -> float:
    """The median time of a search, with its facets and passages."""
    times = []
    for _ in range(TURNS):
        began = time.perf_counter()
        reply = client.send("GET", "discover/search/objects", params={"query": query})
        times.append(1000 * (time.perf_counter() - began))
        if reply.json()["_embedded"]["searchResult"]["page"]["totalElements"] != hits:
            raise RuntimeError(f"{query} did not find {hits} items")
    return statistics.median(times)


def measure(name: str, sizes: list[int], **variables: object) -> None:
    with hosts.running(None, **variables) as server:  # type: ignore[arg-type]
        make = hosts.builder(server)
        clients = [Client(server.url), make.user()]
        for before, size in zip([0, *sizes], sizes, strict=False):
            fill(server, make, size - before)
            times = [milliseconds(client, IN_ALL, size) for client in clients]
            times.append(milliseconds(clients[0], IN_ONE, sizes.index(size) + 1))
            print(f"| {name} | {size:,} |", " | ".join(f"{one:.0f}" for one in times), "|", flush=True)


def run(sizes: list[int], postgresql_sizes: list[int]) -> None:
    print("| Database | Texts | A word in all, ms | Logged in | A rare word |\n|---|--:|--:|--:|--:|")
    measure("SQLite", sizes)
    postgres = Postgres().start()
    try:
        measure("PostgreSQL", postgresql_sizes, database_url=postgres.new_database())
    finally:
        postgres.remove()
