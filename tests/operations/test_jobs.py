"""Purging and sweeping, and who may drive them."""

import signal
import subprocess

import pytest

from harness import streams
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, CARREL, JOBS_SECRET
from support import eventually
from support.database import hurry_jobs, query, stored_chunks
from support.sockets import begin_upload, status_on


def health(server):
    return server.client().get(f"{server.url}/actuator/health")["status"]


def rows(server):
    # Python's SQLite may be too old to open the full-text table itself.
    words = "listing_text" if server.variables.get("database_url") else "listing_text_docsize"
    tables = ["objects", "policies", "blobs", "listings", words, "cohorts", "members", "jobs"]
    return {table: query(server, f"SELECT count(*) FROM {table}") for table in tables}


def test_a_deleted_community_is_gone_at_once_and_purged_after_a_crash(start):
    """DSpace issue 10964. The benchmark has it at 50,000 items."""
    server = start(trash_days=0)
    make = server.builder()
    elsewhere = make.collection()
    person = make.person()
    kept = make.file(make.bundle(make.item(elsewhere)))
    server.work()
    before = rows(server)
    community = make.community()
    collection = make.collection(make.community(community))
    make.role(collection, "adminGroup", person)
    items = [make.item(collection) for _ in range(120)]
    file = make.file(make.bundle(items[0]))
    make.admin.expect(204, "POST", items[0], "mappedCollections", uris=[elsewhere])
    make.admin.delete(community)
    assert [make.admin.status("GET", gone) for gone in [collection, items[0], file]] == [404] * 3
    assert len(make.admin.all("core/items")) == 1
    assert make.admin.all(elsewhere, "mappedItems") == []
    assert make.admin.get(elsewhere)["archivedItemsCount"] == 1
    server.restart(signal.SIGKILL)
    assert server.work().returncode == 0
    assert rows(server) == before
    assert stored_chunks(server) == 1
    assert make.admin.send("GET", kept, "content").content == b"some notes"


def test_the_sweep_takes_dead_and_abandoned_bytes_alone(start, s3):
    server = start(**s3.variables(), trash_days=0)
    make = server.builder()
    bundle = make.bundle()
    kept = make.file(bundle)
    make.admin.delete(make.file(bundle))
    with begin_upload(make.admin, bundle, 2) as abandoned:
        eventually(lambda: query(server, "SELECT 1 FROM blobs WHERE state = 'pending'"))
        query(server, "UPDATE blobs SET touched_at = '2020'")
        with begin_upload(make.admin, bundle, 2) as running:
            eventually(lambda: len(query(server, "SELECT 1 FROM blobs WHERE state = 'pending'")) == 2)
            assert server.work().returncode == 0
            for connection, status in [(running, 201), (abandoned, 503)]:
                connection.sendall(b"ab" + streams.TAIL)
                assert status_on(connection) == status
    assert s3.keys() == {key for (key,) in query(server, "SELECT key FROM blobs")}
    assert len(s3.keys()) == 2
    assert make.admin.send("GET", kept, "content").content == b"some notes"


def test_a_job_that_keeps_failing_is_given_up_and_reported(start, s3):
    server = start(**s3.variables(), trash_days=0)
    make = server.builder()
    make.admin.delete(make.file())
    server.variables["s3_secret_key"] = "wrong"
    server.restart()
    for attempt in range(1, 11):
        assert server.work().returncode == 1
        assert health(server) == ("UP" if attempt < 10 else "UP_WITH_ISSUES")
        hurry_jobs(server)
    assert server.work().returncode == 0
    assert make.admin.get("system/jobs")["kinds"][0]["givenUp"] == 1
    server.variables |= s3.variables()
    server.restart()
    make.admin.expect(204, "POST", "system/jobs/retry")
    assert server.work().returncode == 0
    assert s3.keys() == set()
    assert health(server) == "UP"


def test_the_worker_needs_the_secret_or_an_administrator(start):
    server = start()
    assert health(server) == "UP_WITH_ISSUES"
    for flags in [["--secret", "wrong"], ["--email", ADMIN_EMAIL, "--password", "wrong"]]:
        ended = server.work(*flags)
        assert ended.returncode == 1
        assert "401" in ended.stderr
    assert server.work("--email", ADMIN_EMAIL, "--password", ADMIN_PASSWORD).returncode == 0
    assert health(server) == "UP"
    assert server.client().status("GET", "system/jobs", headers={"X-Jobs-Secret": JOBS_SECRET}) == 401


def test_an_empty_secret_admits_nobody(start):
    assert start(jobs_secret="").work("--secret", "").returncode == 1


def test_a_worker_outlasts_a_restart(start):
    server = start(trash_days=0)
    make = server.builder()
    with subprocess.Popen(
        [CARREL, "worker", "--interval=1"], env={"CARREL_URL": server.url, "CARREL_JOBS_SECRET": JOBS_SECRET}
    ) as worker:
        try:
            eventually(lambda: health(server) == "UP")
            server.restart()
            make.admin.delete(make.file())
            eventually(lambda: stored_chunks(server) == 0)
        finally:
            worker.terminate()


@pytest.mark.carrel_serve
@pytest.mark.not_at_the_edge("there is no timer")
def test_the_hosts_own_timer_needs_no_setting(start):
    server = start(flags=["--jobs-interval", 1], jobs_secret="", trash_days=0)
    make = server.builder()
    make.admin.delete(make.file())
    eventually(lambda: stored_chunks(server) == 0)
