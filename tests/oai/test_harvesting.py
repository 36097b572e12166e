"""Harvesting a collection over OAI-PMH."""

import signal
import time
from datetime import datetime
from email.utils import formatdate
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest
from sickle import Sickle

from harness.client import op, values
from harness.oai_source import OaiSource, Work, envelope, error
from support import names
from support.commands import outcome, run_script
from support.database import ago, hurry_jobs, query
from support.harvesting import FILES, REFERENCES, Harvesting
from support.records import files_in, withdraw
from support.search import hits, search


@pytest.fixture
def source(start):
    with OaiSource() as mock:
        mock.works = {f"oai:x:{title}": Work(title) for title in "ABCDE"}
        yield mock


@pytest.fixture
def harvesting(start, source):
    return lambda kind="METADATA_ONLY", **variables: Harvesting(
        start(harvest_hosts=f"other.example, {source.host}", **variables), f"{source.url}/oai", kind
    )


@pytest.mark.parametrize("granularity", ["YYYY-MM-DD", "YYYY-MM-DDThh:mm:ssZ"])
def test_pages_increments_and_deleted_records(harvesting, source, granularity):
    here = harvesting()
    source.granularity = granularity
    deposited = here.make.item(here.collection, "Deposited")
    assert here.run()[0] == "COMPLETED"
    before = here.items()
    state = here.state()
    assert sorted(before) == [*"ABCD", "Deposited", "E"]
    assert values(before["A"], "dc.date.issued") == ["2019"]
    assert state["harvest_status"] == "READY"
    assert state["last_harvested"]
    assert "5 new" in state["harvest_message"]
    assert "0 new, 0 changed" in here.run()[1]
    assert here.items() == before

    later = "2021-02-03T04:05:06Z"
    source.works |= {"oai:x:A": Work("A2", later), "oai:x:B": Work(None, later), "oai:x:C": Work(None, later)}
    own = here.make.file(here.make.bundle(before["C"]))
    assert "1 changed and 2 removed" in here.run()[1]
    assert sorted(here.items()) == ["A2", "D", "Deposited", "E"]
    assert [here.items()["A2"][key] for key in ["id", "handle"]] == [before["A"][key] for key in ["id", "handle"]]
    assert here.admin.status("GET", before["B"]) == 404
    assert here.admin.status("GET", own, "content") == 200
    here.run()
    assert [asked["from"] for asked in source.asked if "from" in asked][-1] == later[: len(granularity)]

    del source.works["oai:x:D"]
    here.admin.patch(before["E"], op("replace", "/metadata/dc.title/0", {"value": "Edited"}))
    here.run("-o")
    assert sorted(here.items()) == ["A2", "Deposited", "E"]
    here.run("-p")
    assert [item["id"] for item in here.items().values()] == [deposited["id"]]
    here.run()
    assert sorted(here.items()) == ["A2", "Deposited", "E"]


def test_what_a_harvest_deletes_can_be_restored(harvesting, source):
    here = harvesting()
    here.run()
    before = here.items()["B"]
    source.works["oai:x:B"] = Work(None, "2021-02-03T04:05:06Z")
    assert "1 removed" in here.run()[1]
    here.admin.expect(200, "POST", f"system/trash/{before['id']}/restore")
    assert here.items()["B"]["metadata"] == before["metadata"]


def test_two_runs_at_once_and_a_crash_duplicate_nothing(harvesting, source):
    here = harvesting()
    processes = [here.make.process("harvest", "-r", c=here.collection["handle"]) for _ in range(2)]
    assert here.state()["harvest_status"] == "QUEUED"
    source.fault = lambda asked: (500, b"", {}) if asked.get("resumptionToken", "").startswith("4") else None
    here.server.work()
    assert here.state()["harvest_status"] == "BUSY"
    assert len(here.items()) == 4
    here.admin.expect(422, "DELETE", processes[0])
    here.server.restart(signal.SIGKILL)
    source.fault = lambda _: None
    hurry_jobs(here.server)
    here.server.work()
    assert [outcome(here.admin, one)[0] for one in processes] == ["COMPLETED"] * 2
    assert names(hits(search(here.admin, dsoType="item"))) == list("ABCDE")


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_obeyed(harvesting, source, as_date):
    here = harvesting()
    pause = formatdate(time.time() + 3600, usegmt=True) if as_date else "3600"
    source.fault = lambda asked: (503, b"", {"Retry-After": pause}) if "resumptionToken" in asked else None
    assert here.run()[0] == "RUNNING"
    assert "is busy" in here.state()["harvest_message"]
    [(due,)] = query(here.server, "SELECT run_after FROM jobs")
    minutes = round((datetime.fromisoformat(due).timestamp() - time.time()) / 60)
    assert minutes == 60
    assert sum("resumptionToken" in asked for asked in source.asked) == 1
    source.fault = lambda _: None
    hurry_jobs(here.server)
    here.server.work()
    assert len(here.items()) == 5
    assert here.state()["harvest_status"] == "READY"


