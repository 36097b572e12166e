"""The command line of `make kills`, which runs the crash tests."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from faults import crashes
from harness.servers import Server
from harness.services import Postgres


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="make kills")
    parser.add_argument("--times", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--spin", help="run Carrel under this Spin binary")
    parser.add_argument("--postgresql", action="store_true")
    parser.add_argument("--power-cut", action="store_true", help="also undo the writes that were not synced")
    parser.add_argument(
        "--ignore-syncs",
        choices=["records", "files"],
        help="make a power cut undo this store's synced writes too, to see the checks fail",
    )
    options = parser.parse_args()
    if options.ignore_syncs and not options.power_cut:
        parser.error("--ignore-syncs needs --power-cut")
    return options


def listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))


def main() -> None:
    options = read_options()
    with ExitStack() as stack:
        server = Server(Path(stack.enter_context(tempfile.TemporaryDirectory())), options.spin)
        cluster = Postgres() if options.postgresql else None
        crash = crashes.PowerCut(server, cluster, options.seed) if options.power_cut else crashes.Kill(server)
        if cluster:
            stack.callback(cluster.remove)
            server.variables["database_url"] = cluster.start().new_database()
        stack.callback(server.stop)
        server.start()
        if isinstance(crash, crashes.PowerCut):
            crash.ignored_syncs = options.ignore_syncs
        began = time.monotonic()
        counts, faults = crashes.run(crash, options.times, options.seed)
        seconds = time.monotonic() - began

    for fault in faults:
        print(fault)
    if isinstance(crash, crashes.PowerCut):
        print(f"Unsynced changes that were lost: {listed(crash.undone())}")
    print(f"{options.times} crashes in {seconds:.0f} s amid {listed(counts)}: {len(faults)} faults")
    sys.exit(bool(faults))


main()
