"""Scripts, and the processes that run them."""

import pytest

from harness.client import entries
from support import NOWHERE, differs
from support.commands import outcome
from support.database import query
from support.search import search, total


def test_a_process_from_start_to_deletion(start):
    server = start()
    make = server.builder()
    admin = make.admin
    item = make.item()
    assert [one["name"] for one in admin.all("system/scripts")] == [
        "filter-media",
        "harvest",
        "index-discovery",
        "metadata-export",
        "metadata-import",
    ]
    query(server, "DELETE FROM listing_terms")
    query(server, "UPDATE listings SET digest = ''")
    process = make.process("index-discovery", "--build")
    dropped = make.process("filter-media")
    assert process["processStatus"] == "SCHEDULED"
    assert process["userId"] == admin.person["id"]
    assert admin.status("GET", process, "output") == 204
    admin.delete(dropped)
    assert server.work().returncode == 0
    assert outcome(admin, process) == ("COMPLETED", "The index agrees with every record.\n")
    assert total(search(admin, f_title=f"{item['name']},equals")) == 1
    shown = admin.get(process, embed="files,filetypes")
    [log] = entries(shown["_embedded"]["files"])
    assert shown["startTime"] <= shown["endTime"]
    assert shown["_embedded"]["filetypes"]["values"] == ["script_output"]
    assert [client.status("GET", log, "content") for client in [server.client(), make.user()]] == [401, 403]
    for status, count in [("COMPLETED", 1), ("RUNNING", 0)]:
        assert len(admin.all("system/processes/search/byProperty", processStatus=status, sort="endTime,DESC")) == count
    assert len(admin.all("system/processes/search/own")) == 1
    assert make.user().all("system/processes/search/own") == []
    admin.delete(process)
    assert admin.status("GET", log) == 404
    assert admin.all("system/processes") == []


@differs("DSpace starts a process that then fails")
@pytest.mark.parametrize(
    ("switches", "options", "cause"),
    [
        ([], {}, "one of the options"),
        (["-r", "-p"], {}, "one of the options"),
        (["-r", "--run"], {}, "twice"),
        (["-z"], {}, "does not exist"),
        (["-r"], {}, "needs the option -c"),
        (["-r", "-c"], {}, "value of -c"),
        (["-r"], {"c": NOWHERE}, "no collection"),
        (["-g"], {"a": "http://a.example", "m": "marc"}, "dc, qdc or dim"),
    ],
)
def test_wrong_parameters_start_nothing(admin, make, switches, options, cause):
    before = admin.get("system/processes")["page"]
    assert cause in make.process("harvest", *switches, status=400, **options)["message"]
    assert admin.get("system/processes")["page"] == before
