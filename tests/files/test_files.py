"""Uploads and downloads, as a client sees them."""

import base64
import hashlib
import json
from urllib.parse import unquote

import pytest

from harness import streams
from harness.client import metadata, values
from support import differs
from support.documents import pdf
from support.sockets import begin_upload, raw_request, status_on

DIGITS = b"0123456789"


@pytest.fixture
def bundle(make):
    return make.bundle()


@pytest.fixture(scope="module")
def digits(make):
    return make.file(content=DIGITS)


def test_a_files_record(admin, bundle):
    properties = json.dumps({"name": "Notes.txt", "metadata": metadata(dc_description="Field notes")})
    file = admin.expect(
        201, "POST", bundle, "bitstreams", files={"file": ("a.txt", DIGITS)}, data={"properties": properties}
    )
    assert file["name"] == "Notes.txt"
    assert file["bundleName"] == "ORIGINAL"
    assert file["sizeBytes"] == 10
    assert file["sequenceId"] == 1
    assert file["checkSum"] == {"checkSumAlgorithm": "MD5", "value": hashlib.md5(DIGITS).hexdigest()}
    assert values(file, "dc.description") == ["Field notes"]
    assert admin.expect(201, "POST", bundle, "bitstreams", files={"file": ("b.txt", b"b")})["name"] == "b.txt"


@pytest.mark.parametrize(
    ("name", "content", "mimetype"),
    [
        ("paper.PDF", pdf("x"), "application/pdf"),
        ("table.csv", b"a,b", "text/csv"),
        ("mystery.zzz", b"??", "application/octet-stream"),
        pytest.param("no extension", pdf("x"), "application/pdf", marks=differs("first bytes are looked at")),
    ],
    ids=["pdf", "csv", "unknown", "sniffed"],
)
def test_the_format_is_detected(anonymous, make, bundle, name, content, mimetype):
    file = make.file(bundle, name, content)
    assert anonymous.get(file, "format")["mimetype"] == mimetype
    assert anonymous.send("GET", file, "content").headers["Content-Type"].split(";")[0] == mimetype


@differs("the contract's 412")
def test_declared_checksums_and_sizes_are_checked(admin, bundle):
    def send(md5=None, **properties):
        parts = {"file": ("a.txt", DIGITS), "properties": (None, json.dumps(properties))}
        return admin.status("POST", bundle, "bitstreams", files=parts, headers={"Content-MD5": md5})

    right = hashlib.md5(DIGITS)
    wrong = hashlib.md5(b"other")
    assert (
        send(base64.b64encode(wrong.digest()))
        == send(checkSum={"value": wrong.hexdigest()})
        == send(sizeBytes=9)
        == 412
    )
    assert admin.all(bundle, "bitstreams") == []
    assert send(base64.b64encode(right.digest())) == send(right.hexdigest(), sizeBytes=10) == 201


@differs("the contract's 422 for no file, and no 500 for a malformed upload")
@pytest.mark.parametrize(
    ("sent", "status"),
    [
        ({"json": {}}, 422),
        ({"files": {"other": ("a.txt", b"a")}}, 422),
        ({"files": {"file": ("a.txt", b"a"), "properties": (None, "{")}}, 422),
        (
            {"files": {"file": ("a", b"a"), "properties": (None, json.dumps({"metadata": metadata(dc_nothing="x")}))}},
            422,
        ),
        ({"data": streams.HEAD + b"no closing boundary", "headers": streams.MULTIPART}, 400),
    ],
)
def test_a_bad_upload_leaves_nothing(admin, bundle, sent, status):
    admin.expect(status, "POST", bundle, "bitstreams", **sent)
    assert admin.all(bundle, "bitstreams") == []


@differs("the framing of an upload has a limit")
@pytest.mark.parametrize("start", [b"", streams.HEAD[:-4]], ids=["no boundary", "endless header"])
@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_framing_without_end_is_refused(admin, bundle, start):
    admin.expect(400, "POST", bundle, "bitstreams", data=start + b"x" * (100 << 20), headers=streams.MULTIPART)


def test_only_the_first_file_is_taken(admin, bundle):
    admin.expect(201, "POST", bundle, "bitstreams", files=[("file", ("a.txt", b"a")), ("file", ("b.txt", b"b"))])
    assert [file["name"] for file in admin.all(bundle, "bitstreams")] == ["a.txt"]


