"""The same work on each host and on DSpace, in turn."""

import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from bench import catalogue, files, hosts, memory, work
from bench.catalogue import Catalogue
from bench.load import Load, Measured, measure
from harness.client import Client
from harness.servers import ROOT, Server

SIZE = 10_000
# So many requests are under way when a run ends that a slow server needs longer runs.
DSPACE_TIME = 6


@dataclass
class DSpace:
    url: str
    pids: list[int]
    start_seconds: float | None


@dataclass
class Results:
    loads: dict[str, Measured] = field(default_factory=dict)
    # More is better in the first, and less in the second.
    speeds: dict[str, float] = field(default_factory=dict)
    costs: dict[str, float] = field(default_factory=dict)
    # What is to be the same on every server.
    facts: list[object] = field(default_factory=list)


def play(site: Catalogue, pids: Sequence[int], seconds: int) -> Results:
    results = Results(facts=[catalogue.count(site.anonymous, query=f"dc.title:{word}") for word in ["yeti", "golden"]])
    with memory.watched(pids) as samples:
        for reading in [*work.reads(site), *work.discovery(site)]:
            results.loads[reading.name] = reading.measure(seconds)
        for name, write in work.WRITES.items():
            results.loads[name] = write(site, seconds)
    if pids:
        results.costs |= {"Memory, median MB": statistics.median(samples), "Memory, most MB": max(samples)}
    results.speeds |= zip(["1 GiB upload, MB/s", "1 GiB download, MB/s"], files.speeds(site.make), strict=True)
    return results


def start_seconds(server: Server) -> float:
    server.stop()
    started = time.monotonic()
    server.start()
    return time.monotonic() - started


def floor(spin: str | None, state: Path, site: Catalogue, seconds: int) -> Measured:
    server = Server(state.parent / "floor", spin, ["--quiet"])
    server.state, server.application = state, ROOT / "tools/floor/spin.toml"
    try:
        reading = work.item_reads(site, Client(server.start().url))
        return replace(
            reading, is_right=lambda place, found: found["dc.title"][0]["value"] == site.items[place]["name"]
        ).measure(seconds)
    finally:
        server.stop()


def on_carrel(spin: str | None, seconds: int) -> Results:
    with hosts.copy_of(hosts.filled(SIZE)) as state:
        with hosts.running(spin, state) as server:
            site = catalogue.load(server.url, SIZE)
            least = floor(spin, state, site, seconds)
            closing = Load(site.anonymous, work.item_reads(site, site.anonymous).urls, headers=["Connection: close"])
            unkept = measure(closing, seconds)
            results = play(site, server.pids(), seconds)
            results.costs["Start, s"] = statistics.median(start_seconds(server) for _ in range(3))
        results.loads |= {"Item, a connection each": unkept, "The floor": least}
    return results


def on_dspace(dspace: DSpace, seconds: int) -> Results:
    results = play(catalogue.load(dspace.url, SIZE), dspace.pids, DSPACE_TIME * seconds)
    results.costs |= {"Start, s": dspace.start_seconds} if dspace.start_seconds else {}
    return results


def figure(number: float | None) -> str:
    return "" if number is None else f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def figures(results: Results) -> dict[str, float]:
    return {name: load.rate for name, load in results.loads.items()} | results.speeds | results.costs


def report(ours: dict[str, Results], theirs: Results) -> None:
    print("| Work, a second | DSpace |", *(f"{host} | Ratio | p50 ms | p99 ms |" for host in ours))
    print("|---|--:|" + "--:|--:|--:|--:|" * len(ours))
    for name in figures(next(iter(ours.values()))):
        reference = figures(theirs).get(name)
        cells = [name, figure(reference)]
        for results in ours.values():
            own, load = figures(results)[name], results.loads.get(name)
            ratio = reference and (f"1/{reference / own:.3g}" if name in results.costs else figure(own / reference))
            cells += [figure(own), str(ratio or ""), *([f"{load.p50:.1f}", f"{load.p99:.1f}"] if load else ["", ""])]
        print(f"| {' | '.join(cells)} |")
    for host, results in ours.items():
        share = results.loads["Item"].rate / results.loads["The floor"].rate
        print(f"\nOn {host}, an item is read at {share:.2f} of the floor's rate.")


def run(spins: list[str | None], dspace: DSpace | None, seconds: int) -> None:
    ours = {hosts.name(spin): on_carrel(spin, seconds) for spin in spins}
    theirs = on_dspace(dspace, seconds) if dspace else Results()
    report(ours, theirs)
    for results in ours.values() if dspace else []:
        work.require(results.facts == theirs.facts, f"Carrel finds {results.facts}, and DSpace {theirs.facts}")
