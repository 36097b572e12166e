"""Status lines of the contract that DSpace does not follow."""

import uuid

import pytest

from support import differs

pytestmark = differs("Carrel gives the contract's status")


@pytest.mark.parametrize("kind", ["epersons", "groups"])
def test_a_search_outside_a_group_needs_a_group(admin, make, kind):
    for other in [uuid.uuid4(), make.person()["id"]]:
        admin.expect(400, "GET", f"eperson/{kind}/search/isNotMemberOf", params={"query": "a", "group": other})


def test_the_length_that_a_part_declares_is_checked(admin, make):
    bundle = make.bundle()
    for status, length in [(412, "9"), (201, "4")]:
        part = ("a.txt", b"bees", "text/plain", {"Content-Length": length})
        admin.expect(status, "POST", bundle, "bitstreams", files={"file": part})
    assert len(admin.all(bundle, "bitstreams")) == 1
