"""The suite's options, and the servers and clients that tests ask for by name."""

import json
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from harness.builder import Builder
from harness.client import Client, reply_observers
from harness.datacite import DataCite
from harness.mail_api import MailApi
from harness.openapi import ReplyChecker
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, ROOT, S3Server, Server, login_from_environment
from harness.services import Postgres, program, run_sql
from harness.sources import Sources

# pytest explains a failed `assert` only in the modules that it rewrites, and must be told before they are imported.
pytest.register_assert_rewrite("support")

from support.watched_site import WatchedSite  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--spin", help="run Carrel under this Spin binary")
    parser.addoption("--postgresql", action="store_true", help="keep records in PostgreSQL, which the tests start")
    parser.addoption("--edge", action="store_true", help="test the edge application; implies --postgresql")
    parser.addoption("--spinapp-crd", help="SpinKube's definition of SpinApp, to check deploy/ against")
    parser.addoption("--knative-crd", help="Knative's definition of Service, to check deploy/ against")
    parser.addoption("--archive", help="an archive that `make dist` made, to start its binary")
    parser.addoption("--base-url", help="test a running server, whose URL ends in /server; its data will change")
    parser.addoption("--ui-url", help="drive this dspace-angular, which is in front of --base-url")
    parser.addoption("--oai-source", help="a DSpace to harvest, as URL,SET,HOST_OF_ITS_UI")
    parser.addoption("--examples", type=int, default=3, help="how many requests schemathesis makes up for each route")
    parser.addoption("--chromium", default="/usr/bin/chromium", help="the browser for the public pages and --ui-url")


def pytest_configure(config):
    if config.getoption("--edge"):
        config.option.postgresql = True


@cache
def is_dspace(url):
    return "carrelVersion" not in Client(url).get("")


def pytest_runtest_setup(item):
    """Skips the tests that do not apply to the server or host that was chosen."""
    url = item.config.getoption("--base-url")
    if url and "start" in item.fixturenames:
        pytest.skip("it starts a server of its own")
    difference = item.get_closest_marker("differs")
    if url and difference and is_dspace(url):
        pytest.skip(f"a deliberate difference: {difference.args[0]}")
    if item.config.getoption("--spin") and item.get_closest_marker("carrel_serve"):
        pytest.skip("it tests `carrel serve` itself")
    if item.config.getoption("--edge") and (limit := item.get_closest_marker("not_at_the_edge")):
        pytest.skip(f"not at the edge: {limit.args[0]}")


@pytest.fixture(scope="session", autouse=True)
def replies_are_documented(pytestconfig):
    """Holds every reply that a `Client` gets from Carrel to the OpenAPI document. One that differs fails its test."""
    url = pytestconfig.getoption("--base-url")
    if url and is_dspace(url):
        return
    document = json.loads((ROOT / "components/web/openapi.json").read_text())
    reply_observers.append(ReplyChecker(document))


@pytest.fixture(scope="session")
def cluster(pytestconfig):
    """This worker's PostgreSQL, or None if the suite runs on SQLite."""
    if not pytestconfig.getoption("--postgresql"):
        yield None
        return
    assert program("initdb"), "PostgreSQL is not installed"
    server = Postgres("fsync=off").start()
    yield server
    server.remove()


@pytest.fixture
def postgres(cluster):
    """The same, for a test that cannot run on SQLite."""
    if not cluster:
        pytest.skip("it runs with --postgresql")
    return cluster


@contextmanager
def server_with_mocks(pytestconfig, folder, cluster):
    """A server for many tests, with a mock of every remote service. Its log must show no failure at the end."""
    with Sources() as sources, MailApi() as mail, DataCite() as registry, ExitStack() as running:
        variables = (
            sources.variables() | mail.variables() | registry.variables() | {"doi_on_archive": "false", "ui_url": ""}
        )
        if cluster:
            variables["database_url"] = cluster.new_database()
        server = Server(folder, pytestconfig.getoption("--spin"), **variables)
        if pytestconfig.getoption("--edge"):
            s3 = S3Server(folder / "s3").start()
            running.callback(s3.stop)
            server.at_the_edge().variables |= s3.variables()
        running.callback(server.stop)
        yield server.start()
    # Spin says this of each instance that is alive when it stops.
    lines = server.log.replace("worker failed: worker panicked", "").splitlines()
    failures = [line for line in lines if line.startswith("ERROR") or "panicked" in line or " failed: " in line]
    assert not failures


