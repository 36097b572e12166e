"""Uploads by tus, with its own Python client and by hand."""

import hashlib
import random
import signal
from base64 import b64encode
from io import BytesIO

import pytest
from tusclient.client import TusClient
from tusclient.exceptions import TusCommunicationError

from harness import deposits, streams
from harness.builder import new_token
from harness.client import values
from harness.tus import TUS, creation, piece_at
from support import differs, eventually
from support.database import ago, query, stored_chunks
from support.documents import picture
from support.flaky_proxy import FlakyProxy
from support.records import content
from support.sockets import raw_request, status_on
from support.tcp_proxy import TcpProxy

pytestmark = differs("DSpace has no resumable uploads")

CHUNK = 960 << 10
PART = 8 << 20
HOSTS_CAP = 10_000_000


def begin(client, bundle, length, status=201, **metadata):
    return client.expect(status, "POST", f"uploads?bundle={bundle['id']}", headers=creation(length, **metadata))


def send(client, upload, offset, piece, **headers):
    return client.send("PATCH", upload, data=piece, headers=piece_at(offset) | headers)


def offset_of(client, upload):
    return int(client.send("HEAD", upload, headers=TUS).headers["Upload-Offset"])


def file_of(client, upload):
    return client.get(client.get(upload)["_links"]["bitstream"]["href"])


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_a_real_client_goes_on_after_a_cut_and_a_kill(start, store):
    server = start(**store)
    size = 25_000_001
    make = server.builder()
    whole = b"".join(streams.content(size))
    passed = []
    bundle = make.bundle()
    login = {"Authorization": f"Bearer {new_token(make.admin)['token']}"}

    def uploader(port, **more):
        client = TusClient(f"http://127.0.0.1:{port}/server/api/uploads?bundle={bundle['id']}", login)
        metadata = {"filename": "Bienen 蜂.bin", "md5": streams.md5(size), "description": "All of it"}
        return client.uploader(file_stream=BytesIO(whole), chunk_size=HOSTS_CAP, metadata=metadata, **more)

    with TcpProxy(server.port) as proxy, pytest.raises(TusCommunicationError):
        proxy.fault = lambda sent: passed.append(len(sent)) or ("cut" if sum(passed) > 14_000_000 else None)
        first = uploader(proxy.port)
        first.upload()
    url = first.url.replace(str(proxy.port), str(server.port), 1)
    assert eventually(lambda: offset_of(make.admin, url) > HOSTS_CAP)
    assert make.admin.all(bundle, "bitstreams") == []
    server.restart(signal.SIGKILL)
    second = uploader(server.port, url=url, upload_checksum=True)
    assert HOSTS_CAP < second.offset <= 14_000_000
    second.upload()
    [file] = make.admin.all(bundle, "bitstreams")
    assert file["name"] == "Bienen 蜂.bin"
    assert values(file, "dc.description") == ["All of it"]
    assert file["checkSum"]["value"] == streams.download_md5(make.admin, file) == streams.md5(size)
    assert file_of(make.admin, url) == make.admin.get(file)
    assert offset_of(make.admin, url) == size
    # The kill can come between a held piece's row and the upload's note of it. The sweep takes that piece after a day.
    query(server, "UPDATE blobs SET touched_at = '2000-01-01' WHERE state = 'pending'")
    server.work()
    assert query(server, "SELECT state, damage FROM blobs") == [("live", None)]
    assert store or stored_chunks(server) == -(-size // CHUNK)


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_pieces_of_any_size_make_the_same_file(start, store):
    make = start(**store).builder()
    rng = random.Random(1)
    bundle = make.bundle()
    part = PART if store else CHUNK
    plans = [
        [],
        [1],
        [part],
        [part, part],
        [part - 1, 1, 1],
        [1, 2 * part],
        [7] * 70 + [part],
        [rng.randrange(part) for _ in range(5)],
    ]
    for sizes in plans:
        whole = rng.randbytes(sum(sizes))
        offset = 0
        upload = begin(make.admin, bundle, len(whole))
        for size in sizes:
            reply = send(make.admin, upload, offset, whole[offset : offset + size])
            offset += size
            assert reply.status_code == 204, reply.text
            assert reply.headers["Upload-Offset"] == str(offset), reply.text
        file = file_of(make.admin, upload)
        assert content(make.admin, file) == whole
        assert file["checkSum"]["value"] == hashlib.md5(whole).hexdigest()


def test_a_depositor_uploads_into_a_draft(make, outsider):
    collection = make.collection()
    user = make.user_in(collection, "submittersGroup")
    draft = deposits.complete_draft(user, collection)
    image = picture("png")
    url = user.url(f"uploads?workspaceitem={draft['id']}")
    client = TusClient(url, {"Authorization": user.session.headers["Authorization"]})
    client.uploader(file_stream=BytesIO(image), chunk_size=1000, metadata={"name": r"C:\photos\bee"}).upload()
    file = user.get(draft)["sections"]["upload"]["files"][1]
    assert values(file, "dc.title") == ["bee"]
    assert values(file, "dc.source") == [r"C:\photos\bee"]
    assert user.get(f"core/bitstreams/{file['uuid']}", "format")["mimetype"] == "image/png"
    outsider.expect(403, "POST", url, headers=creation(1))
    outsider.expect(403, "GET", f"core/bitstreams/{file['uuid']}", "content")
    late = user.expect(201, "POST", url, headers=creation(1))
    deposits.deposit(user, draft)
    assert send(user, late, 0, b"x").status_code == 404


def test_the_protocols_refusals_change_nothing(make, admin):
    offered = admin.send("OPTIONS", "uploads").headers
    assert offered["Tus-Version"] == "1.0.0"
    assert offered["Tus-Extension"] == "creation,expiration,checksum,termination"
    bundle = make.bundle()
    upload = begin(admin, bundle, 8)
    assert send(admin, upload, 0, b"bees").headers["Upload-Expires"].endswith(" GMT")
    wrong_sum = f"sha1 {b64encode(hashlib.sha1(b'other').digest()).decode()}"
    for status, offset, piece, headers in [
        (409, 0, b"bees", {}),
        (409, 5, b"x", {}),
        (413, 4, b"wasps", {}),
        (413, 4, iter([b"wasps"]), {}),
        (415, 4, b"x", {"Content-Type": "text/plain"}),
        (412, 4, b"x", {"Tus-Resumable": "0.2.2"}),
        (460, 4, b"x", {"Upload-Checksum": wrong_sum}),
        (400, 4, b"x", {"Upload-Checksum": "crc32 AAAA"}),
        (400, "-1", b"x", {}),
    ]:
        reply = send(admin, upload, offset, piece, **headers)
        assert reply.status_code == status
        assert reply.headers["Tus-Resumable"] == "1.0.0"
        assert offset_of(admin, upload) == 4
    state = admin.send("HEAD", upload, headers=TUS).headers
    assert (state["Cache-Control"], state["Upload-Metadata"]) == ("no-store", creation(8)["Upload-Metadata"])
    for status, headers in [
        (413, creation(1 << 40)),
        (400, creation(1, md5="x")),
        (400, creation(1, filename="\0")),
        (400, TUS),
    ]:
        admin.expect(status, "POST", f"uploads?bundle={bundle['id']}", headers=headers)
    admin.expect(204, "POST", upload, data=b"wasp", headers=piece_at(4) | {"X-HTTP-Method-Override": "PATCH"})
    assert send(admin, upload, 4, b"wasp").status_code == 409
    admin.expect(204, "DELETE", upload, headers=TUS)
    assert [content(admin, file) for file in admin.all(bundle, "bitstreams")] == [b"beeswasp"]
    damaged = begin(admin, bundle, 4, md5=hashlib.md5(b"bees").hexdigest())
    assert "MD5" in send(admin, damaged, 0, b"beez").json()["message"]
    assert admin.status("GET", damaged) == 404


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_a_stalled_request_cannot_spoil_the_one_that_took_over(make, admin):
    whole = random.Random(1).randbytes(2 * CHUNK + 5)
    upload = begin(admin, make.bundle(), len(whole))
    with raw_request(admin, "PATCH", admin.url(upload), piece_at(0) | {"Content-Length": len(whole)}) as stalled:
        stalled.sendall(whole[: CHUNK + 9])
        eventually(lambda: offset_of(admin, upload) == CHUNK)
        assert send(admin, upload, CHUNK, whole[CHUNK:]).status_code == 204
        stalled.sendall(bytes(len(whole) - CHUNK - 9))
        assert status_on(stalled) == 409
    assert content(admin, file_of(admin, upload)) == whole


def test_an_end_that_was_refused_can_be_tried_again(start, s3):
    with FlakyProxy(s3.port) as proxy:
        server = start(**s3.variables(proxy.server_port))
        make = server.builder()
        whole = bytes(PART) + b"end"
        item = make.item()
        bundle = make.bundle(item)
        user = make.user()
        right = make.policy(item, "ADMIN", user.person)
        upload = begin(user, bundle, len(whole))
        assert send(user, upload, 0, whole[:-1]).status_code == 204
        proxy.fault = lambda method, _: make.admin.delete(right) if method == "POST" else None
        assert send(user, upload, len(whole) - 1, b"d").status_code == 403
        proxy.fault = lambda *_: None
        assert offset_of(user, upload) == len(whole) - 1
        assert make.admin.all(bundle, "bitstreams") == []
        make.policy(item, "ADMIN", user.person)
        assert "differ" in send(user, upload, len(whole) - 1, b"x").json()["message"]
        assert send(user, upload, len(whole) - 1, b"d").status_code == 204
        assert content(user, file_of(user, upload)) == whole


def test_what_is_given_up_or_expires_leaves_no_bytes(start):
    server = start()
    make = server.builder()
    ended, _, alive = uploads = [begin(make.admin, make.bundle(), 3 * CHUNK) for _ in range(3)]
    for upload in uploads:
        send(make.admin, upload, 0, bytes(CHUNK + 1))
    make.admin.expect(204, "DELETE", ended, headers=TUS)
    query(server, "UPDATE blobs SET touched_at = ?", ago(days=2))
    send(make.admin, alive, CHUNK + 1, b"x")
    server.work()
    assert [make.admin.status("HEAD", upload, headers=TUS) for upload in uploads] == [404, 404, 200]
    send(make.admin, alive, CHUNK + 2, bytes(2 * CHUNK - 2))
    server.work()
    assert stored_chunks(server) == 3
    assert len(content(make.admin, file_of(make.admin, alive))) == 3 * CHUNK
