"""The edge application, with PostgreSQL 20 ms away."""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from bench import catalogue, hosts
from harness import deposits
from harness.client import Json
from harness.distant import DistantProxy
from harness.servers import S3Server, Server
from harness.services import Postgres

DELAY_SECONDS = 0.02
ITEMS = 400
TURNS = 7


@dataclass
class Cost:
    """What one request took."""

    trips: int
    statements: int
    milliseconds: float


def is_a_statement(trip: bytes) -> bool:
    """Whether it starts with PostgreSQL's message Bind. In other round trips the host prepares or cleans up."""
    closes_then_binds = trip.startswith(b"C") and b"S\0\0\0\4B" in trip
    return trip.startswith(b"B") or closes_then_binds


def costs(site: catalogue.Catalogue, proxy: DistantProxy, turn: int) -> dict[str, Cost]:
    """Reads an item, searches, and deposits a work."""
    found = {}

    def measure(name: str, request: Callable[[], Json]) -> Json:
        proxy.trips.clear()
        began = time.perf_counter()
        reply = request()
        milliseconds = 1000 * (time.perf_counter() - began)
        found[name] = Cost(len(proxy.trips), sum(map(is_a_statement, proxy.trips)), milliseconds)
        return reply

    item = site.items[turn]
    admin = site.make.admin
    measure("An item", lambda: site.anonymous.get(f"core/items/{item['id']}"))
    measure("An item, logged in", lambda: site.reader.get(f"core/items/{item['id']}"))
    measure("A page of search", lambda: site.anonymous.get("discover/search/objects", query=site.words[turn][0]))
    draft = measure("A deposit: the draft", lambda: deposits.new_draft(admin, site.inbox))
    measure("Its file", lambda: deposits.attach(admin, draft))
    measure("Its fields and licence", lambda: admin.patch(draft, *deposits.required("Bees")))
    measure("Archiving it", lambda: deposits.deposit(admin, draft))
    return found


@contextmanager
def far_from_its_database(spin: str | None) -> Iterator[tuple[Server, DistantProxy]]:
    postgres = Postgres().start()
    with tempfile.TemporaryDirectory() as folder, DistantProxy(postgres.port) as proxy:
        s3 = S3Server(Path(folder, "s3")).start()
        url = postgres.url(urlsplit(postgres.new_database()).path[1:], proxy.port)
        server = Server(Path(folder), spin, ["--quiet"], database_url=url, **s3.variables()).at_the_edge()
        try:
            yield server.start(), proxy
        finally:
            server.stop()
            s3.stop()
            postgres.remove()


def run(spin: str | None) -> None:
    with far_from_its_database(spin) as (server, proxy):
        site = catalogue.load(server.url, ITEMS)
        proxy.delay = DELAY_SECONDS
        runs = defaultdict(list)
        for turn in range(TURNS):
            for name, cost in costs(site, proxy, turn).items():
                runs[name].append(cost)
    print(f"| Request on {hosts.name(spin)} | Statements | Round trips | ms |\n|---|--:|--:|--:|")
    for name, each in runs.items():
        statements = statistics.median(cost.statements for cost in each)
        trips = statistics.median(cost.trips for cost in each)
        milliseconds = statistics.median(cost.milliseconds for cost in each)
        print(f"| {name} | {statements} | {trips} | {milliseconds:.0f} |")
