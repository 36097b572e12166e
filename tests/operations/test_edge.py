"""The edge application, and the limits of the hosts that it is for."""

import hashlib
import random
import tomllib
from urllib.parse import urlsplit

import pytest
import requests
from sickle import Sickle

from bench import catalogue, distance
from harness import streams, tus
from harness.client import BROWSER, entries, ids, op
from harness.distant import DistantProxy
from harness.servers import EDGE_MANIFEST, JOBS_SECRET, ROOT
from support.commands import carrel
from support.database import query
from support.records import downloads

MIB = 1 << 20
CAP = 10 * MIB
SQLITE_IMPORT = b"fermyon:spin/sqlite"


def binaries(manifest):
    components = tomllib.loads(manifest.read_text())["component"].values()
    return [(manifest.parent / component["source"]).read_bytes() for component in components]


@pytest.fixture
def edge(start, postgres, s3):
    return lambda **variables: start(edge=True, **s3.variables() | variables)


def test_the_application_keeps_to_its_budget_and_imports_no_sqlite():
    config = sum(path.stat().st_size for path in (ROOT / "config").iterdir())
    components = binaries(EDGE_MANIFEST)
    assert sum(map(len, components)) + config <= 45 * MIB
    assert not any(SQLITE_IMPORT in component for component in components)
    assert all(SQLITE_IMPORT in component for component in binaries(ROOT / "spin.toml"))


@pytest.mark.carrel_serve
def test_without_postgresql_it_says_what_to_set(start):
    server = start(edge=True, waits=False, database_url="")
    with pytest.raises(RuntimeError, match="set `database_url`"):
        server.start()


@pytest.mark.carrel_serve
@pytest.mark.not_at_the_edge("it holds the default application to the limits")
def test_the_host_has_no_sqlite_and_cuts_what_is_too_large(start, postgres):
    with pytest.raises(RuntimeError, match="did not start"):
        start(flags=["--limits", "edge"], database_url="")
    server = start()
    make = server.builder()
    file = make.file(None, "a.bee", bytes(CAP + 1))
    server.flags = ["--limits", "edge"]
    server.restart()
    assert requests.get(file["_links"]["content"]["href"]).status_code == 502
    assert requests.post(f"{server.url}/api/uploads", bytes(CAP + 1)).status_code == 413


