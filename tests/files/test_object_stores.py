"""Both object stores, with large files and with faults."""

import itertools
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import streams
from support import eventually
from support.database import query, stored_chunks
from support.flaky_proxy import FlakyProxy
from support.sockets import begin_upload, status_on

CHUNK = 960 << 10
PART = 8 << 20


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_sizes_and_ranges_around_the_seams(start, store):
    make = start(**store).builder()
    bundle = make.bundle()
    for size in [0, 1, CHUNK, CHUNK + 1, PART, 2 * PART + 1]:
        file = streams.upload(make.admin, bundle, size)
        assert file["checkSum"]["value"] == streams.download_md5(make.admin, file) == streams.md5(size)
    whole = b"".join(streams.content(size))
    for first, last in [(CHUNK - 1, CHUNK), (CHUNK, 3 * CHUNK - 1), (PART - 5, PART + 5), (size - 1, size - 1)]:
        reply = make.admin.send("GET", file, "content", headers={"Range": f"bytes={first}-{last}"})
        assert reply.content == whole[first : last + 1]


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_two_gigabytes_each_way_in_64_megabytes_of_guest_memory(start, store):
    make = start(**store).builder()
    size = (2 << 30) + 1
    file = streams.upload(make.admin, make.bundle(), size)
    assert file["sizeBytes"] == size
    assert file["checkSum"]["value"] == streams.md5(size)
    assert streams.download_md5(make.admin, file) == file["checkSum"]["value"]


def test_uploads_at_once_do_not_mix(start, store):
    server = start(**store)
    bundle = server.builder().bundle()
    sizes = [PART + number for number in range(12)]
    clients = [server.builder().admin for _ in sizes]
    with ThreadPoolExecutor(len(sizes)) as pool:
        files = list(pool.map(lambda client, size: streams.upload(client, bundle, size), clients, sizes))
    assert [streams.download_md5(clients[0], file) for file in files] == [streams.md5(size) for size in sizes]
    assert sorted(file["sequenceId"] for file in files) == list(range(1, 13))


def test_an_upload_over_the_limit(start):
    """DSpace issue 13106, as are the next two."""
    server = start(max_upload_bytes=2 << 20)
    make = server.builder()
    bundle = make.bundle()
    with begin_upload(make.admin, bundle, 1 << 30) as connection:
        assert status_on(connection) == 413
    for body in [streams.Upload((2 << 20) + 1), iter(streams.Upload(9 << 20))]:
        refusal = make.admin.expect(413, "POST", bundle, "bitstreams", data=body, headers=streams.MULTIPART)
        assert str(2 << 20) in refusal["message"]
    assert make.admin.all(bundle, "bitstreams") == []
    assert stored_chunks(server) == 0
    assert streams.upload(make.admin, bundle, 2 << 20)["sizeBytes"] == 2 << 20


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_an_upload_that_is_cut_off(start, store):
    server = start(**store)
    make = server.builder()
    bundle = make.bundle()
    with begin_upload(make.admin, bundle, 3 * PART) as connection:
        connection.sendall(b"x" * 2 * PART)
        eventually(lambda: query(server, "SELECT 1 FROM blobs"))
    eventually(lambda: not query(server, "SELECT 1 FROM blobs"))
    assert make.admin.all(bundle, "bitstreams") == []
    assert stored_chunks(server) == 0


def test_a_token_may_expire_during_an_upload(start):
    server = start(token_lifetime_seconds=3)
    bundle = server.builder().bundle()
    admin = server.builder().admin
    with begin_upload(admin, bundle, 2) as connection:
        connection.sendall(b"a")
        eventually(lambda: admin.status("GET", "core/items") == 401)
        connection.sendall(b"b" + streams.TAIL)
        assert status_on(connection) == 201


def test_a_bundle_deleted_during_an_upload(start):
    server = start()
    make = server.builder()
    bundle = make.bundle()
    with begin_upload(make.admin, bundle, 2) as connection:
        eventually(lambda: query(server, "SELECT 1 FROM blobs"))
        make.admin.delete(bundle)
        connection.sendall(b"ab" + streams.TAIL)
        assert status_on(connection) == 404
    assert stored_chunks(server) == 0


