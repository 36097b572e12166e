"""The command line of `make compare`."""

import argparse
import re
import sys
import tempfile
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

from compare import contents
from compare.play import Player
from compare.replies import differences
from harness.client import Client
from harness.mail_api import MailApi
from harness.routes import CASES
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, ROOT, Server, login_from_environment
from harness.sources import Sources

# The routes that are not compared. DSpace lacks the first kind, and would call real services for the second.
CARRELS_OWN = r"/system/jobs|/api/transfer|/api/audit|/api/uploads|/authn/tokens|/zip|prometheus"
CALLING_OUT = r"externalsources/\{id\}/entr|cclicense|POST /api/pid"
LEFT_OUT = f"{CARRELS_OWN}|{CALLING_OUT}"


def load_reasons() -> dict[str, list[str]]:
    """The patterns of each known difference. Its name must stand in bold in docs/compatibility.md."""
    reasons: dict[str, list[str]] = tomllib.loads(Path(__file__).with_name("known.toml").read_text())
    page = (ROOT / "docs/compatibility.md").read_text()
    if unexplained := [name for name in reasons if f"**{name}**" not in page]:
        sys.exit(f"docs/compatibility.md does not explain: {', '.join(unexplained)}")
    return reasons


def reason_for(line: str, reasons: dict[str, list[str]]) -> str | None:
    """The name of the known difference that has a pattern for this line."""
    for name, patterns in reasons.items():
        if any(re.search(pattern, line) for pattern in patterns):
            return name
    return None


def compare(carrel: Player, dspace: Player, routes: str) -> int:
    """Prints each difference that has no reason, and returns their number."""
    reasons = load_reasons()
    known: Counter[str] = Counter()
    requests = 0
    unknown = 0
    for case in CASES:
        if not re.search(routes, case.route) or re.search(LEFT_OUT, case.route):
            continue
        ours = carrel.play(case)
        theirs = dspace.play(case)
        requests += len(ours)
        roles_by_difference = defaultdict(list)
        for role in ours:
            for difference in differences(ours[role], theirs[role]):
                if reason := reason_for(f"{case.route} as {role}: {difference}", reasons):
                    known[reason] += 1
                else:
                    roles_by_difference[difference].append(role)
        for difference, roles in sorted(roles_by_difference.items()):
            who = "; ".join(roles) if len(roles) < 7 else f"{len(roles)} roles"
            print(f"{case.route}: {difference} ({who})", flush=True)
        unknown += len(roles_by_difference)
    for reason, count in known.most_common():
        print(f"{count:6} {reason}")
    print(f"{requests} requests to each server; {known.total()} known differences, {unknown} without a reason")
    return unknown


def main() -> None:
    parser = argparse.ArgumentParser(prog="make compare")
    parser.add_argument("reference", help="a DSpace whose data may be changed; its URL ends in /server")
    parser.add_argument("--routes", default="", help="only routes that match this pattern")
    parser.add_argument("--copy", metavar="URL", help="change nothing, and compare its contents with this Carrel's")
    options = parser.parse_args()
    login = login_from_environment()
    if options.copy:
        source = Client(options.reference).log_in(*login)
        copy = Client(options.copy).log_in(*login)
        sys.exit(contents.report(source, copy))
    dspace = Player(Client(options.reference).log_in(*login))
    with tempfile.TemporaryDirectory() as folder, Sources() as sources, MailApi() as mail:
        server = Server(Path(folder), None, (), **sources.variables(), **mail.variables()).start()
        try:
            carrel = Player(Client(server.url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD))
            unknown = compare(carrel, dspace, options.routes)
        finally:
            server.stop()
    sys.exit(1 if unknown else 0)


main()