@pytest.mark.parametrize(
    ("asked", "content", "described"),
    [("2-4", b"234", "2-4"), ("7-", b"789", "7-9"), ("-2", b"89", "8-9"), ("8-99", b"89", "8-9"), ("0-0", b"0", "0-0")],
)
def test_ranges(anonymous, digits, asked, content, described):
    reply = anonymous.send("GET", digits, "content", headers={"Range": f"bytes={asked}"})
    assert reply.status_code == 206
    assert reply.content == content
    assert reply.headers["Content-Range"] == f"bytes {described}/10"


def test_a_range_past_the_end(anonymous, digits):
    reply = anonymous.send("GET", digits, "content", headers={"Range": "bytes=11-"})
    assert reply.status_code == 416
    assert reply.headers["Content-Range"] == "bytes */10"


@differs("If-Range is honoured")
def test_a_range_of_a_changed_file_is_the_whole_file(anonymous, digits):
    assert (
        anonymous.send("GET", digits, "content", headers={"Range": "bytes=2-", "If-Range": '"old"'}).content == DIGITS
    )


def test_head_and_if_none_match(anonymous, digits):
    head = anonymous.send("HEAD", digits, "content").headers
    assert head["Content-Length"] == "10"
    assert head["ETag"] == f'"{hashlib.md5(DIGITS).hexdigest()}"'
    assert anonymous.status("GET", digits, "content", headers={"If-None-Match": head["ETag"]}) == 304


@differs("every name survives (DSpace issue 11191)")
@pytest.mark.parametrize("name", ["รายงาน.txt", "Größe ü.txt", "论文.txt", 'a "b"; c.txt', "a\r\nX-Extra: 1.txt"])
def test_file_names(anonymous, make, bundle, name):
    file = make.file(bundle, name)
    headers = anonymous.send("GET", file, "content").headers
    _, plain, exact = headers["Content-Disposition"].split("; ")
    assert plain.isascii()
    assert plain.startswith('filename="')
    assert plain.endswith('.txt"')
    assert plain.count('"') == 2
    assert unquote(exact.removeprefix("filename*=UTF-8''")) == name.replace("\r\n", "__")
    assert file["name"] == name
    assert "X-Extra" not in headers


@differs("what could run gets a sandbox as well")
@pytest.mark.parametrize("name", ["page.html", "drawing.svg", "data.xml", "code.js", "page.xhtml"])
def test_active_content_never_runs_on_our_origin(anonymous, make, bundle, name):
    headers = anonymous.send("GET", make.file(bundle, name, b"<script>alert(1)</script>"), "content").headers
    assert headers["Content-Disposition"].startswith("attachment")
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert "sandbox" in headers["Content-Security-Policy"]


@differs("a PDF of any size opens in the browser")
def test_a_pdf_shows_in_the_browser(anonymous, make, bundle):
    reply = anonymous.send("GET", make.file(bundle, "a.pdf", pdf("x")), "content")
    assert reply.headers["Content-Disposition"].startswith("inline")


@differs("the refusal comes before the file does")
@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_an_outsider_is_refused_before_sending_the_file(outsider, bundle):
    with begin_upload(outsider, bundle, 1 << 30) as connection:
        assert status_on(connection) == 403


@differs("DSpace issue 8078")
@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_abandoned_downloads_use_nothing_up(admin, anonymous, bundle):
    file = streams.upload(admin, bundle, 8 << 20)
    for _ in range(334):
        assert anonymous.status("HEAD", file, "content") == 200
        assert anonymous.status("GET", file, "content", headers={"If-None-Match": "*"}) == 304
        with raw_request(anonymous, "GET", anonymous.url(file, "content")) as connection:
            assert status_on(connection) == 200
    assert streams.download_md5(anonymous, file) == streams.md5(8 << 20)


@differs("DSpace calls every file UTF-8")
@pytest.mark.parametrize(("encoding", "label"), [("utf-8", ";charset=UTF-8"), ("cp1252", "")])
def test_a_text_file_is_called_utf8_only_if_it_is(make, anonymous, encoding, label):
    file = make.file(None, "a.txt", "café noir".encode(encoding))
    assert anonymous.send("GET", file, "content").headers["Content-Type"] == f"text/plain{label}"
