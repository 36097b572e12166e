"""The command line of `make bench`."""

import argparse
import shutil
import sys
from pathlib import Path

from bench import against, beside, distance, files, growth, hosts, imports, large, ranking, stalls, texts

PARTS = ["beside", "growth", "stalls", "imports", "large", "s3", "distance", "texts", "ranking"]


def numbers(text: str) -> list[int]:
    """Reads an option such as `10000,100000`."""
    return [int(number) for number in text.split(",") if number]


def run(part: str, options: argparse.Namespace) -> None:
    """Runs one part of the benchmark."""
    spins = [None, options.spin] if options.spin else [None]
    if part == "beside":
        dspace = None
        if options.dspace:
            dspace = beside.DSpace(options.dspace, options.dspace_pids, options.dspace_start)
        beside.run(spins, dspace, options.seconds)
    elif part == "growth":
        growth.run(options.sizes, options.postgresql_sizes, options.seconds, hosts.KEPT / "growth.svg")
    elif part == "imports":
        print("| Rows | Items a second | Command, MB | Server, MB |\n|--:|--:|--:|--:|")
        for count in [10_000, 100_000]:
            with hosts.running(None) as server:
                imports.run(server, count)
    elif part == "texts":
        texts.run([2500, 10_000], [2500])
    elif part == "ranking":
        if options.cranfield:
            ranking.run(options.cranfield, options.dspace)
        else:
            print("Skipped: it needs --cranfield")
    elif part == "large":
        with hosts.running(None) as server:
            large.run(hosts.builder(server))
    else:
        for spin in spins:
            print(f"\nOn {hosts.name(spin)}\n")
            if part == "stalls":
                stalls.run(spin, options.seconds)
            elif part == "distance":
                distance.run(spin)
            else:
                files.on_s3(spin)


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench")
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--against", type=Path, metavar="BINARY", help="only compare with this other build of Carrel")
    parser.add_argument("--seconds", type=int, default=2, help="the length of each run of wrk")
    parser.add_argument("--spin", help="also measure under this Spin binary")
    parser.add_argument("--dspace", metavar="URL", help="an empty DSpace to fill and measure; ends in /server")
    parser.add_argument("--dspace-pids", type=numbers, default=[], help="its server, Solr and PostgreSQL, for memory")
    parser.add_argument("--dspace-start", type=float, metavar="SECONDS", help="how long it took to its first reply")
    parser.add_argument("--cranfield", type=Path, metavar="FOLDER", help="the test collection, for ranking")
    parser.add_argument("--sizes", type=numbers, default=[10_000, 100_000, 1_000_000], help="for growth")
    parser.add_argument("--postgresql-sizes", type=numbers, default=[10_000, 100_000], help="for growth")
    options = parser.parse_args()
    if not shutil.which("wrk"):
        sys.exit("The benchmark needs wrk. On Debian: apt-get install wrk")
    if options.against:
        against.run(options.against.resolve(), options.seconds)
        return
    for part in options.only or PARTS:
        print(f"\n## {part}\n", flush=True)
        run(part, options)


main()