@pytest.fixture(scope="session")
def url(pytestconfig, tmp_path_factory, cluster):
    """The URL of the server that most tests share. Each worker has one."""
    if given := pytestconfig.getoption("--base-url"):
        yield given
        return
    with server_with_mocks(pytestconfig, tmp_path_factory.mktemp("shared"), cluster) as server:
        yield server.url


@pytest.fixture(scope="session")
def watched(pytestconfig, tmp_path_factory, cluster):
    """The server of the sweeps, on which a refused request must change nothing. Each worker has one."""
    if given := pytestconfig.getoption("--base-url"):
        yield WatchedSite(given)
        return
    with server_with_mocks(pytestconfig, tmp_path_factory.mktemp("watched"), cluster) as server:
        site = WatchedSite(server.url)
        with site.watching(server):
            yield site


@pytest.fixture(scope="session")
def admin(url):
    return Client(url).log_in(*login_from_environment())


@pytest.fixture(scope="session")
def make(admin):
    """Creates objects on the shared server."""
    return Builder(admin)


@pytest.fixture
def anonymous(url):
    return Client(url)


@pytest.fixture(scope="session")
def outsider(make):
    """A client that is logged in, and is never given any right."""
    return make.user()


@pytest.fixture
def user(make):
    """A new person's client, for a test that gives it rights."""
    return make.user()


class OwnServer(Server):
    """A server that one test has started for itself."""

    def client(self):
        return Client(self.url)

    def builder(self):
        return Builder(self.client().log_in(ADMIN_EMAIL, ADMIN_PASSWORD))


@pytest.fixture
def start(pytestconfig, tmp_path, cluster):
    """A function that starts a server with these flags and variables, for this test alone.

    `config` has files for its config/. With `waits=False`, the test starts the server itself.
    With `edge=True`, it serves the edge application, as every server does with --edge.
    """
    started = []
    databases = []

    def start(flags=(), config=None, waits=True, edge=False, **variables):
        if pytestconfig.getoption("--edge") and not edge:
            if variables.get("database_url") == "":
                pytest.skip("not at the edge: it needs SQLite")
            # Most tests follow no redirect. The shared server and the tests that ask for `edge` keep them.
            variables.setdefault("s3_redirect_seconds", 0)
        if cluster and "database_url" not in variables:
            variables["database_url"] = cluster.new_database()
            databases.append(variables["database_url"])
        server = OwnServer(tmp_path / str(len(started)), pytestconfig.getoption("--spin"), flags, **variables)
        started.append(server)
        if edge or pytestconfig.getoption("--edge"):
            server.at_the_edge()
        if config:
            server.configure(config)
        if waits:
            server.start()
        return server

    yield start
    for server in started:
        server.stop()
        # Files of gigabytes must not wait for pytest to drop its older folders.
        for path in server.state.glob("*.db*"):
            path.unlink()
    for database in databases:
        run_sql(cluster.url(), f"DROP DATABASE {urlsplit(database).path[1:]} WITH (FORCE)")


@pytest.fixture
def s3(start, tmp_path):
    """An S3 server. Like `mail` and `sources`, it asks for `start` so that its test is skipped on --base-url."""
    server = S3Server(tmp_path / "s3").start()
    yield server
    server.stop()
    for path in server.bucket.iterdir():
        path.unlink()


@pytest.fixture(params=["embedded", "s3"])
def store(request, start):
    """The variables that choose an object store. The test runs once with each."""
    return request.getfixturevalue("s3").variables() if request.param == "s3" else {}


@pytest.fixture
def mail(start):
    with MailApi() as api:
        yield api


@pytest.fixture
def sources(start):
    with Sources() as mock:
        yield mock


@pytest.fixture(scope="module")
def chromium(pytestconfig):
    path = pytestconfig.getoption("--chromium")
    if not Path(path).exists():
        pytest.skip("it needs Chromium: install it, or give --chromium")
    # It is slow to import, and few tests need it.
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
