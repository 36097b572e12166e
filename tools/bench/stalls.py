"""A quick request to a component, while that component does something slow for others."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

from bench import catalogue, hosts
from bench.load import Load, measure
from harness import streams
from harness.builder import PASSWORD
from harness.client import Client

SIZE = 100_000


def row(name: str, quick: Load, slow: Callable[[], object], seconds: int) -> None:
    """Times the quick request alone, then while the slow one repeats, and prints both."""
    alone = measure(quick, seconds, 1)
    stop = threading.Event()
    times = []

    def repeat() -> None:
        while not stop.is_set():
            started = perf_counter()
            slow()
            times.append(1000 * (perf_counter() - started))

    with ThreadPoolExecutor() as pool:
        repeating = pool.submit(repeat)
        try:
            beside = measure(quick, seconds, 1)
        finally:
            stop.set()
    repeating.result()
    print(f"| {name} | {min(times):.0f} | {alone.p99:.1f} | {beside.p50:.1f} | {beside.p99:.1f} |", flush=True)


def run(spin: str | None, seconds: int) -> None:
    print("| Slow request | Its ms | Quick one alone, p99 ms | Beside it, p50 ms | p99 ms |\n|---|--:|--:|--:|--:|")
    with hosts.copy_of(hosts.filled(SIZE)) as state, hosts.running(spin, state) as server:
        site = catalogue.load(server.url, SIZE)
        client = site.anonymous
        bundle = site.make.bundle()

        def quick(path: str) -> Load:
            # On Spin, a kept connection would measure its own wait for an ACK.
            return Load(client, [client.url(path)], connections=1, headers=["Connection: close"])

        row("A login", quick("authn/status"), lambda: Client(server.url).log_in(catalogue.READER, PASSWORD), seconds)
        row("An upload", quick(client.url(bundle)), lambda: streams.upload(site.make.admin, bundle, 100 << 20), seconds)
        row("A search", quick("discover/browses"), lambda: catalogue.count(client, query="fictional"), seconds)
