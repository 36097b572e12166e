"""What one request costs as the repository grows."""

import random
from collections.abc import Iterator
from pathlib import Path

from bench import catalogue, hosts, plot, work
from bench.catalogue import Catalogue
from harness.client import entries
from harness.services import Postgres, run_sql

Column = dict[str, float]


def searches(site: Catalogue) -> Iterator[work.Reading]:
    client, dice = site.anonymous, random.Random(1)
    scopes = [one["id"] for one in client.all("core/collections") if not one["name"].startswith(("Coll", "Inbox"))]
    yield work.word_searches(site, client, "One word")
    yield work.searches(client, "Two words", [{"query": " ".join(dice.sample(words, 2))} for words in site.words])
    yield work.searches(client, "Empty query", [{"page": page} for page in range(5)])
    yield work.searches(client, "Newest items", [{"sort": "dc.date.accessioned,DESC", "dsoType": "item"}])
    yield work.searches(client, "A collection", [{"scope": one, "configuration": "collection"} for one in scopes])
    yield work.pages(client, "Browse by title", "discover/browses/title/items", 50)
    yield work.pages(client, "Browse authors", "discover/browses/author/entries", 50)


def require_right_counts(site: Catalogue) -> None:
    """Every item has the word, so a pass over them all must agree with the sizes that terms keep."""
    for name in ["author", "subject", "dateIssued"]:
        pages = [
            site.anonymous.get(f"discover/facets/{name}", query=query, dsoType="item", size=50)
            for query in ["fictional", ""]
        ]
        passed, kept = ([(value["label"], value["count"]) for value in entries(page)] for page in pages)
        work.require(passed == kept and bool(kept), f"the facet {name}")


def column(site: Catalogue, seconds: int) -> Column:
    require_right_counts(site)
    found = {"Read an item, p50 ms": work.item_reads(site, site.anonymous).measure(seconds, 1).p50}
    # One long run, since a p95 needs many searches.
    found |= {f"{reading.name}, p95 ms": reading.measure(2 * seconds, 1, 1).p95 for reading in searches(site)}
    found["Create an item, p50 ms"] = work.create(site, seconds, runs=3, connections=1).p50
    found["Patch an item, p50 ms"] = work.patch(site, seconds, runs=3, connections=1).p50
    return found


def on_sqlite(size: int, seconds: int) -> Column:
    state = hosts.filled(size)
    megabytes = sum(path.stat().st_size for path in state.iterdir()) / 1e6
    with hosts.copy_of(state) as copy, hosts.running(None, copy) as server:
        return column(catalogue.load(server.url, size), seconds) | {"On disk, MB": megabytes}


def on_postgresql(size: int, seconds: int) -> Column:
    cluster = Postgres("shared_buffers=512MB", "random_page_cost=1.1", "max_wal_size=2GB").start()
    try:
        with hosts.running(None, database_url=(url := cluster.new_database())) as server:
            site = catalogue.load(server.url, size)
            run_sql(url, "VACUUM ANALYZE")
            megabytes = run_sql(url, "SELECT pg_database_size(current_database())")[0][0] / 1e6
            return column(site, seconds) | {"On disk, MB": megabytes}
    finally:
        cluster.remove()


def run(sizes: list[int], postgresql_sizes: list[int], seconds: int, picture: Path) -> None:
    sqlite = {size: on_sqlite(size, seconds) for size in sizes}
    columns = {f"SQLite, {size:,}": found for size, found in sqlite.items()}
    columns |= {f"PostgreSQL, {size:,}": on_postgresql(size, seconds) for size in postgresql_sizes}
    print(f"| Request | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name in next(iter(columns.values())):
        cells = [f"{found[name]:,.{2 if found[name] < 10 else 0}f}" for found in columns.values()]
        print(f"| {name} | {' | '.join(cells)} |")
    if len(sizes) > 1:
        drawn = ["One word, p95", "A collection, p95", "Empty query, p95", "Create an item, p50", "Read an item, p50"]
        picture.write_text(plot.lines({name: {size: sqlite[size][f"{name} ms"] for size in sizes} for name in drawn}))
        print(f"\nThe plot is {picture}")
