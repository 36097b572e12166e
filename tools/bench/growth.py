"""What one request costs as the repository grows."""

import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bench import catalogue, hosts, plot, work
from bench.catalogue import Catalogue
from bench.load import ROUNDS, Measured, median
from harness.client import entries
from harness.services import Postgres, run_sql

# The figures for one size of repository, by the names of the table's rows.
Column = dict[str, float]


def searches(site: Catalogue) -> Iterator[work.Reading]:
    """Each kind of search and browse that is timed."""
    client = site.anonymous
    rng = random.Random(1)
    scopes = [one["id"] for one in client.all("core/collections") if not one["name"].startswith(("Coll", "Inbox"))]
    yield work.word_searches(site, client, "One word")
    yield work.searches(client, "Two words", [{"query": " ".join(rng.sample(words, 2))} for words in site.words])
    yield work.searches(client, "Empty query", [{"page": page} for page in range(5)])
    yield work.searches(client, "Newest items", [{"sort": "dc.date.accessioned,DESC", "dsoType": "item"}])
    yield work.searches(client, "A collection", [{"scope": one, "configuration": "collection"} for one in scopes])
    yield work.pages(client, "Browse by title", "discover/browses/title/items", 50)
    yield work.pages(client, "Browse authors", "discover/browses/author/entries", 50)


def require_right_counts(site: Catalogue) -> None:
    """Every item has the word "fictional", so facets that are counted for it must equal those from stored sizes."""
    for name in ["author", "subject", "dateIssued"]:
        pages = [
            site.anonymous.get(f"discover/facets/{name}", query=query, dsoType="item", size=50)
            for query in ["fictional", ""]
        ]
        counted, stored = ([(value["label"], value["count"]) for value in entries(page)] for page in pages)
        work.require(counted == stored and bool(stored), f"the facet {name}")


def single_requests(sites: list[Catalogue], seconds: int) -> list[Column]:
    """Times reads and writes on one connection. The sites take turns, since a machine's speed drifts."""
    works: dict[str, Callable[[Catalogue], Measured]] = {
        "Read an item, p50 ms": lambda site: work.item_reads(site, site.anonymous).measure(seconds, 1, 1),
        "Create an item, p50 ms": lambda site: work.create(site, seconds, runs=1, connections=1),
        "Patch an item, p50 ms": lambda site: work.patch(site, seconds, runs=1, connections=1),
    }
    found: list[Column] = [{} for _ in sites]
    for name, run_on in works.items():
        rounds = [[run_on(site) for site in sites] for _ in range(ROUNDS)]
        for own, runs in zip(found, zip(*rounds, strict=True), strict=True):
            own[name] = median(runs).p50
    return found


def search_times(site: Catalogue, seconds: int) -> Column:
    require_right_counts(site)
    # One long run, since a p95 needs many searches.
    return {f"{reading.name}, p95 ms": reading.measure(2 * seconds, 1, 1).p95 for reading in searches(site)}


def columns_of(sites: list[Catalogue], seconds: int) -> list[Column]:
    # Searches come first, as the writes among the single requests change the sites.
    of_searches = [search_times(site, seconds) for site in sites]
    of_requests = single_requests(sites, seconds)
    return [requests | searched for requests, searched in zip(of_requests, of_searches, strict=True)]


@contextmanager
def on_sqlite(sizes: list[int]) -> Iterator[list[Catalogue]]:
    with ExitStack() as stack:
        copies = [stack.enter_context(hosts.copy_of(hosts.filled(size))) for size in sizes]
        servers = [stack.enter_context(hosts.running(None, copy)) for copy in copies]
        yield [catalogue.load(server.url, size) for server, size in zip(servers, sizes, strict=True)]


def on_postgresql(size: int, seconds: int) -> Column:
    cluster = Postgres("shared_buffers=512MB", "random_page_cost=1.1", "max_wal_size=2GB").start()
    try:
        url = cluster.new_database()
        with hosts.running(None, database_url=url) as server:
            site = catalogue.load(server.url, size)
            run_sql(url, "VACUUM ANALYZE")
            megabytes = run_sql(url, "SELECT pg_database_size(current_database())")[0][0] / 1e6
            return columns_of([site], seconds)[0] | {"On disk, MB": megabytes}
    finally:
        cluster.remove()


def cell(number: float) -> str:
    return f"{number:.2f}" if number < 10 else f"{number:,.0f}"


def run(sizes: list[int], postgresql_sizes: list[int], seconds: int, picture: Path) -> None:
    """Prints the table, and writes the plot of SQLite's figures to `picture`."""
    with on_sqlite(sizes) as sites:
        sqlite = dict(zip(sizes, columns_of(sites, seconds), strict=True))
    for size, found in sqlite.items():
        found["On disk, MB"] = sum(path.stat().st_size for path in hosts.filled(size).iterdir()) / 1e6
    columns = {f"SQLite, {size:,}": found for size, found in sqlite.items()}
    columns |= {f"PostgreSQL, {size:,}": on_postgresql(size, seconds) for size in postgresql_sizes}
    print(f"| Request | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name in next(iter(columns.values())):
        cells = [cell(column[name]) for column in columns.values()]
        print(f"| {name} | {' | '.join(cells)} |")
    if len(sizes) > 1:
        drawn = ["One word, p95", "A collection, p95", "Empty query, p95", "Create an item, p50", "Read an item, p50"]
        picture.write_text(plot.lines({name: {size: sqlite[size][f"{name} ms"] for size in sizes} for name in drawn}))
        print(f"\nThe plot is {picture}")
