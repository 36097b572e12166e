from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from harness.builder import Builder
from harness.client import Client
from harness.datacite import DataCite
from harness.mail_api import MailApi
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, S3Server, Server, login_from_environment
from harness.services import Postgres, program, run_sql
from harness.sources import Sources


def pytest_addoption(parser):
    parser.addoption("--spin", help="run Carrel under this Spin binary")
    parser.addoption("--postgresql", action="store_true", help="keep records in PostgreSQL, which the tests start")
    parser.addoption("--spinapp-crd", help="SpinKube's definition of SpinApp, to check deploy/ against")
    parser.addoption("--base-url", help="test a running server, whose URL ends in /server; its data will change")
    parser.addoption("--ui-url", help="drive this dspace-angular, which is in front of --base-url")
    parser.addoption("--oai-source", help="a DSpace to harvest, as URL,SET,HOST_OF_ITS_UI")
    parser.addoption("--examples", type=int, default=3, help="how many requests schemathesis makes up for each route")
    parser.addoption("--chromium", default="/usr/bin/chromium", help="the browser for the public pages and --ui-url")


@cache
def is_dspace(url):
    return "carrelVersion" not in Client(url).get("")


def pytest_runtest_setup(item):
    url = item.config.getoption("--base-url")
    if url and "start" in item.fixturenames:
        pytest.skip("it starts a server of its own")
    if url and (mark := item.get_closest_marker("differs")) and is_dspace(url):
        pytest.skip(f"a deliberate difference: {mark.args[0]}")
    if item.config.getoption("--spin") and item.get_closest_marker("carrel_serve"):
        pytest.skip("it tests `carrel serve` itself")


@pytest.fixture(scope="session")
def cluster(pytestconfig):
    if not pytestconfig.getoption("--postgresql"):
        yield None
        return
    assert program("initdb"), "PostgreSQL is not installed"
    server = Postgres("fsync=off").start()
    yield server
    server.remove()


@pytest.fixture
def postgres(cluster):
    return cluster or pytest.skip("it runs with --postgresql")


@pytest.fixture(scope="session")
def url(pytestconfig, tmp_path_factory, cluster):
    """The server that most tests share."""
    if given := pytestconfig.getoption("--base-url"):
        yield given
        return
    with Sources() as sources, MailApi() as mail, DataCite() as registry:
        variables = sources.variables() | mail.variables() | registry.variables() | {"doi_on_archive": "false"}
        variables |= {"database_url": cluster.new_database()} if cluster else {}
        server = Server(tmp_path_factory.mktemp("shared"), pytestconfig.getoption("--spin"), **variables).start()
        yield server.url
        server.stop()
    # Spin says this of each instance that is alive when it stops.
    lines = server.log.replace("worker failed: worker panicked", "").splitlines()
    failures = [line for line in lines if "panicked" in line or " failed: " in line]
    assert not failures


@pytest.fixture(scope="session")
def admin(url):
    return Client(url).log_in(*login_from_environment())


@pytest.fixture(scope="session")
def make(admin):
    return Builder(admin)


@pytest.fixture
def anonymous(url):
    return Client(url)


@pytest.fixture(scope="session")
def outsider(make):
    """Logged in, and never given any right."""
    return make.user()


@pytest.fixture
def user(make):
    return make.user()


class OwnServer(Server):
    def client(self):
        return Client(self.url)

    def builder(self):
        return Builder(self.client().log_in(ADMIN_EMAIL, ADMIN_PASSWORD))


@pytest.fixture
def start(pytestconfig, tmp_path, cluster):
    """Starts a server with these variables, for this test alone."""
    started = []
    databases = []

    def start(flags=(), config=None, waits=True, **variables):
        if cluster and "database_url" not in variables:
            databases.append(variables.setdefault("database_url", cluster.new_database()))
        started.append(OwnServer(tmp_path / f"{len(started)}", pytestconfig.getoption("--spin"), flags, **variables))
        if config:
            started[-1].configure(config)
        return started[-1].start() if waits else started[-1]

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
    server = S3Server(tmp_path / "s3").start()
    yield server
    server.stop()
    for path in server.bucket.iterdir():
        path.unlink()


@pytest.fixture(params=["embedded", "s3"])
def store(request, start):
    """The variables that choose each object store."""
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
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
