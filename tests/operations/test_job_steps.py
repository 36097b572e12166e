"""Long jobs go on from step to step. With a low `job_step_seconds`, a step takes on very little."""

import csv
import hashlib
import io
import time
from urllib.parse import urlsplit

import pytest

from harness import streams
from harness.client import op
from harness.distant import DistantProxy
from harness.mocks import Mock, QuietHandler
from harness.oai_source import OaiSource, Work
from harness.servers import JOBS_SECRET, demo
from support.commands import carrel, outcome
from support.database import query
from support.documents import report
from support.harvesting import FILES, Harvesting
from support.records import content
from support.search import hits, search

MIB = 1 << 20


def run_queue(server, queue):
    """Calls a queue once, and returns the number of its steps."""
    reply = server.client().send("POST", f"system/jobs/{queue}", headers={"X-Jobs-Secret": JOBS_SECRET})
    assert reply.json()["failures"] == 0, server.log
    return reply.json()["steps"]


def steps_to_the_end(server, queue):
    return sum(iter(lambda: run_queue(server, queue), 0))


@pytest.mark.not_at_the_edge("it uploads more than 10 MiB at once")
def test_a_large_file_is_checked_in_steps(start, s3):
    size = 70 * MIB
    server = start(job_step_seconds=3, **s3.variables())
    make = server.builder()
    streams.upload(make.admin, make.bundle(), size)
    assert steps_to_the_end(server, "fixity/run") >= 2
    sha256 = hashlib.sha256(b"".join(streams.content(size))).hexdigest()
    assert query(server, "SELECT sha256, damage FROM blobs") == [(sha256, None)]

    first = make.admin.expect(200, "POST", "transfer/checks", params={"inSteps": "true"})
    assert (first["checked"], first["isInAFile"]) == (0, True)
    assert "Read 1 files, 70.00 MiB: 0 damaged" in carrel(server.url, "verify")
    # A client from before there were steps takes 0 for the end.
    assert make.admin.expect(200, "POST", "transfer/checks")["checked"] == 1

    [stored] = s3.bucket.iterdir()
    with stored.open("r+b") as damaged:
        damaged.write(b"rot")
    assert "1 damaged" in carrel(server.url, "verify", fails=True)


def test_a_long_pdf_is_read_in_steps(start):
    server = start(job_step_seconds=1)
    words = [f"page{number}word" for number in range(35)]
    server.builder().file(None, "book.pdf", report(*([word] for word in words)))
    assert steps_to_the_end(server, "media/run") == 1 + 4
    assert len(hits(search(server.client(), f'"{" ".join(words)}"'))) == 1


def exported_rows(admin, process):
    assert outcome(admin, process)[0] == "COMPLETED"
    text = content(admin, admin.get(process, "files/exportCSV")).decode()
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def exporting(start, store):
    """A server with several pages of items, of which a step takes three."""
    server = start(job_step_seconds=3, **store)
    make = server.builder()
    collection = make.collection()
    items = [make.item(collection, dc_description=f"{number} " + "x" * 1_500_000) for number in range(6)]
    server.work()
    return server, make, items


def test_an_export_is_written_in_steps(exporting):
    server, make, items = exporting
    csv.field_size_limit(2 * MIB)
    process = make.process("metadata-export")
    assert steps_to_the_end(server, "run") > 3
    rows = exported_rows(make.admin, process)
    assert [row["id"] for row in rows] == [item["id"] for item in items]
    assert [row["dc.description"] for row in rows] == [item["metadata"]["dc.description"][0]["value"] for item in items]
    server.work()
    assert query(server, "SELECT count(*) FROM blobs WHERE state <> 'live'") == [(0,)]


def test_an_export_has_a_field_that_an_item_gets_meanwhile(exporting):
    server, make, items = exporting
    csv.field_size_limit(2 * MIB)
    process = make.process("metadata-export")
    # With this state, the first pass is over and has not seen the field.
    layout = '{"has_all_fields": false, "columns": [{"field": "dc.title", "language": null}], "labels": []}'
    state = f'{{"layout": {layout}, "has_all_columns": true, "after": 0, "rows": 0, "file": null}}'
    query(server, "UPDATE processes SET state = ?", state)
    make.admin.patch(items[-1], op("add", "/metadata/dc.subject", "Late"))
    steps_to_the_end(server, "run")
    assert [row["dc.subject"] for row in exported_rows(make.admin, process)] == [""] * 5 + ["Late"]


