"""Helpers that several test files use. The smallest are here, and the rest are in modules by subject."""

import time
from pathlib import Path

import pytest

# State folders and backups that earlier releases wrote.
FIXTURES = Path(__file__).parents[1] / "fixtures"
SAMPLES = Path(__file__).parents[1] / "samples"

# A well-formed UUID that names no record.
NOWHERE = "00000000-0000-4000-8000-000000000000"

differs = pytest.mark.differs


def eventually(condition, seconds=60):
    """Waits until the condition gives a true value, and returns that value."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return result


def names(resources):
    """The names of these resources, sorted."""
    return sorted(resource["name"] for resource in resources)