def test_a_lost_chunk_is_never_sent_as_a_whole_file(start):
    server = start()
    make = server.builder()
    file = streams.upload(make.admin, make.bundle(), 3 * CHUNK)
    query(server, "DELETE FROM spin_key_value WHERE key LIKE 'blob/%/1'", file="sqlite_key_value.db")
    with pytest.raises(OSError, match="IncompleteRead|Connection"):
        streams.download_md5(make.admin, file)
    assert make.admin.status("GET", file, "content", headers={"Range": f"bytes={CHUNK}-"}) == 503


def test_older_files_stay_readable_after_a_change_to_s3(start, s3):
    server = start()
    older = server.builder().file()
    server.variables |= s3.variables()
    server.restart()
    newer = server.builder().file(content=b"newer")
    assert [server.client().send("GET", file, "content").content for file in [older, newer]] == [
        b"some notes",
        b"newer",
    ]
    assert len(s3.keys()) == 1


def test_host_style(start, s3):
    try:
        socket.getaddrinfo("files.localhost", s3.port)
    except OSError:
        pytest.skip("names below localhost do not resolve here")
    style = {"s3_endpoint": f"http://localhost:{s3.port}", "s3_allowed_host": f"http://files.localhost:{s3.port}"}
    make = start(**s3.variables() | style, s3_url_style="host").builder()
    assert streams.download_md5(make.admin, streams.upload(make.admin, make.bundle(), PART + 1)) == streams.md5(
        PART + 1
    )
    assert len(s3.keys()) == 1


@pytest.mark.parametrize(
    ("setting", "logged"),
    [
        ({"s3_secret_key": "wrong"}, "SignatureDoesNotMatch"),
        ({"s3_allowed_host": "http://127.0.0.1:1"}, "s3_allowed_host"),
    ],
)
def test_a_wrong_s3_setting_is_named_in_the_log(start, s3, setting, logged):
    server = start(**s3.variables() | setting)
    make = server.builder()
    bundle = make.bundle()
    make.admin.expect(503, "POST", bundle, "bitstreams", files={"file": ("a.txt", b"a")})
    assert make.admin.all(bundle, "bitstreams") == []
    assert s3.keys() == set()
    assert logged in server.log
    assert "Signature=" not in server.log


@pytest.fixture
def proxy(s3):
    with FlakyProxy(s3.port) as proxy:
        yield proxy


@pytest.mark.parametrize("fault", ["refuse", "drop", "cut", "lose reply"])
@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_every_s3_request_is_tried_again(start, s3, proxy, fault):
    make = start(**s3.variables(proxy.server_port)).builder()
    faults = itertools.cycle([fault, None])
    proxy.fault = lambda method, path: next(faults)
    file = streams.upload(make.admin, make.bundle(), 2 * PART + 1)
    assert streams.download_md5(make.admin, file) == streams.md5(2 * PART + 1)


def test_bytes_damaged_on_the_way_to_s3_are_sent_again(start, s3, proxy):
    make = start(**s3.variables(proxy.server_port)).builder()
    faults = iter(["damage"])
    proxy.fault = lambda method, path: next(faults, None)
    assert make.admin.send("GET", make.file(), "content").content == b"some notes"


def test_head_and_304_open_no_object_and_s3_may_come_back(start, s3, proxy):
    make = start(**s3.variables(proxy.server_port)).builder()
    file = make.file()
    proxy.seen.clear()
    assert make.admin.status("HEAD", file, "content") == 200
    assert make.admin.status("GET", file, "content", headers={"If-None-Match": "*"}) == 304
    assert proxy.seen == []
    proxy.fault = lambda method, path: "refuse"
    assert make.admin.status("GET", file, "content") == 503
    proxy.fault = lambda method, path: None
    assert make.admin.status("GET", file, "content") == 200


@pytest.mark.carrel_serve
@pytest.mark.not_at_the_edge("a request has a fixed time")
def test_only_a_stalled_upload_runs_out_of_time(start):
    server = start(flags=["--request-timeout", 2])
    make = server.builder()
    bundle = make.bundle()
    with begin_upload(make.admin, bundle, 8 << 16) as steady, begin_upload(make.admin, bundle, 9) as stalled:
        for _ in range(8):
            steady.sendall(b"x" * (1 << 16))
            time.sleep(0.6)
        steady.sendall(streams.TAIL)
        assert status_on(steady) == 201
        assert status_on(stalled) == 400
    assert len(make.admin.all(bundle, "bitstreams")) == 1
