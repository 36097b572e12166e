"""An item's files as one zip."""

import hashlib
import zipfile
from io import BytesIO

import pytest
import requests

from harness import streams
from harness.client import op
from support import differs
from support.database import query
from support.records import withdraw

pytestmark = differs("DSpace sends no zips")


def unpacked(client, item, **parameters):
    reply = client.send("GET", item, "zip", params=parameters)
    assert reply.headers["Content-Type"] == "application/zip", reply.text
    with zipfile.ZipFile(BytesIO(reply.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_each_gets_the_files_that_they_may_read(make, admin, anonymous, user):
    item = make.item(None, "Bienen / 蜂")
    bundle = make.bundle(item)
    files = {"ไทย.txt": b"open", "empty": b"", "later.txt": b"embargoed"}
    *_, later = [make.file(bundle, name, content) for name, content in files.items()]
    make.file(make.bundle(item, "NOTES"), "note.txt")
    make.embargo(later)
    make.policy(later, "READ", user.person)
    assert list(unpacked(user, item).items()) == list(files.items())
    assert unpacked(anonymous, item) == {"ไทย.txt": b"open", "empty": b""}
    assert list(unpacked(anonymous, item, bundle="NOTES")) == ["note.txt"]
    assert 'filename="Bienen _ _.zip"' in anonymous.send("HEAD", item, "zip").headers["Content-Disposition"]
    downloads = admin.get(f"statistics/usagereports/{item['id']}_TotalDownloads")["points"]
    assert {point["label"]: point["values"]["views"] for point in downloads} == {
        "ไทย.txt": 2,
        "empty": 2,
        "later.txt": 1,
    }
    make.restrict(bundle)
    assert "no files" in anonymous.expect(404, "GET", item, "zip")["message"]
    withdraw(admin, item)
    assert anonymous.status("GET", item, "zip", params={"bundle": "NOTES"}) == 401


def test_names_are_safe_and_distinct(make, admin):
    item = make.item()
    bundle = make.bundle(item)
    for name in [
        "a.txt",
        "A.TXT",
        "a (2).txt",
        "../../etc/passwd",
        r"C:\x.txt",
        "..",
        "é" * 240 + ".pdf",
        "line\nbreak",
    ]:
        admin.patch(make.file(bundle), op("replace", "/metadata/dc.title/0/value", name))
    names = [
        "a.txt",
        "A (2).TXT",
        "a (2) (3).txt",
        ".._.._etc_passwd",
        "C__x.txt",
        "file",
        "é" * 100 + ".pdf",
        "line_break",
    ]
    assert list(unpacked(admin, item)) == names


@pytest.mark.not_at_the_edge("it moves more than 10 MiB at once")
def test_a_zip_is_larger_than_the_guests_memory(start, store, tmp_path):
    make = start(**store).builder()
    size = 150 << 20
    item = make.item()
    streams.upload(make.admin, make.bundle(item), size)
    with (tmp_path / "all.zip").open("w+b") as out:
        out.writelines(make.admin.send("GET", item, "zip", stream=True).iter_content(1 << 20))
        with zipfile.ZipFile(out).open("large.bin") as file:
            assert hashlib.file_digest(file, "md5").hexdigest() == streams.md5(size)
    (tmp_path / "all.zip").unlink()


@pytest.mark.not_at_the_edge("a reply is gathered before it is sent")
def test_a_file_that_the_store_has_lost_breaks_the_download_off(start):
    server = start()
    make = server.builder()
    item = make.item()
    bundle = make.bundle(item)
    make.file(bundle, "first", bytes(1 << 20))
    make.file(bundle, "second", b"lost")
    query(server, "DELETE FROM spin_key_value WHERE value = ?", b"lost", file="sqlite_key_value.db")
    with pytest.raises(requests.RequestException):
        make.admin.send("GET", item, "zip")
