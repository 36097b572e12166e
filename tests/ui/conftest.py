"""Fixtures of the end-to-end tests, which drive DSpace's web UI in a browser."""

import pytest
from playwright.sync_api import expect

from harness.servers import ROOT
from harness.visitor import PATIENCE_MS, Visitor

SCREENSHOTS = ROOT / "target/screenshots"


@pytest.fixture(scope="module")
def browser(pytestconfig, request):
    if not (pytestconfig.getoption("--ui-url") and pytestconfig.getoption("--base-url")):
        pytest.skip("it needs a running dspace-angular: give --ui-url and --base-url")
    expect.set_options(timeout=PATIENCE_MS)
    return request.getfixturevalue("chromium")


@pytest.fixture
def visit(browser, pytestconfig, request, url):
    """Opens a path in a new browser profile, logged in as the client's person if one is given."""
    visitors = []

    def visit(path, client=None):
        pictures = SCREENSHOTS / f"{request.node.name.removeprefix('test_')}-{len(visitors) + 1}"
        visitors.append(Visitor(browser, pytestconfig.getoption("--ui-url"), url, pictures, client))
        visitors[-1].open(path)
        return visitors[-1]

    yield visit
    assert [problem for visitor in visitors for problem in visitor.leave()] == []
