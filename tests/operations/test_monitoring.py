"""Metrics and request ids."""

import pytest
import requests
from prometheus_client.parser import text_string_to_metric_families

from harness.servers import free_port
from support.database import query
from support.records import withdraw


def scrape(url, **headers):
    families = text_string_to_metric_families(requests.get(url, headers=headers, timeout=60).text)
    return {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}


def test_the_repositorys_figures(start):
    server = start(metrics_token="for prometheus")
    make = server.builder()
    url = f"{server.url}/actuator/prometheus"
    make.file(None, "a.txt", b"12345")
    withdraw(make.admin, make.item())
    figures = scrape(url, Authorization="Bearer for prometheus")
    wanted = {
        ("listings", "listed"): 1,
        ("listings", "withdrawn"): 1,
        ("stored_bytes", "embedded"): 5,
        ("jobs", "extract_text"): 1,
    }
    assert {(name, label): figures[f"carrel_{name}", label] for name, label in wanted} == wanted
    assert server.client().status("GET", url, headers={"Authorization": "Bearer another"}) == 401


@pytest.mark.carrel_serve
@pytest.mark.not_at_the_edge("it names components of the default application")
def test_the_hosts_figures(start):
    port = free_port()
    server = start(["--metrics-listen", f"127.0.0.1:{port}"])
    assert [server.client().status("GET", path) for path in ["core/communities"] * 2 + ["core/items"]] == [
        200,
        200,
        401,
    ]
    figures = scrape(f"http://127.0.0.1:{port}/metrics")
    assert figures["carrel_requests_total", "communities", "200"] == 2
    assert figures["carrel_requests_total", "items", "401"] == 1
    assert (
        figures["carrel_request_seconds_bucket", "communities", "+Inf"]
        == figures["carrel_request_seconds_count", "communities"]
        == 2
    )


def test_a_failure_is_logged_under_its_requests_id(start):
    server = start()
    file = server.builder().file()
    client = server.client()
    query(server, "DELETE FROM spin_key_value WHERE key LIKE 'blob/%'", file="sqlite_key_value.db")
    sent = [None, "from-a-proxy", "forged id=1"]
    given = [client.send("GET", file, "content", headers={"X-Request-Id": one}).headers["X-Request-Id"] for one in sent]
    assert [one == asked for one, asked in zip(given, sent, strict=True)] == [False, True, False]
    assert len(set(given)) == 3
    assert [line.split("id=")[-1] for line in server.log.splitlines() if "the file store failed" in line] == given