def test_the_schedule_and_an_expired_token(harvesting, source):
    here = harvesting()
    refusals = [error("badResumptionToken")]
    source.fault = lambda asked: refusals.pop() if refusals and "resumptionToken" in asked else None
    here.server.work()
    assert source.asked == []
    query(here.server, "UPDATE harvests SET touched_at = ?", ago(hours=13))
    here.server.work()
    [process] = here.admin.all("system/processes")
    assert len(here.items()) == 5
    assert process["userId"] is None
    assert process["processStatus"] == "COMPLETED"


def test_a_source_that_misbehaves_fails_its_harvest_with_the_cause(harvesting, source):
    here = harvesting()
    laughs = b'<!DOCTYPE a [<!ENTITY x "ha"><!ENTITY y "&x;&x;">]><a>&y;</a>'
    circle = envelope(f"<ListRecords>{source.record('oai:x:A')}<resumptionToken>a</resumptionToken></ListRecords>")
    for reply, cause in [
        ((200, laughs, {}), "defines entities"),
        ((200, b"<a>" * 50_000, {}), "nested"),
        ((200, b" " * (17 << 20), {}), "more than 16777216 bytes"),
        ((200, b"<html>Log in</html>", {}), "not OAI-PMH"),
        ((200, b"<a><b></a>", {}), "malformed"),
        ((404, b"", {}), "404"),
        ((302, b"", {"Location": "/oai?verb=ListRecords"}), "redirects"),
        ((302, b"", {"Location": "file:///etc/passwd"}), "Only http"),
        (error("badArgument"), "badArgument"),
    ]:
        source.fault = lambda asked, reply=reply: reply if asked["verb"] == "ListRecords" else None
        status, output = here.run()
        assert status == "FAILED", output
        assert cause in output, output
        assert cause in here.state()["harvest_message"], output
        assert here.state()["harvest_status"] == "OAI_ERROR"
        assert here.items() == {}
    source.fault = lambda asked: circle if asked["verb"] == "ListRecords" else None
    assert "does not end" in here.run()[1]
    source.fault = lambda asked: error("noRecordsMatch") if asked["verb"] == "ListRecords" else None
    assert here.run("-o")[0] == "FAILED"
    assert len(here.items()) == 1


def test_only_listed_hosts_are_called(start, harvesting, source):
    with OaiSource() as unlisted:
        here = harvesting(FILES)
        source.paths["/moved"] = (302, b"", {"Location": f"{unlisted.url}/file"})
        links = [f"{unlisted.url}/file", f"{source.url}/moved", f"http://{source.host}@{unlisted.host}/file"]
        source.works = {"oai:x:A": Work("A", links=[f'href="{link}"' for link in links])}
        advice = f"adds {unlisted.host} to the variable harvest_hosts"
        assert here.run()[1].count(advice) == 2
        assert here.contents("A") == {}
        source.fault = lambda _: (301, b"", {"Location": f"{unlisted.url}/oai"})
        assert advice in here.run()[1]
        assert advice in Harvesting(here.server, f"{unlisted.url}/oai").run()[1]
        assert advice in run_script(here.server, here.make, "harvest", "-g", a=f"{unlisted.url}/oai")[1]
        assert unlisted.asked == []


