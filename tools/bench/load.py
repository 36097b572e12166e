"""Drives wrk, the load generator."""

import json
import math
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from harness.client import Client

CONNECTIONS = 16
ROUNDS = 3
SCRIPTS = Path(__file__).parent / "scripts"


@dataclass
class Measured:
    """A rate in requests a second, and percentiles of their times in milliseconds."""

    rate: float
    p50: float
    p95: float
    p99: float
    # The number of replies in all runs, including the one that warms up.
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
    """The flags that make wrk send a CSRF token, the client's login and more headers."""
    headers = ["Cookie: DSPACE-XSRF-COOKIE=a", "X-XSRF-TOKEN: a"]
    if token := client.session.headers.get("Authorization"):
        headers.append(f"Authorization: {token!s}")
    return [f"-H{header}" for header in [*headers, *more]]


def run(load: Load, seconds: int, folder: Path) -> Measured:
    """One run of wrk. Its script reads the paths and bodies from the folder."""
    # Each thread has one place in a script, so a script of several steps needs a thread for each connection.
    threads = 1 if load.script == "turns.lua" else load.connections
    command = ["wrk", f"-t{threads}", f"-c{load.connections}", f"-d{seconds}s", "--timeout=60s", f"-s{load.script}"]
    command += [*header_flags(load.client, load.headers), load.client.api, "--", str(folder), load.method]
    output = subprocess.check_output(command, text=True, cwd=SCRIPTS)
    rate, p50, p95, p99, replies, errors = json.loads(output.splitlines()[-1])
    if errors:
        raise RuntimeError(f"{errors} requests failed among those like {load.method} {load.urls[0]}")
    # A slow server is still at work on the last requests. They count as half done, and must not slow the next run.
    time.sleep(p95 / 1000)
    half_done = (load.connections - 1) / 2
    return Measured(rate + half_done / seconds, p50, p95, p99, replies)


def measure(load: Load, seconds: int, runs: int = 3) -> Measured:
    """The median of some runs, after a shorter one that warms up. It fails if any request does."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = [urlsplit(url)._replace(scheme="", netloc="").geturl() for url in load.urls]
        (folder / "paths").write_text("\n".join(paths) + "\n")
        (folder / "bodies").write_text("\n".join(load.bodies) + "\n")
        warm_up = run(load, math.ceil(seconds / 3), folder)
        result = median([run(load, seconds, folder) for _ in range(runs)])
    result.replies += warm_up.replies
    return result


def median(runs: Sequence[Measured]) -> Measured:
    """The median of each figure, and the sum of the replies."""
    return Measured(
        rate=statistics.median(one.rate for one in runs),
        p50=statistics.median(one.p50 for one in runs),
        p95=statistics.median(one.p95 for one in runs),
        p99=statistics.median(one.p99 for one in runs),
        replies=sum(one.replies for one in runs),
    )


def fill(client: Client, url: str, body: str, count: int, media_type: str = "application/json") -> None:
    """Posts the body so many times, with a new number in place of each #."""
    command = ["wrk", "-t1", "-c1", "-d1h", "--timeout=60s", "-sfill.lua"]
    command += [*header_flags(client, [f"Content-Type: {media_type}"]), url, "--", body, str(count)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=SCRIPTS)
