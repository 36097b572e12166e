"""What a host needs that has limits, no timer and no lasting disk, or a CDN in front."""

import tarfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs, urlsplit

import pytest
import requests

from harness.client import Client
from harness.routes import declared
from harness.servers import JOBS_SECRET
from harness.services import Nginx, program, run_sql
from support.database import query
from support.documents import pdf
from support.records import downloads
from support.search import hits, search

MIB = 1 << 20
ALL_JOBS = "system/jobs/all"


def test_one_get_runs_every_queue(start):
    server = start()
    server.builder().file(None, "a.txt", b"quillwort")
    scheduler = server.client()
    for wrong in [{}, {"secret": ""}, {"secret": JOBS_SECRET + "x"}]:
        scheduler.expect(401, "GET", ALL_JOBS, params=wrong)
    assert not hits(search(scheduler, "quillwort"))

    done = scheduler.get(ALL_JOBS, secret=JOBS_SECRET)

    assert done.keys() == {route.split("/jobs/")[1] for route in declared() if route.endswith("/run")}
    assert done["media/run"] == done["fixity/run"] == {"steps": 1, "failures": 0}
    assert hits(search(scheduler, "quillwort"))
    assert query(server, "SELECT sha256 FROM blobs")[0][0]
    assert JOBS_SECRET.split()[-1] not in server.log


@pytest.mark.not_at_the_edge("it names components of the default application")
def test_a_queue_that_is_out_of_reach_is_named(start):
    server = start(flags=["--component-id", "jobs", "--component-id", "root"])
    assert "harvests/run" in server.client().expect(503, "GET", ALL_JOBS, params={"secret": JOBS_SECRET})["message"]


def test_the_clients_address_can_come_from_a_named_header(start):
    server = start(client_address_header="True-Client-IP", login_attempts=1)

    def fail_from(address):
        client = server.client()
        client.session.headers.update({"True-Client-IP": address, "X-Forwarded-For": "192.0.2.9"})
        return client.status("POST", "authn/login", data={"user": "nobody@example.org", "password": "wrong"})

    assert [fail_from(address) for address in ["192.0.2.1", "192.0.2.1", "192.0.2.2"]] == [401, 429, 401]


def test_a_large_download_is_redirected_to_the_bucket(start, s3):
    server = start(s3_redirect_seconds=60, **s3.variables())
    make = server.builder()
    content = pdf("Bees") + bytes(MIB)
    file = make.file(None, "Über & Bienen.pdf", content)
    reader = server.client()
    direct = reader.send("HEAD", file, "content")

    redirect = reader.send("GET", file, "content")
    assert (redirect.status_code, redirect.headers["Cache-Control"]) == (302, "no-store")
    address = redirect.headers["Location"]
    assert parse_qs(urlsplit(address).query)["X-Amz-Expires"] == ["60"]
    fetched = requests.get(address)
    assert fetched.content == content
    for name in ["Content-Type", "Content-Disposition"]:
        assert fetched.headers[name] == direct.headers[name]
    assert requests.get(address.replace("inline", "attachment")).status_code == 403
    assert requests.get(file["_links"]["content"]["href"], headers={"Range": "bytes=5-9"}).content == content[5:10]
    assert downloads(make.admin, file) == 1

    make.embargo(file)
    refused = reader.send("GET", file, "content")
    assert (refused.status_code, refused.headers.get("Location")) == (401, None)


def test_small_files_and_embedded_ones_are_sent_as_before(start, store):
    server = start(s3_redirect_seconds=60, **store)
    size = MIB if store else MIB + 1
    file = server.builder().file(None, "a.bee", bytes(size))
    assert len(server.client().send("GET", file, "content").content) == size


def test_a_cache_keeps_only_what_anyone_may_read(start, tmp_path):
    if not program("nginx"):
        pytest.skip("it needs nginx")
    cache = Nginx(tmp_path / "nginx")
    server = start(public_cache_seconds=600, public_url=cache.url)
    # This cache ignores Vary, as some CDNs do.
    cache.start(
        f"proxy_cache_path kept keys_zone=all:1m; server {{ listen 127.0.0.1:{cache.port}; location / {{"
        f"proxy_pass http://127.0.0.1:{server.port}; proxy_cache all; proxy_ignore_headers Vary;"
        "add_header X-Cache $upstream_cache_status always; } }"
    )
    try:
        make = server.builder()
        admin = make.admin
        item = make.item()
        file = make.file(make.bundle(item), "secret.txt", b"quillwort")
        make.embargo(file)
        record = item["_links"]["self"]["href"]
        content = file["_links"]["content"]["href"]
        login = {"Authorization": admin.session.headers["Authorization"]}

        assert "provenance" in requests.get(record, headers=login).text
        assert requests.get(content, headers=login).content == b"quillwort"
        token = admin.expect(200, "POST", "authn/shortlivedtokens")["token"]
        for _ in range(2):
            with_token = requests.get(content, params={"authentication-token": token})
            assert with_token.headers["X-Cache"] == "MISS"
        assert requests.get(content).status_code == 401

        page = f"http://127.0.0.1:{cache.port}/items/{item['id']}"
        for url in [record, page, f"{cache.url}/api/discover/search/objects", f"{cache.url}/oai/request?verb=Identify"]:
            replies = [requests.get(url) for _ in range(2)]
            assert [reply.headers["X-Cache"] for reply in replies] == ["MISS", "HIT"], url
            assert "provenance" not in replies[1].text
            assert not {"Set-Cookie", "DSPACE-XSRF-TOKEN"} & {*replies[1].headers}
        for path in ["api", "api/authn/status", "api/security/csrf", "actuator/health"]:
            assert [requests.get(f"{cache.url}/{path}").headers["X-Cache"] for _ in range(2)] == ["MISS"] * 2, path
    finally:
        cache.stop()


def test_a_server_keeps_to_its_share_of_postgresqls_connections(start, postgres, tmp_path):
    config = tmp_path / "runtime-config.toml"
    config.write_text("[outbound_pg]\nmax_connections = 2\n")
    server = start(flags=["--runtime-config-file", config])
    makers = [server.builder() for _ in range(8)]
    with ThreadPoolExecutor(len(makers)) as pool:
        assert len({item["id"] for item in pool.map(lambda make: make.item(), makers)}) == len(makers)
    database = urlsplit(server.variables["database_url"]).path[1:]
    assert run_sql(postgres.url(), f"SELECT count(*) FROM pg_stat_activity WHERE datname = '{database}'") == [(2,)]


@pytest.mark.carrel_serve
def test_the_archives_binary_needs_no_compiling_and_no_home(start, pytestconfig, tmp_path):
    path = pytestconfig.getoption("--archive") or pytest.skip("it needs the archive of `make dist`: give --archive")
    with tarfile.open(path) as archive:
        [binary] = [member for member in archive if member.name.split("/")[1:] == ["carrel"]]
        archive.extract(binary, tmp_path, filter="data")
    server = start(waits=False)
    server.binary = tmp_path / binary.name
    server.environment = {"HOME": "/dev/null", "XDG_CACHE_HOME": "/dev/null"}
    file = server.start().builder().file(None, "a.pdf", pdf("quillwort"))
    assert server.work().returncode == 0
    assert hits(search(Client(server.url), "quillwort"))
    assert server.client().status("GET", file, "thumbnail") == 200
    assert "ompil" not in server.log