def test_files_that_do_not_come_are_named_and_tried_again(harvesting, source):
    here = harvesting(FILES, harvest_max_file_bytes=10)
    source.paths = {
        f"/{name}": (200, content, {}) for name, content in {"a": b"one", "big": b"x" * 11, "page": b"login"}.items()
    }
    source.paths["/old"] = (307, b"", {"Location": "a"})
    links = {"old": 'title="a.txt" length="3"', "big": "", "page": 'length="2"', "late": ""}
    source.works = {"oai:x:A": Work("A", links=[f'href="{source.url}/{path}" {more}' for path, more in links.items()])}
    status, output = here.run()
    assert status == "COMPLETED"
    assert here.contents("A") == {"a.txt": b"one"}
    assert [cause in output for cause in ["harvest_max_file_bytes", "5 bytes came", "404", "3 problems"]] == [True] * 4
    source.paths["/late"] = (200, b"now", {})
    here.run()
    assert here.contents("A") == {"a.txt": b"one", "late": b"now"}
    assert query(here.server, "SELECT count(*) FROM blobs WHERE state <> 'live'") == [(0,)]


def test_references_keep_the_map_and_fetch_no_file(harvesting, source):
    here = harvesting(REFERENCES)
    source.works = {"oai:x:A": Work("A", links=[f'href="{source.url}/a"'])}
    here.run()
    [stored] = files_in(here.admin, here.items()["A"], "ORE")
    entry = ElementTree.fromstring(here.admin.send("GET", stored, "content").content)
    assert entry.tag == "{http://www.w3.org/2005/Atom}entry"
    assert entry[0].get("href") == f"{source.url}/a"
    assert {asked["path"] for asked in source.asked} == {"/oai"}


def test_testing_a_source(harvesting, source):
    here = harvesting()
    for spec, status in [("all", "COMPLETED"), ("a", "COMPLETED"), ("mistyped", "FAILED")]:
        assert (
            run_script(here.server, here.make, "harvest", "-g", a=f"{source.url}/oai?verb=Identify", i=spec)[0]
            == status
        )
    assert here.items() == {}


@pytest.mark.parametrize("form", ["dc", "qdc", "dim"])
def test_one_carrel_harvests_another(start, form):
    there = start()
    make = there.builder()
    content = bytes(range(256)) * 9000
    collection = make.collection()
    first = make.item(collection, "First", dc_contributor_author=["B, é", "A"], dc_description_abstract="1 < 2\n& so")
    second = make.item(collection, "Second")
    bundle = make.bundle(first)
    old = make.file(bundle, "old.bin", content)
    make.file(bundle, "kept.bin")
    make.embargo(make.file(bundle, "embargoed.bin"))
    make.item()
    server = start(harvest_hosts=urlsplit(there.url).netloc)
    spec = "col_" + collection["handle"].replace("/", "_")
    here = Harvesting(server, f"{there.url}/oai/request", FILES, form, spec)
    assert here.run()[0] == "COMPLETED"
    assert sorted(here.items()) == ["First", "Second"]
    copy = here.items()["First"]
    assert values(copy, "dc.contributor.author" if form == "dim" else "dc.creator") == ["B, é", "A"]
    assert values(copy, "dc.description" if form == "dc" else "dc.description.abstract") == ["1 < 2\n& so"]
    assert here.contents("First") == {"old.bin": content, "kept.bin": b"some notes"}
    kept = files_in(here.admin, copy)[1]
    make.admin.delete(old)
    make.file(bundle, "new.bin")
    withdraw(make.admin, second)
    query(there, "UPDATE oai_records SET datestamp = ?", ago(seconds=-2)[:19] + "Z")
    here.run()
    assert list(here.items()) == ["First"]
    assert list(here.contents("First")) == ["kept.bin", "new.bin"]
    assert files_in(here.admin, copy)[0]["id"] == kept["id"]


def test_harvesting_a_running_dspace(start, pytestconfig):
    """The set must have a record with an open file. Its links lead to DSpace's UI, and from there to the server."""
    if not (given := pytestconfig.getoption("--oai-source")):
        pytest.skip("it needs a running DSpace: give --oai-source URL,SET,HOST_OF_ITS_UI")
    url, spec, ui_host = given.split(",")
    server = start(harvest_hosts=f"{urlsplit(url).netloc}, {ui_host}")
    titles = sorted(
        record.metadata["title"][0] for record in Sickle(url).ListRecords(True, metadataPrefix="oai_dc", set=spec)
    )
    for form in ["dc", "qdc", "dim"]:
        here = Harvesting(server, url, FILES, form, spec)
        assert [here.run()[0], here.run()[0]] == ["COMPLETED"] * 2
        assert names(here.admin.all("discover/browses/title/items", scope=here.collection["id"])) == titles
        assert hits(search(here.admin, scope=here.collection["id"], f_has_content_in_original_bundle="true,equals"))
