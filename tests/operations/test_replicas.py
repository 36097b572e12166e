"""Replicas on one PostgreSQL, S3 and Redis."""

import signal
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.builder import Builder, unique
from harness.client import Client, ids, op, values
from harness.mail_api import MailApi
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, ROOT
from harness.services import Nginx, Redis, program
from support import eventually
from support.commands import refusal_to_serve
from support.database import query
from support.records import content
from support.search import hits, search

TRIGGERS = tomllib.loads((ROOT / "spin.toml").read_text())["trigger"]["http"]
COMPONENTS = sorted({trigger["component"] for trigger in TRIGGERS})
# Each component is on two of the three, and logins on all.
SUBSETS = [
    {name for place, name in enumerate(COMPONENTS) if place % 3 != left_out} | {"authn"} for left_out in range(3)
]


class Site:
    def __init__(self, replicas, proxy, mail):
        self.replicas = replicas
        self.proxy = proxy
        self.mail = mail
        self.admin = Client(proxy.url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD)
        self.make = Builder(self.admin)

    def serving(self, component):
        return [replica for replica, subset in zip(self.replicas, SUBSETS, strict=True) if component in subset]

    def at(self, replica, client):
        there = replica.client()
        there.session.headers.update(client.session.headers)
        there.session.cookies.update(client.session.cookies)
        return there


@pytest.fixture
def redis(postgres, start, tmp_path):
    if not (program("redis-server") and program("nginx")):
        pytest.skip("it needs redis-server and nginx")
    server = Redis(tmp_path / "redis").start()
    yield server
    server.stop()


@pytest.fixture
def site(start, postgres, redis, s3, tmp_path):
    """All start at once on an empty database, so they race to migrate it."""
    with MailApi() as mail:
        # So that a host compiles the components once, not in three processes.
        start().stop()
        shared = s3.variables() | mail.variables() | {"database_url": postgres.new_database(), "login_attempts": 3}
        flags = [[*redis.flags(), *(f"--component-id={name}" for name in subset)] for subset in SUBSETS]
        with ThreadPoolExecutor() as pool:
            replicas = list(
                pool.map(lambda replica: replica.start(), [start(own, waits=False, **shared) for own in flags])
            )
            list(
                pool.map(
                    lambda replica: eventually(lambda: replica.client().status("GET", "authn/status") == 200), replicas
                )
            )
        ports = {
            one["route"]: [r.port for r, subset in zip(replicas, SUBSETS, strict=True) if one["component"] in subset]
            for one in TRIGGERS
        }
        proxy = Nginx(tmp_path / "nginx").route(ports)
        try:
            yield Site(replicas, proxy, mail)
        finally:
            proxy.stop()


@pytest.mark.not_at_the_edge("it names components of the default application")
def test_replicas_act_as_one(site):
    make = site.make
    admin = site.admin
    first = site.replicas[0]
    assert (
        query(first, "SELECT count(*), count(DISTINCT version) FROM migrations")[0]
        == (len(list(ROOT.glob("migrations/*.sql"))),) * 2
    )
    assert len(admin.all("eperson/epersons")) == 1
    item = make.item()
    user = make.user()
    assert [replica.client().status("GET", f"core/items/{item['id']}") for replica in site.replicas].count(404) == 1
    for writer, reader in [site.serving("items"), site.serving("items")[::-1]] * 5:
        word = unique("word")
        site.at(writer, admin).patch(f"core/items/{item['id']}", op("add", "/metadata/dc.subject/-", word))
        assert values(reader.client().get(f"core/items/{item['id']}"), "dc.subject")[-1] == word
        assert [ids(hits(search(one.client(), word))) for one in site.serving("discover")] == [[item["id"]]] * 2
    file = make.file(make.bundle(item))
    assert [content(one.client(), f"core/bitstreams/{file['id']}") for one in site.serving("bitstreams")] == [
        b"some notes"
    ] * 2

    assert [site.at(one, user).get("authn/status")["authenticated"] for one in site.replicas] == [True] * 3
    site.at(first, user).expect(204, "POST", "authn/logout")
    assert [site.at(one, user).get("authn/status")["authenticated"] for one in site.replicas] == [False] * 3
    guess = {"user": user.person["email"], "password": "wrong"}
    assert [site.at(one, user).status("POST", "authn/login", data=guess) for one in site.replicas * 2] == [401] * 3 + [
        429
    ] * 3
    assert admin.get(f"{site.proxy.url}/actuator/health")["components"]["replicas"]["status"] == "UP"


