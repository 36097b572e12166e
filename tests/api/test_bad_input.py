"""A bad request gets the status of its kind and a message that names the cause, and changes nothing."""

import pytest

from harness.client import op
from harness.routes import CASES
from harness.world import World
from support import NOWHERE, differs
from support.bad_requests import ACCEPTED, BadRequests

pytestmark = differs("DSpace answers much of this with 500")

# Once a write has been accepted, the same write may find its object deleted (404), its upload further on (409),
# or its work already done (400 or 422, as the route has it).
REPEATED_WRITE = {400, 404, 409, 422}


@pytest.mark.parametrize("case", [case for case in CASES if "logout" not in case.route], ids=lambda case: case.route)
def test_bad_input(watched, case):
    method, url, options = case.request(World(watched.make))
    was_written = False
    for request in BadRequests(case, url, options):
        reply = watched.send(watched.admin, method, request.url, **request.options)
        allowed = request.statuses - {ACCEPTED}
        if ACCEPTED in request.statuses:
            allowed.add(case.admin_gets or case.success(reply))
        if was_written:
            allowed |= REPEATED_WRITE
        sent = f"{request.kind}: {method} {request.url} {str(request.options)[:300]}"
        assert reply.status_code in allowed, f"{sent} got {reply.text[:300]}"
        if reply.status_code >= 400:
            assert reply.json()["message"], sent
        elif method != "GET":
            was_written = True


@pytest.fixture
def state(watched):
    if watched.state is None:
        pytest.skip("it reads the server's own files")
    return watched.state


@pytest.mark.not_at_the_edge("it looks for a file in the embedded store")
def test_the_comparison_sees_all_that_an_accepted_write_stores(watched, state):
    bundle = watched.make.bundle()
    with state.snapshot() as changes:
        watched.admin.get(bundle)
        assert changes() == []
        watched.make.file(bundle, "notes.txt", b"some new notes")
        added = {change.table for change in changes() if change.is_added}
    assert added >= {"objects", "bitstreams", "blobs", "policies", "audit_entries", "changes", "jobs", "spin_key_value"}


@pytest.mark.parametrize("write", ["changes a row", "deletes a row"])
def test_a_refusal_that_follows_a_write_fails_the_sweep(watched, state, write):
    item = watched.make.item()
    [policy] = watched.make.policies(item)

    class WritesBeforeItIsRefused:
        def send(self, method, url):
            if write == "changes a row":
                watched.admin.patch(policy, op("add", "/name", "Renamed"))
            else:
                watched.admin.delete(policy)
            return watched.admin.send(method, url)

    with pytest.raises(AssertionError, match=r"got 404, but changed .*- policies"):
        watched.send(WritesBeforeItIsRefused(), "DELETE", f"core/items/{NOWHERE}")