class SlowFile(Mock):
    """Sends a third of a file in each reply, and then stalls."""

    def __init__(self, data):
        super().__init__(ThirdOfAFile)
        self.data = data
        self.starts = []
        self.version = lambda: '"first"'


class ThirdOfAFile(QuietHandler):
    def do_GET(self):
        data, version = self.server.data, self.server.version()
        start = int(self.headers["Range"][6:-1]) if self.headers["If-Range"] == version else 0
        self.server.starts.append(start)
        headers = {"Accept-Ranges": "bytes", "ETag": version, "Content-Length": str(len(data) - start)}
        if start:
            headers["Content-Range"] = f"bytes {start}-{len(data) - 1}/{len(data)}"
        self.reply(206 if start else 200, data[start : start + len(data) // 3], headers)
        time.sleep(20)


@pytest.mark.parametrize("changes", [False, True])
def test_a_slow_file_is_harvested_in_steps_unless_it_changes(start, s3, changes):
    data = b"".join(streams.content(9 * MIB))
    with OaiSource() as source, SlowFile(data) as slow:
        if changes:
            slow.version = lambda: f'"{len(slow.starts)}"'
        source.works = {"oai:x:A": Work("A", links=[f'href="{slow.url}/a" title="a.bee"'])}
        server = start(job_step_seconds=6, harvest_hosts=f"{source.host}, {slow.host}", **s3.variables())
        here = Harvesting(server, f"{source.url}/oai", FILES)
        status, output = here.run()
    assert status == "COMPLETED"
    if changes:
        assert "It changed at its source" in output
        assert here.contents("A") == {}
    else:
        [file] = here.admin.all(here.admin.all(here.items()["A"], "bundles")[-1], "bitstreams")
        assert file["checkSum"]["value"] == streams.md5(len(data))
        assert server.client().session.get(file["_links"]["content"]["href"]).content == data
        assert len(slow.starts) >= 3
    server.work()
    assert query(server, "SELECT count(*) FROM blobs WHERE state <> 'live'") == [(0,)]


def test_far_from_the_database_a_page_of_records_takes_several_steps(start, postgres):
    with DistantProxy(postgres.port) as proxy, OaiSource() as source:
        source.works = {f"oai:x:{title}": Work(title) for title in "ABCD"}
        url = postgres.url(urlsplit(postgres.new_database()).path[1:], proxy.port)
        server = start(job_step_seconds=1, harvest_hosts=source.host, database_url=url)
        here = Harvesting(server, f"{source.url}/oai")
        proxy.delay = 0.02
        status, output = here.run("-o")
        proxy.delay = 0
        assert (status, sorted(here.items())) == ("COMPLETED", [*"ABCD"])
        server.stop()
    assert "4 new, 0 changed and 0 removed" in output
    assert [asked["verb"] for asked in source.asked if "verb" in asked].count("ListRecords") == 4


def test_a_shorter_step_takes_on_fewer_records(start):
    server = start(job_step_seconds=12)
    assert demo(server.url, "--items", 40, "--no-files").returncode == 0
    server.work()
    server.builder().process("index-discovery")
    [(entries,)] = query(server, "SELECT count(*) FROM listings")
    assert steps_to_the_end(server, "run") >= entries / 5


def test_a_step_that_outlasts_its_time_fails_and_says_so(start, mail):
    with Mock(Silent) as silent:
        variables = mail.variables() | {"mail_api_url": silent.url, "mail_allowed_host": silent.url}
        server = start(job_step_seconds=1, **variables)
        admin = server.builder().admin
        asked = {"email": "new@example.org"}
        admin.expect(201, "POST", "eperson/registrations", params={"accountRequestType": "register"}, json=asked)
        server.work()
    assert "job_step_seconds" in str(admin.get("system/jobs"))


class Silent(QuietHandler):
    def do_POST(self):
        time.sleep(10)