@pytest.mark.not_at_the_edge("it names components of the default application")
def test_each_job_takes_effect_once(site):
    addresses = sorted(f"{unique('new')}@example.org" for _ in range(30))
    for address in addresses:
        Client(site.proxy.url).expect(
            201, "POST", "eperson/registrations?accountRequestType=register", json={"email": address}
        )
    runners = [site.at(replica, site.admin) for replica in site.serving("jobs") * 3]
    with ThreadPoolExecutor(len(runners)) as pool:
        list(pool.map(lambda runner: eventually(lambda: runner.status("POST", "system/jobs/run") == 200), runners))
    assert sorted(address for mail in site.mail.messages for address in mail["to"]) == addresses


@pytest.mark.not_at_the_edge("it names components of the default application")
def test_killing_a_replica_loses_nothing(site):
    item = site.make.item()
    stop = threading.Event()
    acknowledged = []
    bundle = site.make.bundle(item)

    def write(_):
        client = Client(site.proxy.url)
        client.session.headers["Authorization"] = site.admin.session.headers["Authorization"]
        while not stop.is_set():
            word = unique("word")
            patched = client.status("PATCH", item, json=[op("add", "/metadata/dc.subject/-", word)])
            uploaded = client.status("POST", bundle, "bitstreams", files={"file": (word, word)})
            # The proxy answers 502 if the replica dies while it has the request.
            assert patched in (200, 502)
            assert uploaded in (201, 502)
            if patched == 200 and uploaded == 201:
                acknowledged.append(word)

    def wait_for_more_writes():
        wanted = len(acknowledged) + 8
        eventually(lambda: len(acknowledged) > wanted)

    with ThreadPoolExecutor(4) as pool:
        writing = pool.map(write, range(4))
        try:
            for replica in site.replicas:
                replica.stop(signal.SIGKILL)
                wait_for_more_writes()
                replica.start()
                wait_for_more_writes()
        finally:
            stop.set()
    list(writing)
    files = {file["name"]: content(site.admin, file).decode() for file in site.admin.all(bundle, "bitstreams")}
    assert set(acknowledged) <= set(values(site.admin.get(item), "dc.subject")) & files.keys()
    assert list(files) == list(files.values())


def issue(server):
    return (
        server.builder()
        .admin.get(f"{server.url}/actuator/health")["components"]["replicas"]
        .get("details", {})
        .get("issue", "")
    )


def test_settings_that_would_split_state_are_refused_or_reported(start, postgres):
    first = start()
    file = first.builder().file()
    assert issue(first) == ""
    second = start(
        database_url=first.variables["database_url"], hidden_metadata="dc.subject", config={"licence.txt": "Another"}
    )
    make = second.builder()
    assert (
        "not the one that holds the files"
        in make.admin.expect(503, "POST", make.bundle(), "bitstreams", files={"file": ("a", b"a")})["message"]
    )
    first.restart()
    said = issue(first)
    assert all(name in said for name in ["`hidden_metadata`", "config/licence.txt", "the key-value store"])
    assert "Replicas do not agree" in first.log
    assert content(first.client(), file) == b"some notes"


def test_a_changed_setting_is_no_disagreement(start, postgres):
    server = start()
    server.builder().file()
    server.variables["hidden_metadata"] = "dc.subject"
    server.restart()
    assert issue(server) == ""


@pytest.mark.not_at_the_edge("it needs SQLite")
def test_a_replica_with_a_database_of_its_own_is_reported(start, redis):
    shared = start(redis.flags())
    astray = start(redis.flags(), database_url="")
    for server in [shared, astray]:
        server.builder()
    shared.restart()
    assert "`database_url`" in issue(shared)


@pytest.mark.carrel_serve
@pytest.mark.not_at_the_edge("it names components of the default application")
def test_a_subset_of_components(start, tmp_path):
    server = start(["--component-id", "communities"], database_url="")
    assert [server.client().status("GET", path) for path in ["core/communities", "core/collections", ""]] == [
        200,
        404,
        404,
    ]
    assert "Warning: without `database_url`" in server.log
    assert "no component comunities" in refusal_to_serve(tmp_path, "--component-id", "comunities")
