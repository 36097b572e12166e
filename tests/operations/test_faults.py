"""Crashes, full disks, services that fail, and crowds. Each ends in a clear refusal and a recovery with no restart."""

import os
import select
import shutil
import socket
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest

from harness.client import ids, op, values
from harness.services import Postgres, Redis, program
from support import eventually
from support.commands import carrel
from support.database import query
from support.records import content
from support.search import hits, search
from support.sockets import begin_upload, raw_request, status_on
from support.tcp_proxy import TcpProxy

COMMIT = b"COMMIT\0"
NOTE = op("add", "/metadata/dc.subject/-", "noted")


@pytest.mark.not_at_the_edge("64 new instances can wait longer for the lock than they may")
def test_64_writers_lose_no_update(start):
    server = start()
    make = server.builder()
    item = make.item()
    group = make.group()
    people = [make.person() for _ in range(64)]

    def write(person):
        client = server.client()
        client.session.headers["Authorization"] = make.admin.session.headers["Authorization"]
        for step in range(2):
            client.patch(item, op("add", "/metadata/dc.subject/-", f"{person['id']} {step}"))
        client.expect(204, "POST", group, "epersons", uris=[person])

    with ThreadPoolExecutor(64) as pool:
        list(pool.map(write, people))
    assert len(set(values(make.admin.get(item), "dc.subject"))) == 128
    assert sorted(ids(make.admin.all(group, "epersons"))) == sorted(ids(people))


@pytest.fixture
def small_disk():
    folder = Path(tempfile.mkdtemp())
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=120m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("it needs the right to mount a tmpfs")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)
    folder.rmdir()


def test_a_full_disk(small_disk, start, cluster):
    own = Postgres(inside=small_disk).start() if cluster else None
    server = start(waits=False, database_url=own.new_database() if own else "")
    server.state = small_disk / "state"
    try:
        make = server.start().builder()
        admin = make.admin
        item = make.item()
        bundle = make.bundle(item)
        kept = make.file(bundle, "kept.bee", b"kept")
        (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free - (3 << 20)))
        refused = admin.send("POST", bundle, "bitstreams", files={"file": ("big.bee", os.urandom(8 << 20))})
        assert refused.status_code == 507
        assert refused.json()["message"] == "The file store is full"
        (small_disk / "more").write_bytes(bytes(shutil.disk_usage(small_disk).free))
        replies = [
            admin.send("PATCH", item, json=[op("add", "/metadata/dc.description/-", os.urandom(200_000).hex())])
            for _ in range(6)
        ]
        # PostgreSQL stops if its log is the first to find no room, and is then not available rather than full.
        refusals = {503, 507} if own else {507}
        assert replies[-1].status_code in refusals
        assert "database" in replies[-1].json()["message"]
        # The first writes may fit in room that the database has already taken.
        assert {reply.status_code for reply in replies} <= {200} | refusals
        (small_disk / "ballast").unlink()
        if own and own.process.poll() is not None:
            own.start()
        eventually(lambda: admin.status("PATCH", item, json=[NOTE]) == 200)
        assert len(values(admin.get(item), "dc.description")) == [reply.status_code for reply in replies].count(200)
        assert make.file(bundle, "big.bee", bytes(8 << 20))
        assert content(admin, kept) == b"kept"
        carrel(server.url, "verify")
    finally:
        server.stop()
        if own:
            own.remove()


def refusal(reply):
    assert reply.status_code == 503, reply.text
    return reply.json()["message"]


def test_postgresql_goes_down_and_comes_back(start, postgres):
    own = Postgres().start()
    try:
        server = start(database_url=own.new_database())
        make = server.builder()
        admin = make.admin
        item = make.item()
        own.stop()
        assert "database is not available" in refusal(admin.send("PATCH", item, json=[NOTE]))
        assert server.client().status("GET", f"{server.url}/actuator/health") == 503
        own.start()
        assert values(admin.patch(item, NOTE), "dc.subject") == ["noted"]
    finally:
        own.remove()


