"""Reads while another program holds the write lock. None fails, and each is counted exactly once."""

import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg
import pytest
import requests

from harness.builder import day, new_token
from support.database import query
from support.pages import root

pytestmark = pytest.mark.carrel_serve

NO_JOBS = ["--jobs-interval", 0]
BROWSER = {"User-Agent": "Mozilla/5.0 Firefox/140.0"}


@contextmanager
def write_lock(server):
    if url := server.variables.get("database_url"):
        with psycopg.connect(url) as connection:
            connection.execute("SELECT pg_advisory_xact_lock(109270385386860)")
            # A writer who deletes objects holds their rows too.
            connection.execute("SELECT 1 FROM objects FOR UPDATE")
            yield
    else:
        with closing(sqlite3.connect(server.state / "sqlite_db.db", isolation_level=None)) as db:
            db.execute("BEGIN IMMEDIATE")
            yield


def reported(client, resource, report="TotalVisits"):
    [point] = client.get(f"statistics/usagereports/{resource['id']}_{report}")["points"]
    return point["values"]["views"]


def stored(server):
    return dict(query(server, "SELECT event, sum(count) FROM usage GROUP BY event"))


def test_counts_outlast_the_lock_and_a_kill(start):
    server = start(NO_JOBS)
    make = server.builder()
    item = make.item()
    file = make.file(make.bundle(item))
    token = new_token(make.user())

    def read(_):
        client = server.client().use_token(token["token"])
        client.session.headers.update(BROWSER)
        assert client.status("GET", file, "content") == 200
        assert requests.get(f"{root(client)}/items/{item['id']}", headers=BROWSER).status_code == 200
        client.create("statistics/viewevents", body={"targetId": item["id"], "targetType": "item"})

    with write_lock(server), ThreadPoolExecutor(8) as pool:
        list(pool.map(read, range(40)))
        assert stored(server) == {}
        assert (reported(make.admin, item), reported(make.admin, item, "TotalDownloads")) == (80, 40)
        server.restart(signal.SIGKILL)
    make = server.builder()
    with ThreadPoolExecutor(8) as pool:
        merges = [pool.submit(server.builder().run_general_jobs) for _ in range(3)]
        list(pool.map(read, range(40)))
        for merge in merges:
            merge.result()
    assert reported(make.admin, item) == 160
    make.run_general_jobs()
    server.restart(signal.SIGKILL)
    server.builder().run_general_jobs()
    assert stored(server) == {"view": 160, "download": 80}
    assert reported(make.admin, file) == 80


def test_a_backup_has_the_counts_and_a_token_its_day(start):
    server = start(NO_JOBS)
    make = server.builder()
    item, doomed = make.item(), make.item()
    reader = make.user()
    token = new_token(reader)
    script = server.client().use_token(token["token"])
    with write_lock(server):
        for viewed in [item, doomed]:
            script.create("statistics/viewevents", body={"targetId": viewed["id"], "targetType": "item"})
    make.admin.delete(doomed)
    records = make.admin.get("transfer/changes")["records"]
    assert [usage["count"] for record in records for usage in record.get("usage", [])] == [1]
    assert reader.get(token)["lastUsed"] == day(0)


def test_a_rate_limit_holds_while_the_lock_is_taken(start):
    server = start(NO_JOBS, requests_per_minute=5, trusted_proxies="127.0.0.1")
    server.builder()
    client = server.client()
    client.session.headers["X-Forwarded-For"] = "203.0.113.7"
    # Counts start again each minute, which must not happen in the middle of the test.
    if (seconds_left := 60 - time.time() % 60) < 8:
        time.sleep(seconds_left)
    with write_lock(server):
        assert [client.status("GET", "core/communities") for _ in range(7)] == [200] * 5 + [429] * 2


def test_replicas_share_the_counts_that_wait(start, postgres):
    first = start(NO_JOBS)
    item = first.builder().item()
    second = start(NO_JOBS, database_url=first.variables["database_url"])
    with write_lock(first):
        for replica in [first, second]:
            replica.client().create("statistics/viewevents", body={"targetId": item["id"], "targetType": "item"})
        assert reported(first.client(), item) == 2
    second.builder().run_general_jobs()
    first.builder().run_general_jobs()
    assert stored(first) == {"view": 2}
