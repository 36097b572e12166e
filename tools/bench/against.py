"""The same work on this build of Carrel and on another, to see what a change did to speed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bench import beside, catalogue, hosts
from bench.beside import SIZE, Contender, figure
from bench.load import Measured, median
from harness.servers import CARREL


@contextmanager
def contender(binary: Path, seconds: int) -> Iterator[Contender]:
    """That binary, serving its own copy of the catalogue. Both builds must be able to open the same schema."""
    with hosts.copy_of(hosts.filled(SIZE)) as state, hosts.running(None, state, binary) as server:
        yield Contender(catalogue.load(server.url, SIZE), server.pids(), seconds)


def rates(runs: list[Measured]) -> str:
    """The median rate, and the lowest and highest. A difference within that range may be noise."""
    each = [run.rate for run in runs]
    return f"{figure(median(runs).rate)} ({figure(min(each))} to {figure(max(each))})"


def run(other_binary: Path, seconds: int) -> None:
    with contender(other_binary, seconds) as other, contender(CARREL, seconds) as this:
        beside.take_turns([other, this])
    beside.require_same_counts(this.results, other.results)
    print(f"This build is {CARREL}, and the other is {other_binary}.\n")
    print("| Work, a second | The other build | This build | Ratio |")
    print("|---|--:|--:|--:|")
    for name, load in this.results.loads.items():
        ratio = load.rate / other.results.loads[name].rate
        print(f"| {name} | {rates(other.runs[name])} | {rates(this.runs[name])} | {ratio:.2f} |")
    for name, cost in this.results.costs.items():
        other_cost = other.results.costs[name]
        print(f"| {name} | {figure(other_cost)} | {figure(cost)} | {cost / other_cost:.2f} |")
