"""The log's levels and forms, for the host and the components together."""

import json
import re
from datetime import UTC, datetime

import pytest

from support.commands import refusal_to_serve
from support.database import query
from support.flaky_proxy import FlakyProxy

# Spin adds lines of its own to the log, in its own form.
carrel_serve = pytest.mark.carrel_serve

ALERTS = "system/systemwidealerts/search/active"


def fail_in_sql(server):
    """Makes a read fail inside the database, and returns the reply."""
    query(server, "DROP TABLE alerts")
    reply = server.client().send("GET", ALERTS)
    assert reply.status_code == 500
    return reply


@pytest.fixture
def eventful_log(start, s3):
    """A function that gives the JSON log of a server at some level, and the id of the request that failed.

    The host logs each request as `info`. A component logs a retry as `warn`, and a failed statement as `error`.
    """

    def eventful_log(level):
        with FlakyProxy(s3.port) as proxy:
            server = start(log_format="json", log_level=level, **s3.variables(proxy.server_port))
            faults = iter(["refuse"])
            proxy.fault = lambda method, path: next(faults, None)
            server.builder().file()
        failed = fail_in_sql(server)
        server.stop()
        entries = [json.loads(line) for line in server.log.splitlines()]
        return entries, failed.headers["X-Request-Id"]

    return eventful_log


@carrel_serve
def test_each_line_of_a_json_log_has_a_time_a_level_a_message_and_a_request(eventful_log):
    began = datetime.now(UTC).replace(microsecond=0)
    entries, failed_id = eventful_log("debug")
    for entry in entries:
        assert entry.keys() >= {"time", "level", "message", "request_id"}, entry
        assert began <= datetime.fromisoformat(entry["time"]) <= datetime.now(UTC), entry
        assert entry["level"] in ("error", "warn", "info", "debug"), entry
        assert entry["message"], entry
    # The component logs the failure and the host logs the request, both under the id that the client was given.
    of_the_failure = [entry["level"] for entry in entries if entry["request_id"] == failed_id]
    assert [level for level in of_the_failure if level != "debug"] == ["error", "info"]
    # The server's start belongs to no request.
    assert any(entry["request_id"] is None for entry in entries)


@carrel_serve
@pytest.mark.parametrize(
    ("level", "shown"), [("error", {"error"}), ("warn", {"error", "warn"}), ("info", {"error", "warn", "info"})]
)
def test_a_level_hides_those_below_it(eventful_log, level, shown):
    entries, _ = eventful_log(level)
    assert {entry["level"] for entry in entries} == shown


def test_a_failed_statement_is_named_in_the_log_and_not_in_the_reply(start):
    server = start()
    reply = fail_in_sql(server)
    [line] = [line for line in server.log.splitlines() if line.startswith("ERROR")]
    assert re.search(r"SELECT .* FROM alerts", line)
    assert line.endswith(f"id={reply.headers['X-Request-Id']}")
    assert reply.json()["message"] == "The server failed. Its log has the cause."
    assert "SELECT" not in reply.text


@carrel_serve
@pytest.mark.parametrize(("variable", "value"), [("log_level", "loud"), ("log_format", "xml")])
def test_an_unknown_level_or_form_stops_the_start(start, tmp_path, variable, value):
    message = refusal_to_serve(tmp_path, **{variable: value})
    assert variable in message
    assert value in message