def send_by_tus(admin, bundle, size):
    headers = tus.creation(size, filename="Über Bienen.mp4")
    address = admin.send("POST", "uploads", params={"bundle": bundle["id"]}, headers=headers).headers["Location"]
    blocks = streams.content(size)
    for offset in range(0, size, CAP):
        piece = b"".join(block for _, block in zip(range(CAP // MIB), blocks, strict=False))
        admin.expect(204, "PATCH", address, data=piece, headers=tus.piece_at(offset))


def test_half_a_gigabyte_goes_in_and_out_and_is_checked(edge):
    size = 500_000_000
    server = edge()
    make = server.builder()
    bundle = make.bundle()
    send_by_tus(make.admin, bundle, size)
    [file] = make.admin.all(bundle, "bitstreams")
    address = file["_links"]["content"]["href"]

    digest = hashlib.md5()
    with requests.get(address, headers={"User-Agent": BROWSER}, stream=True) as fetched:
        for block in fetched.iter_content(MIB):
            digest.update(block)
    assert [reply.status_code for reply in fetched.history] == [302]
    assert digest.hexdigest() == streams.md5(size)
    assert fetched.headers["Content-Type"] == "video/mp4"
    assert "%C3%9Cber%20Bienen.mp4" in fetched.headers["Content-Disposition"]
    part = requests.get(address, headers={"Range": f"bytes={MIB}-{MIB + 7}", "User-Agent": BROWSER})
    assert part.content == MIB.to_bytes(8)
    assert downloads(make.admin, file) == 1

    steps = 0
    while taken := server.client().get("system/jobs/all", secret=JOBS_SECRET)["fixity/run"]["steps"]:
        steps += taken
    assert steps > 1
    assert query(server, "SELECT sha256 IS NULL, damage FROM blobs WHERE state = 'live'") == [(False, None)]


def test_what_cannot_fit_is_refused_with_its_reason_and_not_counted(edge, tmp_path):
    server = edge()
    make = server.builder()
    item = make.item()
    bundle = make.bundle(item)
    send_by_tus(make.admin, bundle, CAP + 1)
    [file] = make.admin.all(bundle, "bitstreams")
    reader = server.client()
    assert "one by one" in reader.expect(422, "GET", item, "zip")["message"]
    carrel(server.url, "backup", tmp_path / "backup")
    assert CAP + 1 in [path.stat().st_size for path in (tmp_path / "backup").rglob("*")]

    server.variables["s3_redirect_seconds"] = 0
    server.restart()
    assert "s3_redirect_seconds" in reader.expect(422, "GET", file, "content")["message"]
    assert downloads(make.admin, file) == 0
    assert len(reader.send("GET", file, "content", headers={"Range": "bytes=1-"}).content) == CAP


def test_lists_and_oai_pages_stay_under_the_cap(edge):
    server = edge()
    make = server.builder()
    collection = make.collection()
    words = random.Random(1).choices(["bee", "wasp", "hive", "comb", "honey", "swarm"], k=200_000)
    items = [make.item(collection, dc_description=" ".join(words)) for _ in range(12)]

    whole = make.admin.send("GET", "core/items")
    assert (whole.headers["Content-Encoding"], len(whole.content) > CAP) == ("gzip", True)
    assert int(whole.headers["Content-Length"]) <= CAP
    assert sorted(ids(entries(whole.json()))) == sorted(ids(items))

    plain = {"Accept-Encoding": "identity"}
    assert "smaller `size`" in make.admin.expect(400, "GET", "core/items", headers=plain)["message"]
    assert len(entries(make.admin.expect(200, "GET", "core/items", headers=plain, params={"size": 6}))) == 6
    harvester = Sickle(f"{server.url}/oai/request", headers=plain)
    assert len(list(harvester.ListRecords(metadataPrefix="dim"))) == len(items)


def test_a_write_whose_reply_cannot_fit_still_says_that_it_worked(start):
    make = start(max_reply_bytes=20_000).builder()
    item = make.item()
    noise = random.Random(1).randbytes(30_000).hex()
    # The harness's client would refuse this status, which the API has only under a cap.
    written = make.admin.session.patch(make.admin.url(item), json=[op("add", "/metadata/dc.description", noise)])
    assert (written.status_code, written.content) == (204, b"")
    make.admin.expect(400, "GET", item)
    make.admin.patch(item, op("remove", "/metadata/dc.description/0"))


# The most statements that each request may send to PostgreSQL, from a new instance.
STATEMENTS = {
    "An item": 2,
    "An item, logged in": 3,
    "A page of search": 9,
    "A deposit: the draft": 24,
    "Its file": 35,
    "Its fields and licence": 47,
    "Archiving it": 32,
}


def test_requests_keep_to_their_round_trips(edge, postgres):
    with DistantProxy(postgres.port) as proxy:
        url = postgres.url(urlsplit(postgres.new_database()).path[1:], proxy.port)
        # Loopback has no rate limit by default, and visitors have one.
        server = edge(database_url=url, rate_limit_exempt="", requests_per_minute=10**9, searches_per_minute=10**9)
        site = catalogue.load(server.url, 100)
        # A setting is recorded once a minute, so one try may cost more.
        tries = [distance.costs(site, proxy, turn) for turn in range(3)]
        server.stop()
    least = {name: min(costs[name].statements for costs in tries) for name in STATEMENTS}
    assert all(0 < least[name] <= budget for name, budget in STATEMENTS.items()), str(least)
