"""Drives wrk."""

import json
import math
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from urllib.parse import urlsplit

from harness.client import Client

CONNECTIONS = 16
ROUNDS = 3
SCRIPTS = Path(__file__).parent / "scripts"


@dataclass
class Measured:
    rate: float
    p50: float
    p95: float
    p99: float
    # Of all runs, the one that warms up too.
    replies: int


@dataclass
class Load:
    """Requests that are sent in turn, as a client would. A # in a body becomes a new number each time."""

    client: Client
    urls: Sequence[str]
    method: str = "GET"
    bodies: Sequence[str] = ("",)
    connections: int = CONNECTIONS
    headers: Sequence[str] = ()
    script: str = "turns.lua"


def header_flags(client: Client, more: Sequence[str]) -> list[str]:
    token = client.session.headers.get("Authorization")
    common = ["Cookie: DSPACE-XSRF-COOKIE=a", "X-XSRF-TOKEN: a", *([f"Authorization: {token!s}"] if token else [])]
    return [f"-H{header}" for header in [*common, *more]]


def run(load: Load, seconds: int, folder: Path) -> list[float]:
    # Each thread has one place in a script, so a script of several steps needs a thread for each connection.
    threads = 1 if load.script == "turns.lua" else load.connections
    command = ["wrk", f"-t{threads}", f"-c{load.connections}", f"-d{seconds}s", "--timeout=60s", f"-s{load.script}"]
    command += [*header_flags(load.client, load.headers), load.client.api, "--", str(folder), load.method]
    *figures, errors = json.loads(subprocess.check_output(command, text=True, cwd=SCRIPTS).splitlines()[-1])
    if errors:
        raise RuntimeError(f"{errors} requests failed among those like {load.method} {load.urls[0]}")
    rate, p50, p95, p99, replies = figures
    # A slow server is still at work on the last requests. They count as half done, and must not slow the next run.
    time.sleep(p95 / 1000)
    return [rate + (load.connections - 1) / 2 / seconds, p50, p95, p99, replies]


def measure(load: Load, seconds: int, runs: int = 3) -> Measured:
    """The median of some runs, after a shorter one that warms up. A reply that is no success fails it."""
    with tempfile.TemporaryDirectory() as name:
        paths = [urlsplit(url)._replace(scheme="", netloc="").geturl() for url in load.urls]
        Path(name, "paths").write_text("\n".join(paths) + "\n")
        Path(name, "bodies").write_text("\n".join(load.bodies) + "\n")
        results = [run(load, length, Path(name)) for length in [math.ceil(seconds / 3), *[seconds] * runs]]
    rate, p50, p95, p99, _ = (statistics.median(column) for column in zip(*results[1:], strict=True))
    return Measured(rate, p50, p95, p99, int(sum(result[-1] for result in results)))


def median(runs: Sequence[Measured]) -> Measured:
    rate, p50, p95, p99, _ = (statistics.median(column) for column in zip(*map(astuple, runs), strict=True))
    return Measured(rate, p50, p95, p99, sum(one.replies for one in runs))


def fill(client: Client, url: str, body: str, count: int, media_type: str = "application/json") -> None:
    """Posts the body so many times, with a new number in place of each #."""
    command = ["wrk", "-t1", "-c1", "-d1h", "--timeout=60s", "-sfill.lua"]
    command += [*header_flags(client, [f"Content-Type: {media_type}"]), url, "--", body, str(count)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=SCRIPTS)
