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

# DSpace has none of the first, and would call real services for the others.
CARRELS_OWN = r"/system/jobs|/api/transfer|/api/audit|/api/uploads|/authn/tokens|/zip|prometheus|"
LEFT_OUT = CARRELS_OWN + r"externalsources/\{id\}/entr|cclicense|POST /api/pid"


def load_reasons() -> dict[str, list[str]]:
    """Each known difference is named as docs/compatibility.md names it, in bold."""
    reasons: dict[str, list[str]] = tomllib.loads(Path(__file__).with_name("known.toml").read_text())
    page = (ROOT / "docs/compatibility.md").read_text()
    if unexplained := [name for name in reasons if f"**{name}**" not in page]:
        sys.exit(f"docs/compatibility.md does not explain: {', '.join(unexplained)}")
    return reasons


def compare(carrel: Player, dspace: Player, routes: str) -> int:
    """Prints each difference that has no reason, and returns their number."""
    reasons, known = load_reasons(), Counter[str]()
    requests = unknown = 0
    for case in (case for case in CASES if re.search(routes, case.route) and not re.search(LEFT_OUT, case.route)):
        ours, theirs, found = carrel.play(case), dspace.play(case), defaultdict(list)
        requests += len(ours)
        for role in ours:
            for difference in differences(ours[role], theirs[role]):
                line = f"{case.route} as {role}: {difference}"
                if reason := next((name for name, forms in reasons.items() if re.search("|".join(forms), line)), None):
                    known[reason] += 1
                else:
                    found[difference].append(role)
        for difference, roles in sorted(found.items()):
            print(
                f"{case.route}: {difference} ({'; '.join(roles) if len(roles) < 7 else f'{len(roles)} roles'})",
                flush=True,
            )
        unknown += len(found)
    print("".join(f"{count:6} {reason}\n" for reason, count in known.most_common()), end="")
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
        sys.exit(contents.report(*(Client(url).log_in(*login) for url in [options.reference, options.copy])))
    dspace = Player(Client(options.reference).log_in(*login))
    with tempfile.TemporaryDirectory() as folder, Sources() as sources, MailApi() as mail:
        server = Server(Path(folder), None, (), **sources.variables(), **mail.variables()).start()
        try:
            unknown = compare(Player(Client(server.url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD)), dspace, options.routes)
        finally:
            server.stop()
    sys.exit(1 if unknown else 0)


main()
