import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bench import files, growth, imports, reads, search
from harness.builder import Builder
from harness.client import Client
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, S3Server, Server

PARTS = ["reads", "files", "growth", "search", "imports"]


@contextmanager
def repository(spin: str | None, on_s3: bool = False) -> Iterator[tuple[Builder, Server]]:
    with tempfile.TemporaryDirectory() as folder:
        s3 = S3Server(Path(folder, "s3"))
        server = Server(Path(folder), spin, [] if spin else ["--quiet"], **(s3.variables() if on_s3 else {}))
        try:
            if on_s3:
                s3.start()
            yield Builder(Client(server.start().url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD)), server
        finally:
            server.stop()
            s3.stop()


def run(part: str, spin: str | None, seconds: int, items: int) -> None:
    if part == "files":
        print("| Store | Upload MB/s | Download MB/s |\n|---|--:|--:|")
        for store in ["Embedded", "S3"]:
            with repository(spin, on_s3=store == "S3") as (make, _):
                files.run(make, store)
    elif part == "imports":
        print("| Rows | Items a second | Command, MB | Server, MB |\n|--:|--:|--:|--:|")
        for count in [items // 10, items]:
            with repository(spin) as (make, server):
                imports.run(make, server, count)
    elif part == "search":
        with repository(spin) as (make, _):
            search.run(make, seconds, items)
    else:
        with repository(spin) as (make, _):
            {"reads": reads.run, "growth": growth.run}[part](make, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench")
    parser.add_argument("--spin", help="also measure under this Spin binary")
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--seconds", type=int, default=3, help="the length of each run of wrk")
    parser.add_argument("--items", type=int, default=100_000, help="how many items are searched and imported")
    options = parser.parse_args()
    if not shutil.which("wrk"):
        sys.exit("The benchmark needs wrk. On Debian: apt-get install wrk")
    for spin in [None, options.spin] if options.spin else [None]:
        for part in options.only or PARTS:
            print(f"\n{part}, on {'Spin' if spin else 'carrel serve'}\n", flush=True)
            run(part, spin, options.seconds, options.items)


main()
