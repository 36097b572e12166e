"""Starting, stopping and configuring a host."""

import re
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from harness import streams
from harness.builder import new_token
from harness.client import op, values
from harness.servers import ROOT
from support import eventually
from support.commands import refusal_to_serve
from support.database import query
from support.sockets import begin_upload, status_on

carrel_serve = pytest.mark.carrel_serve


def test_a_runtime_config_places_the_stores_and_sets_variables(start, tmp_path):
    config = tmp_path / "runtime.toml"
    config.write_text(f"""
        sqlite_database.default = {{ type = "spin", path = "{tmp_path}/records.db" }}
        key_value_store.default = {{ type = "spin", path = "files.db" }}
        variables_provider = [{{ type = "static", values = {{ site_name = "From the file" }} }}]
    """)
    server = start(flags=["--runtime-config-file", config], site_name="From the environment", database_url="")
    server.builder().file()
    assert server.client().get("")["dspaceName"] == "From the file"
    assert {"records.db", "files.db"} <= {path.name for path in tmp_path.iterdir()}


@carrel_serve
@pytest.mark.parametrize(
    ("variables", "named"),
    [
        ({"admin_password": "short"}, "admin_password"),
        ({"public_url": "x"}, "public_url"),
        ({"count_items": "2"}, "count_items"),
    ],
)
def test_a_wrong_variable_stops_the_start(start, tmp_path, variables, named):
    assert named in refusal_to_serve(tmp_path, **variables)


@carrel_serve
@pytest.mark.parametrize("text", ["[text]\nhigh = 3", "[text]\nhihg = []", "[text]\n= ="])
def test_a_mistake_in_config_stops_the_start_and_is_located(start, tmp_path, text):
    (tmp_path / "search.toml").write_text(text)
    assert "config/search.toml, line 2" in refusal_to_serve(tmp_path, "--config-dir", tmp_path)


@carrel_serve
def test_a_store_that_this_host_lacks_is_refused(start, tmp_path):
    (tmp_path / "runtime.toml").write_text('[sqlite_database.default]\ntype = "libsql"')
    assert "libsql" in refusal_to_serve(tmp_path, "--runtime-config-file", "runtime.toml")


@carrel_serve
def test_a_newer_database_is_refused(start, tmp_path):
    server = start()
    server.stop()
    query(server, "INSERT INTO migrations VALUES (999, '')")
    assert "Upgrade Carrel" in refusal_to_serve(tmp_path, "--state-dir", server.state, **server.variables)


@carrel_serve
def test_each_request_is_logged_without_its_query(start):
    server = start()
    server.client().get("core/communities", **{"authentication-token": "secret"})
    assert re.search(r"127\.0\.0\.1 GET /server/api/core/communities 200 [\d.]+ms", server.log)
    assert "secret" not in server.log


@carrel_serve
def test_a_stop_lets_an_open_request_finish(start):
    server = start()
    make = server.builder()
    with begin_upload(make.admin, make.bundle(), 2) as connection:
        eventually(lambda: query(server, "SELECT 1 FROM blobs"))
        server.process.send_signal(signal.SIGTERM)
        connection.sendall(b"ab" + streams.TAIL)
        assert status_on(connection) == 201
    assert server.process.wait(60) == 0


@carrel_serve
def test_a_guest_that_outgrows_its_memory_takes_nothing_with_it(start):
    server = start()
    make = server.builder()
    item = make.item()
    server.flags = ["--max-instance-memory", 6 << 20]
    server.restart()
    make.admin.patch(item, op("add", "/metadata/dc.subject/-", "x" * (3 << 20)), status=503)
    assert values(make.admin.patch(item, op("add", "/metadata/dc.subject/-", "bees")), "dc.subject") == ["bees"]


@carrel_serve
def test_a_damaged_cache_is_compiled_again(start, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    site = start(database_url="", waits=False)
    site.application = ROOT / "tools/floor/spin.toml"
    site.start().restart()
    assert site.log.count("Compiling") == 1
    site.stop()
    (entry,) = tmp_path.glob("carrel/*.cwasm")
    entry.write_bytes(entry.read_bytes()[:5000])
    assert site.start().log.count("Compiling") == 2
    assert entry.stat().st_size > 5000


def test_a_locked_database_gives_503_to_writers_alone(start):
    server = start(database_url="")
    make = server.builder()
    item = make.item()
    with closing(sqlite3.connect(server.state / "sqlite_db.db", isolation_level=None)) as db:
        db.execute("BEGIN IMMEDIATE")
        assert make.admin.status("GET", item) == 200
        assert "busy" in make.admin.expect(503, "DELETE", item)["message"]
    make.admin.delete(item)


def test_of_writers_who_share_a_commit_each_succeeds_or_fails_alone(start):
    server = start()
    make = server.builder()
    item = make.item()
    token = new_token(make.admin)["token"]

    def write(number):
        """Every third fails after it has changed the metadata. What is acknowledged can be read at once."""
        client = server.client().use_token(token)
        fails = number % 3 == 0
        edits = [op("add", "/metadata/dc.subject/-", str(number))]
        if fails:
            edits.append(op("replace", "/nothing", 1))
        client.patch(item, *edits, status=400 if fails else 200)
        assert (str(number) in values(client.get(item), "dc.subject")) != fails

    with ThreadPoolExecutor(24) as pool:
        list(pool.map(write, range(300)))
    server.restart(signal.SIGKILL)
    assert sorted(map(int, values(make.admin.get(item), "dc.subject"))) == [n for n in range(300) if n % 3]
    assert len(make.admin.all("audit/entries/search/byObject", uuid=item["id"])) == 201