@pytest.mark.parametrize(
    ("fault", "at", "is_done"),
    [
        ("cut", b"a marked value", False),
        ("cut", COMMIT, False),
        ("lose reply", COMMIT, True),
        pytest.param("stall", b"a marked value", False, marks=pytest.mark.carrel_serve),
    ],
)
def test_postgresql_cuts_or_stalls_a_connection(start, postgres, fault, at, is_done):
    with TcpProxy(postgres.port) as proxy:
        url = postgres.new_database().replace(f":{postgres.port}", f":{proxy.port}")
        flags = ["--request-timeout", 3] if fault == "stall" else []
        server = start(flags, database_url=url)
        make = server.builder()
        admin = make.admin
        item = make.item()
        seen = []

        def choose(sent):
            """A statement shows when it is prepared, and is run by the next message that binds."""
            seen.append(at in sent)
            return fault if any(seen) and sent.startswith(b"B") else None

        # A new connection has no statement prepared.
        query(
            server,
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()",
        )
        proxy.fault = choose
        assert "database" in refusal(
            admin.send("PATCH", item, json=[op("add", "/metadata/dc.subject/-", "a marked value")])
        )
        proxy.fault = lambda sent: None
        subjects = ["a marked value", "noted"] if is_done else ["noted"]
        assert values(admin.patch(item, NOTE), "dc.subject") == subjects
        assert len(hits(search(admin, "marked"))) == is_done


def test_a_slow_postgresql_gives_503(start, postgres):
    server = start()
    make = server.builder()
    item = make.item()
    with psycopg.connect(server.variables["database_url"]) as other:
        other.execute("LOCK TABLE listings")
        assert "busy" in refusal(make.admin.send("PATCH", item, json=[NOTE]))
        assert make.admin.get(item) == item
    assert values(make.admin.patch(item, NOTE), "dc.subject") == ["noted"]


@pytest.mark.parametrize("next_request", ["takes the connection", "waits for its lock"])
def test_no_request_inherits_a_transaction(start, postgres, next_request):
    """A guest that runs out of memory between two writes leaves its connection in the pool, with the first one made."""
    first = start()
    make = first.builder()
    item = make.item(dc_description="x" * (3 << 20))
    small = make.item()
    other = start(["--max-instance-memory", 16 << 20], database_url=first.variables["database_url"])
    admin = other.client()
    admin.session.headers["Authorization"] = make.admin.session.headers["Authorization"]
    edits = [{"item": one["id"], "cells": [[{"field": "dc.subject"}, "abandoned"]]} for one in [small, item]]
    # The host answers for a guest that it has stopped.
    admin.expect(500 if other.spin else 503, "POST", "transfer/edits", json=edits)
    abandoned = (
        "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() "
        "AND state = 'idle in transaction' AND backend_xid IS NOT NULL"
    )
    assert query(first, abandoned)
    client = admin if next_request == "takes the connection" else make.admin
    for _ in range(3):
        assert values(client.get(f"core/items/{small['id']}"), "dc.subject") == []
    assert values(client.patch(f"core/items/{small['id']}", NOTE), "dc.subject") == ["noted"]
    assert not query(first, abandoned)


def test_s3_goes_down_and_comes_back(start, s3):
    server = start(**s3.variables())
    make = server.builder()
    bundle = make.bundle()
    kept = make.file(bundle, "kept.bee", b"kept")
    s3.stop()
    assert "file store" in refusal(make.admin.send("GET", kept, "content"))
    assert "file store" in refusal(make.admin.send("POST", bundle, "bitstreams", files={"file": ("a.bee", b"a")}))
    s3.start()
    assert content(make.admin, make.file(bundle, "b.bee", b"b")) + content(make.admin, kept) == b"bkept"
    assert len(make.admin.all(bundle, "bitstreams")) == 2


