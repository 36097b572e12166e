"""What one request costs when its object is small, and when it is huge."""

import json
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from bench.load import fill
from harness import deposits, streams
from harness.builder import PASSWORD, Builder, unique
from harness.client import Client, Json, metadata, op

FEW = 25
FILES = 5_000
MEMBERS = 50_000
SUBGROUPS = 5_000
ITEMS = 50_000
TASKS = 700


def milliseconds(request: Callable[[], object]) -> float:
    started = time.perf_counter()
    request()
    return (time.perf_counter() - started) * 1000


def row(name: str, request: Callable[[Json], object], small: Json, large: Json) -> None:
    """Times the request on a small and a large object in turn, and prints the medians."""
    small_times = []
    large_times = []
    for _ in range(41):
        small_times.append(milliseconds(lambda: request(small)))
        large_times.append(milliseconds(lambda: request(large)))
    print(f"| {name} | {statistics.median(small_times):.1f} | {statistics.median(large_times):.1f} |", flush=True)


def files(make: Builder) -> None:
    """Times a bundle with many files."""
    anonymous = Client(make.admin.server_url)
    bundles = [make.bundle(), make.bundle()]
    for bundle, count in zip(bundles, [FEW, FILES], strict=True):
        body = (streams.HEAD + b"File #" + streams.TAIL).decode()
        fill(make.admin, make.admin.url(bundle, "bitstreams"), body, count, streams.MULTIPART["Content-Type"])
    row(f"A page of 5 among {FILES:,} files", lambda bundle: anonymous.get(bundle, "bitstreams", size=5), *bundles)
    row(f"An upload beside {FILES:,} files", make.file, *bundles)


def members(make: Builder, link: str, family: str, count: int) -> None:
    """Times a group with many members, which are of the `family` epersons or groups."""
    admin = make.admin
    word = unique("member")
    small = make.group()
    large = make.group()
    body = json.dumps({"email": f"{word}#@example.org", "name": f"{word}#"})
    fill(admin, admin.url(f"eperson/{family}"), body, count)
    for page in range(count // 1000):
        found = admin.get(f"eperson/{family}/search/byMetadata", query=word, size=1000, page=page)["_embedded"][family]
        admin.expect(204, "POST", large, link, uris=found)
    admin.expect(204, "POST", small, link, uris=found[:FEW])
    newcomer = make.group() if family == "groups" else make.person()

    def join_and_leave(group: Json) -> None:
        make.join(group, newcomer)
        admin.delete(group, f"{link}/{newcomer['id']}")

    row(f"A page among {count:,} {link}", lambda group: admin.get(group, link), small, large)
    row(f"Joining and leaving {count:,} {link}", join_and_leave, small, large)


def tasks(make: Builder) -> None:
    """Times a pool with many review tasks."""
    admin = make.admin
    reviewers = []
    for count in [FEW, TASKS]:
        collection = make.collection()
        reviewers.append(make.user_in(collection, "workflowGroups/reviewer").person)
        for _ in range(count):
            deposits.deposit(admin, deposits.complete_draft(admin, collection))
    clients = {person["id"]: Client(admin.server_url).log_in(person["email"], PASSWORD) for person in reviewers}
    pool = f"{deposits.POOL}/search/findByUser"
    row(f"A reviewer's page among {TASKS} tasks", lambda who: clients[who["id"]].get(pool, uuid=who["id"]), *reviewers)
    row("The same page for an administrator", lambda who: admin.get(pool, uuid=who["id"]), *reviewers)


def deletion(make: Builder) -> None:
    """Times the deletion of a large collection, and other writes while its items are purged."""
    admin = make.admin
    other = make.item()
    took = []
    for count in [FEW, ITEMS]:
        collection = make.collection()
        body = json.dumps({"metadata": metadata(dc_title="Item #"), "inArchive": True, "discoverable": True})
        fill(admin, admin.url(f"core/items?owningCollection={collection['id']}"), body, count)
        took.append(admin.send("DELETE", collection).elapsed.total_seconds() * 1000)
        admin.expect(404, "GET", collection)
    print(f"| Deleting a collection of {ITEMS:,} items (one run) | {took[0]:.1f} | {took[1]:.1f} |")
    worker = Client(admin.server_url)
    worker.session.headers["Authorization"] = admin.session.headers["Authorization"]

    def purge() -> None:
        while Builder(worker).run_general_jobs():
            pass

    with ThreadPoolExecutor(1) as pool:
        started = time.monotonic()
        purging = pool.submit(purge)
        waits = []
        while not purging.done():
            waits.append(milliseconds(lambda: admin.patch(other, op("replace", "/discoverable", True))))
            time.sleep(0.02)
    if admin.get("system/jobs")["kinds"]:
        raise RuntimeError("the purge did not finish")
    print(f"\nThe purge took {time.monotonic() - started:.0f} s. Writes meanwhile: ", end="")
    print(f"median {statistics.median(waits):.0f} ms, longest {max(waits):.0f} ms.")


def run(make: Builder) -> None:
    print(f"| Request | With {FEW}, ms | At full size, ms |\n|---|--:|--:|")
    files(make)
    members(make, "epersons", "epersons", MEMBERS)
    members(make, "subgroups", "groups", SUBGROUPS)
    tasks(make)
    deletion(make)
