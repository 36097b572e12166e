"""Limits on each client's requests. The addresses here are only ever written in headers."""

import time

import pytest

from support.commands import refusal_to_serve

FACETS = "discover/facets/author"


def from_address(server, forwarded_for, client=None):
    client = client or server.client()
    client.session.headers["X-Forwarded-For"] = forwarded_for
    return client


def statuses(client, path, times):
    return [client.status("GET", path) for _ in range(times)]


@pytest.fixture
def limited(start):
    def limited(**variables):
        server = start(
            **{"searches_per_minute": 5, "requests_per_minute": 50, "trusted_proxies": "127.0.0.1, 10.9.0.0/16"}
            | variables
        )
        # Counts start again each minute, which must not happen in the middle of a test.
        seconds_left = 60 - time.time() % 60
        if seconds_left < 8:
            time.sleep(seconds_left)
        return server

    return limited


def test_a_crawler_on_facets_is_held_back_alone(limited):
    server = limited(rate_limit_exempt="127.0.0.1, 192.0.2.0/24")
    make = server.builder()
    file = make.file()
    crawler = from_address(server, "203.0.113.7")
    assert statuses(crawler, FACETS, 7) == [200] * 5 + [429] * 2
    refused = crawler.send("GET", FACETS)
    assert 0 < int(refused.headers["Retry-After"]) <= 60
    assert "5 searches a minute" in refused.json()["message"]
    assert crawler.status("GET", file, "content") == 200
    assert statuses(crawler, file, 52)[-4:] == [200, 429, 429, 429]
    assert statuses(from_address(server, "203.0.113.8"), FACETS, 1) == [200]
    assert statuses(from_address(server, "203.0.113.7", make.user()), FACETS, 6) == [200] * 5 + [429]
    for exempt in [server.client(), from_address(server, "192.0.2.9"), from_address(server, "203.0.113.7", make.admin)]:
        assert statuses(exempt, FACETS, 7) == [200] * 7


@pytest.mark.parametrize(
    ("variables", "forwarded"),
    [
        ({}, "198.51.100.{}, 203.0.113.7, 10.9.0.1"),
        ({}, "2001:db8::{}"),
        ({"trusted_proxies": "10.9.0.0/16", "rate_limit_exempt": ""}, "198.51.100.{}"),
        ({"trusted_proxies": "0", "rate_limit_exempt": ""}, "198.51.100.{}"),
    ],
)
def test_a_client_cannot_pass_for_many(limited, variables, forwarded):
    server = limited(**variables)
    assert [from_address(server, forwarded.format(number)).status("GET", FACETS) for number in range(1, 7)] == [
        200
    ] * 5 + [429]


def test_the_defaults_let_a_busy_person_be(start):
    server = start(trusted_proxies="127.0.0.1")
    assert set(statuses(from_address(server, "203.0.113.7"), FACETS, 300)) == {200}


@pytest.mark.carrel_serve
def test_a_wrong_network_stops_the_start(start, tmp_path):
    assert "`10.0.0.0/33` is not an address" in refusal_to_serve(tmp_path, trusted_proxies="10.0.0.0/33")
