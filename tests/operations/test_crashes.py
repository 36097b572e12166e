"""Short runs of `make kills`."""

import pytest

from faults import crashes


def test_kills_amid_writes_lose_nothing(start, store):
    counts, faults = crashes.run(crashes.Kill(start(**store)), 3)
    assert faults == []
    assert counts["upload"]
    assert counts["cut off"]


@pytest.fixture
def power_cut(start):
    """It cuts Carrel's machine alone, as other tests share the PostgreSQL."""
    cut = crashes.PowerCut(start(waits=False))
    cut.server.start()
    return cut


def test_power_cuts_amid_writes_lose_nothing(power_cut):
    counts, faults = crashes.run(power_cut, 6)
    assert faults == []
    assert counts["upload"]
    assert counts["cut off"]


def test_a_power_cut_shows_files_that_were_not_synced(power_cut):
    power_cut.ignored_syncs = "files"
    _, faults = crashes.run(power_cut, 3)
    assert any(fault.endswith("is not whole") for fault in faults)


def test_a_power_cut_shows_records_that_were_not_synced(power_cut, cluster):
    if cluster:
        pytest.skip("the records are not on the machine that is cut")
    power_cut.ignored_syncs = "records"
    _, faults = crashes.run(power_cut, 3)
    assert any(fault.endswith("is lost") for fault in faults)