def test_a_slow_s3_holds_up_nothing_else(start, s3):
    with TcpProxy(s3.port) as proxy:
        make = start(**s3.variables(proxy.port)).builder()
        stalled = []
        file = make.file(None, "kept.bee", b"kept")

        def stall(sent):
            stalled.append(sent)
            return "stall"

        proxy.fault = stall
        with ExitStack() as waiting:
            for _ in range(80):
                waiting.enter_context(raw_request(make.admin, "GET", make.admin.url(file, "content")))
            eventually(lambda: len(stalled) >= 80)
            assert make.admin.patch(file, NOTE)
        proxy.fault = lambda sent: None
        assert content(make.admin, file) == b"kept"


@pytest.mark.carrel_serve
def test_redis_goes_down_and_comes_back(start, tmp_path):
    if not program("redis-server"):
        pytest.skip("it needs redis-server")
    redis = Redis(tmp_path / "redis").start()
    try:
        server = start(redis.flags())
        make = server.builder()
        redis.stop()
        assert "key-value store" in refusal(
            server.client().send("POST", "authn/login", data={"user": "a", "password": "b"})
        )
        assert make.item()
        redis.start()
        eventually(lambda: server.client().status("POST", "authn/login", data={"user": "a", "password": "b"}) == 401)
        assert server.builder()
    finally:
        redis.stop()


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_slow_and_abandoned_clients_starve_nobody(start):
    server = start()
    make = server.builder()
    admin = make.admin
    item = make.item()
    bundle = make.bundle(item)
    big = make.file(bundle, "big.bee", bytes(30 << 20))
    with ExitStack() as held:
        for _ in range(200):
            held.enter_context(socket.create_connection(("127.0.0.1", server.port))).sendall(
                b"GET /server/api HTTP/1.1\r\nHo"
            )
        bodies = [
            held.enter_context(raw_request(admin, "PATCH", admin.url(item), {"Content-Length": 999}))
            for _ in range(100)
        ]
        for _ in range(70):
            held.enter_context(begin_upload(admin, bundle, 999))
        for _ in range(20):
            held.enter_context(raw_request(admin, "GET", admin.url(big, "content")))
        assert values(admin.patch(item, NOTE), "dc.subject") == ["noted"]
        assert content(admin, make.file(bundle, "small.bee", b"small")) == b"small"
        assert ids(hits(search(admin, "noted"))) == [item["id"]]
        assert select.select(bodies, [], [], 0)[0] == []
    eventually(lambda: not query(server, "SELECT 1 FROM blobs WHERE state = 'pending'"))
    assert len(admin.all(bundle, "bitstreams")) == 2


def test_input_past_each_limit_is_refused_at_once(start):
    """Guests have 64 MB."""
    make = start().builder()
    admin = make.admin
    item = make.item()
    for url in [admin.url(item), admin.url("authn/login")]:
        with raw_request(admin, "POST" if "login" in url else "PATCH", url, {"Content-Length": 1 << 40}) as connection:
            assert status_on(connection) == 413
    assert "recursion" in admin.expect(422, "PUT", item, data='{"metadata":' + "[" * 100_000)["message"]
    assert "20000" in admin.patch(item, *[NOTE] * 20_001, status=413)["message"]
    doubling = [op("copy", "/metadata/dc.subject/-", source="/metadata/dc.subject/0")] * 100
    assert (
        "metadata values"
        in admin.patch(item, op("add", "/metadata/dc.subject", [{"value": "x" * (1 << 20)}]), *doubling, status=422)[
            "message"
        ]
    )
    assert admin.status("GET", item, params={"embed": [f"bundles/{number}" for number in range(101)]}) == 400
    assert admin.status("GET", item, params={"embed": "/".join(["owningCollection"] * 11)}) == 400
    assert admin.status("GET", "discover/search/objects", params={"query": "a " * 10_001}) == 400
    assert hits(search(admin, " OR ".join(f"w{number}*" for number in range(1500)))) == []
    assert admin.get(item) == item
