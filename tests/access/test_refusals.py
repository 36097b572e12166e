"""Every route has a case for who is refused."""

import pytest

from harness.routes import CASES, declared
from harness.world import World
from support import differs


def test_every_route_has_a_case():
    assert {case.route for case in CASES} == declared()


@differs("the sweep is of Carrel's routes; `make compare` plays it against DSpace")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.route)
def test_who_is_refused(make, admin, anonymous, outsider, case):
    method, url, options = case.request(World(make))
    if "logout" in url:
        admin = outsider = make.user()
    for client, refusal in zip([anonymous, outsider, admin], [*case.who, case.admin_gets], strict=True):
        reply = client.send(method, url, **options)
        assert reply.status_code == refusal if refusal else reply.status_code < 400, reply.text
