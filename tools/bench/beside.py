"""The same work on each host and on DSpace, in turn."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

from bench import catalogue, files, hosts, memory, work
from bench.catalogue import Catalogue
from bench.load import ROUNDS, Load, Measured, measure, median
from harness.client import Client, Json
from harness.servers import ROOT, Server

SIZE = 10_000
# DSpace's runs are this many times as long. On a slow server, the requests that a run cuts off would skew its rate.
DSPACE_TIME = 3
# Every server must find each of these words in the same number of titles.
COUNTED = ["yeti", "golden"]


@dataclass
class DSpace:
    """A running DSpace, as the command line describes it."""

    url: str
    pids: list[int]
    start_seconds: float | None


@dataclass
class Results:
    """The figures of one server, by the names of the table's rows."""

    loads: dict[str, Measured] = field(default_factory=dict)
    # Figures of which more is better.
    speeds: dict[str, float] = field(default_factory=dict)
    # Figures of which less is better.
    costs: dict[str, float] = field(default_factory=dict)
    # The hits for each of COUNTED, which must be the same on every server.
    counts: list[int] = field(default_factory=list)


@dataclass
class Contender:
    """A server that is being measured, and what has been measured so far."""

    site: Catalogue
    pids: list[int]
    seconds: int
    # Further work that follows each run of item reads. It does not count towards the server's memory.
    extras: dict[str, Callable[[], Measured]] = field(default_factory=dict)
    runs: defaultdict[str, list[Measured]] = field(default_factory=lambda: defaultdict(list))
    megabytes: list[float] = field(default_factory=list)
    results: Results = field(default_factory=Results)

    @cached_property
    def works(self) -> Mapping[str, Callable[[], Measured]]:
        """Each kind of work by name, as a function that makes one run."""
        readings = [*work.reads(self.site), *work.discovery(self.site)]
        reads = {reading.name: partial(reading.measure, self.seconds, runs=1) for reading in readings}
        return reads | {name: partial(write, self.site, self.seconds, 1) for name, write in work.WRITES.items()}

    def measure(self, name: str) -> None:
        """Adds one run of this kind of work."""
        run_once = self.works[name]
        with memory.watched(self.pids, seconds=1) as samples:
            self.runs[name].append(run_once())
        self.megabytes += samples
        if name == "Item":
            for extra, run_extra in self.extras.items():
                self.runs[extra].append(run_extra())


def take_turns(contenders: list[Contender]) -> None:
    """All take turns at one kind of work before any does the next, since a machine's speed drifts within a minute."""
    for one in contenders:
        one.results.counts = [catalogue.count(one.site.anonymous, query=f"dc.title:{word}") for word in COUNTED]
    for name in contenders[0].works:
        for _ in range(ROUNDS):
            for one in contenders:
                one.measure(name)
    for one in contenders:
        one.results.loads = {name: median(runs) for name, runs in one.runs.items()}
        if one.pids:
            one.results.costs["Memory, median MB"] = statistics.median(one.megabytes)
            one.results.costs["Memory, most MB"] = max(one.megabytes)


def require_same_counts(one: Results, other: Results) -> None:
    work.require(one.counts == other.counts, f"one server finds {one.counts} titles, and the other {other.counts}")


def start_seconds(server: Server) -> float:
    """Restarts the server, and returns the time to its first reply."""
    server.stop()
    started = time.monotonic()
    server.start()
    return time.monotonic() - started


def baseline(spin: str | None, state: Path, site: Catalogue, seconds: int) -> Measured:
    """Item reads by a component that does one query and nothing else. Its rate is the most that the host allows."""

    def has_right_title(place: int, document: Json) -> bool:
        return bool(document["dc.title"][0]["value"] == site.items[place]["name"])

    server = Server(state.parent / "baseline", spin, ["--quiet"])
    server.state = state
    server.application = ROOT / "tools/floor/spin.toml"
    try:
        reading = work.item_reads(site, Client(server.start().url))
        return replace(reading, is_right=has_right_title).measure(seconds, runs=1)
    finally:
        server.stop()


@contextmanager
def on_carrel(spin: str | None, seconds: int) -> Iterator[Contender]:
    """Carrel on a copy of the catalogue. Its time to start is measured last."""
    with hosts.copy_of(hosts.filled(SIZE)) as state, hosts.running(spin, state) as server:
        site = catalogue.load(server.url, SIZE)
        urls = work.item_reads(site, site.anonymous).urls
        without_keep_alive = Load(site.anonymous, urls, headers=["Connection: close"])
        contender = Contender(site, server.pids(), seconds)
        contender.extras["Baseline"] = partial(baseline, spin, state, site, seconds)
        contender.extras["Item, a connection each"] = partial(measure, without_keep_alive, seconds, 1)
        yield contender
        contender.results.costs["Start, s"] = statistics.median(start_seconds(server) for _ in range(3))


def on_dspace(dspace: DSpace, seconds: int) -> Contender:
    contender = Contender(catalogue.load(dspace.url, SIZE), dspace.pids, DSPACE_TIME * seconds)
    if dspace.start_seconds:
        contender.results.costs["Start, s"] = dspace.start_seconds
    return contender


def figure(number: float | None) -> str:
    """A number as a table shows it."""
    if number is None:
        return ""
    if number >= 100:
        return f"{number:,.0f}"
    return f"{number:.3g}"


def figures(results: Results) -> dict[str, float]:
    return {name: load.rate for name, load in results.loads.items()} | results.speeds | results.costs


def cells_of(name: str, results: Results, reference: float | None) -> list[str]:
    """One host's cells in a row: its figure, the ratio to DSpace's, and the times of single requests."""
    own = figures(results)[name]
    if not reference:
        ratio = ""
    elif name in results.costs:
        ratio = f"1/{reference / own:.3g}"
    else:
        ratio = figure(own / reference)
    load = results.loads.get(name)
    times = [f"{load.p50:.1f}", f"{load.p99:.1f}"] if load else ["", ""]
    return [figure(own), ratio, *times]


def report(ours: dict[str, Results], theirs: Results) -> None:
    """Prints the results of each host beside DSpace's."""
    print("| Work, a second | DSpace |", *(f"{host} | Ratio | p50 ms | p99 ms |" for host in ours))
    print("|---|--:|" + "--:|--:|--:|--:|" * len(ours))
    for name in figures(next(iter(ours.values()))):
        reference = figures(theirs).get(name)
        cells = [name, figure(reference)]
        for results in ours.values():
            cells += cells_of(name, results, reference)
        print(f"| {' | '.join(cells)} |")
    for host, results in ours.items():
        share = results.loads["Item"].rate / results.loads["Baseline"].rate
        print(f"\nOn {host}, an item is read at {share:.2f} of the baseline's rate.")


def run(spins: list[str | None], dspace: DSpace | None, seconds: int) -> None:
    """Measures Carrel under each Spin binary, where None stands for `carrel serve`, and DSpace if it is given."""
    reference = on_dspace(dspace, seconds) if dspace else None
    with ExitStack() as stack:
        hosted = {hosts.name(spin): stack.enter_context(on_carrel(spin, seconds)) for spin in spins}
        contenders = list(hosted.values())
        if reference:
            contenders.append(reference)
        take_turns(contenders)
        for one in contenders:
            up, down = files.speeds(one.site.make)
            one.results.speeds = {"1 GiB upload, MB/s": up, "1 GiB download, MB/s": down}
    ours = {name: one.results for name, one in hosted.items()}
    report(ours, reference.results if reference else Results())
    if reference:
        for results in ours.values():
            require_same_counts(results, reference.results)
