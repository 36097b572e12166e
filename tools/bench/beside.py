"""The same work on each host and on DSpace, in turn."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from bench import catalogue, files, hosts, memory, work
from bench.catalogue import Catalogue
from bench.load import ROUNDS, Load, Measured, measure, median
from harness.client import Client
from harness.servers import ROOT, Server

SIZE = 10_000
# So many requests are under way when a run ends that a slow server needs longer runs.
DSPACE_TIME = 3
# Words that every server must find in as many titles.
COUNTED = ["yeti", "golden"]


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


@dataclass
class Contender:
    site: Catalogue
    pids: list[int]
    seconds: int
    # Work that is not of the server as a whole, and so is left out of its memory.
    extras: dict[str, Callable[[], Measured]] = field(default_factory=dict)
    runs: defaultdict[str, list[Measured]] = field(default_factory=lambda: defaultdict(list))
    results: Results = field(default_factory=Results)

    def works(self) -> Mapping[str, Callable[[], Measured]]:
        readings = [*work.reads(self.site), *work.discovery(self.site)]
        reads = {reading.name: partial(reading.measure, self.seconds, runs=1) for reading in readings}
        return reads | {name: partial(write, self.site, self.seconds, 1) for name, write in work.WRITES.items()}


def play(contenders: list[Contender]) -> None:
    """All take turns at one kind of work before any does the next, since a machine's speed drifts within a minute."""
    turns = [(one, one.works(), list[float]()) for one in contenders]
    for one in contenders:
        one.results.facts = [catalogue.count(one.site.anonymous, query=f"dc.title:{word}") for word in COUNTED]
    for name in turns[0][1]:
        for one, works, megabytes in turns * ROUNDS:
            with memory.watched(one.pids, seconds=1) as samples:
                one.runs[name].append(works[name]())
            megabytes += samples
            for extra, run in one.extras.items() if name == "Item" else []:
                one.runs[extra].append(run())
    for one, _, megabytes in turns:
        one.results.loads = {name: median(runs) for name, runs in one.runs.items()}
        if one.pids:
            one.results.costs |= {"Memory, median MB": statistics.median(megabytes), "Memory, most MB": max(megabytes)}
        speeds = files.speeds(one.site.make)
        one.results.speeds |= zip(["1 GiB upload, MB/s", "1 GiB download, MB/s"], speeds, strict=True)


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
        ).measure(seconds, runs=1)
    finally:
        server.stop()


@contextmanager
def on_carrel(spin: str | None, seconds: int) -> Iterator[Contender]:
    with hosts.copy_of(hosts.filled(SIZE)) as state, hosts.running(spin, state) as server:
        site = catalogue.load(server.url, SIZE)
        closing = Load(site.anonymous, work.item_reads(site, site.anonymous).urls, headers=["Connection: close"])
        contender = Contender(site, server.pids(), seconds)
        contender.extras["The floor"] = partial(floor, spin, state, site, seconds)
        contender.extras["Item, a connection each"] = partial(measure, closing, seconds, 1)
        yield contender
        contender.results.costs["Start, s"] = statistics.median(start_seconds(server) for _ in range(3))


def on_dspace(dspace: DSpace, seconds: int) -> Contender:
    contender = Contender(catalogue.load(dspace.url, SIZE), dspace.pids, DSPACE_TIME * seconds)
    contender.results.costs |= {"Start, s": dspace.start_seconds} if dspace.start_seconds else {}
    return contender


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
    others = [on_dspace(dspace, seconds)] if dspace else []
    with ExitStack() as stack:
        hosted = {hosts.name(spin): stack.enter_context(on_carrel(spin, seconds)) for spin in spins}
        play([*hosted.values(), *others])
    ours, theirs = {name: one.results for name, one in hosted.items()}, others[0].results if others else Results()
    report(ours, theirs)
    for results in ours.values() if dspace else []:
        work.require(results.facts == theirs.facts, f"Carrel finds {results.facts}, and DSpace {theirs.facts}")
