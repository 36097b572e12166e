"""Every route has a case for who is refused, and a refusal changes nothing."""

import pytest

from harness.client import Client, require_status
from harness.routes import CASES, declared
from harness.world import World
from support import differs


def test_every_route_has_a_case():
    assert {case.route for case in CASES} == declared()


@differs("the sweep is of Carrel's routes; `make compare` plays it against DSpace")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.route)
def test_who_is_refused(watched, case):
    method, url, options = case.request(World(watched.make))
    anonymous = Client(watched.admin.server_url)
    outsider = watched.outsider
    admin = watched.admin
    if "logout" in url:
        # The clients that other tests use must stay logged in.
        admin = outsider = watched.make.user()
    callers = [
        (anonymous, case.who.anonymous or case.anonymous_gets),
        (outsider, case.who.outsider or case.outsider_gets),
        (admin, case.admin_gets),
    ]
    for client, status in callers:
        reply = watched.send(client, method, url, **options)
        require_status(reply, status or case.success(reply))
