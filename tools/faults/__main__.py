"""The command line of `make kills`, which runs the crash tests."""

import argparse
import sys
import tempfile
from pathlib import Path

from faults import crashes
from harness.servers import Server
from harness.services import Postgres


def main() -> None:
    parser = argparse.ArgumentParser(prog="make kills")
    parser.add_argument("--times", type=int, default=200)
    parser.add_argument("--spin", help="run Carrel under this Spin binary")
    parser.add_argument("--postgresql", action="store_true")
    options = parser.parse_args()
    cluster = Postgres().start() if options.postgresql else None
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder), options.spin, (), database_url=cluster.new_database() if cluster else "")
        try:
            counts, faults = crashes.run(server.start(), options.times)
        finally:
            server.stop()
            if cluster:
                cluster.remove()
    ended = ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))
    print(*faults, f"{options.times} crashes amid {ended}: {len(faults)} faults", sep="\n")
    sys.exit(bool(faults))


main()
