"""What every endpoint shares: the root, paging, embeds, errors, CSRF, CORS and conditional requests."""

import pytest
import requests

from harness.client import entries, ids, op
from support import NOWHERE, differs

UI = "http://localhost:4000"


def test_the_root_has_absolute_links(anonymous, url):
    root = anonymous.get("")
    assert root["type"] == "root"
    assert root["dspaceServer"] == url
    assert root["dspaceVersion"] == "DSpace 9.3"
    assert root["_links"]["items"] == {"href": f"{url}/api/core/items"}
    assert root["_links"]["pid"] == {"href": f"{url}/api/pid/find{{?id}}", "templated": True}
    assert all(link["href"].startswith(url) for link in root["_links"].values())


def test_health(anonymous, url):
    assert anonymous.get(f"{url}/actuator/health")["status"].startswith("UP")


def test_links_follow_the_host_or_the_public_url(start):
    def base(server, **headers):
        return server.client().expect(200, "GET", "", headers=headers)["dspaceServer"]

    forwarded = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "proxy.example.org"}
    assert base(start(), Host="library.example.org:81", **forwarded) == "http://library.example.org:81/server"
    assert base(start(trusted_proxies=1), **forwarded) == "https://proxy.example.org/server"
    assert base(start(public_url="https://a.example.org/"), Host="b.example.org") == "https://a.example.org/server"


@pytest.fixture(scope="module")
def shelf(make):
    community = make.community()
    return community, [make.collection(community, title) for title in ["b", "a", "d", "c", "e"]]


def test_pages_link_to_each_other(anonymous, shelf):
    page = anonymous.get(shelf[0], "collections", size=2, page=1, sort="dc.title,ASC")
    assert page["page"] == {"number": 1, "size": 2, "totalElements": 5, "totalPages": 3}
    names = {rel: [c["name"] for c in entries(anonymous.get(link["href"]))] for rel, link in page["_links"].items()}
    assert names == {"first": ["a", "b"], "prev": ["a", "b"], "self": ["c", "d"], "next": ["e"], "last": ["e"]}
    assert [c["name"] for c in anonymous.all(shelf[0], "collections", sort="dc.title,DESC")] == list("edcba")


@differs("a page past the end keeps the list's total")
def test_a_page_past_the_end_is_empty(anonymous, shelf):
    page = anonymous.get(shelf[0], "collections", size=2, page=40)
    assert entries(page) == []
    assert page["page"]["totalElements"] == 5


def test_a_huge_page_size_is_clamped(anonymous, shelf):
    assert anonymous.get(shelf[0], "collections", size=9999)["page"]["size"] == 1000


@differs("ties are broken by age, and case and accents do not count")
def test_equal_titles_keep_one_order(anonymous, make):
    community = make.community()
    last = make.collection(community, "Zoology")
    same = [make.collection(community, title) for title in ["Études", "etudes", "ETUDES"] * 2]
    pages = [anonymous.get(community, "collections", size=1, page=n, sort="dc.title") for n in range(7)]
    assert [entries(page)[0]["id"] for page in pages] == ids([*same, last])


@differs("DSpace ignores these, or fails")
@pytest.mark.parametrize(
    "query",
    [
        "page=-1",
        "size=x",
        "sort=colour",
        "sort=name,sideways",
        "embed.size=x",
        "embed=" + "a/" * 11,
        "projection=level",
    ],
)
def test_a_bad_parameter_is_named(anonymous, query):
    assert anonymous.expect(400, "GET", f"core/communities?{query}")["message"]


def test_embeds_nest_and_take_sizes(anonymous, make):
    item = make.item()
    bundle = make.bundle(item)
    files = [make.file(bundle) for _ in range(3)]
    asked = {"embed": ["bundles/bitstreams/format", "owningCollection/parentCommunity,nothing"]}
    found = anonymous.get(item, **asked, **{"embed.size": "bundles/bitstreams=2"})["_embedded"]
    assert set(found) == {"bundles", "owningCollection"}
    assert found["owningCollection"]["_embedded"]["parentCommunity"]["type"] == "community"
    page = entries(found["bundles"])[0]["_embedded"]["bitstreams"]
    assert ids(entries(page)) == ids(files[:2])
    assert page["page"]["totalElements"] == 3
    assert entries(page)[0]["_embedded"]["format"]["mimetype"] == "text/plain"


def test_each_entry_of_a_page_gets_its_own_embeds(anonymous, make):
    top = make.community()
    inside = {}
    for count in range(3):
        community = make.community(top)
        inside[community["id"]] = {make.collection(community)["id"] for _ in range(count)}
    listed = anonymous.all(top, "subcommunities", embed="collections")
    assert {c["id"]: set(ids(entries(c["_embedded"]["collections"]))) for c in listed} == inside


def test_an_empty_link_embeds_as_null(anonymous, make):
    community = make.community()
    assert anonymous.get(community, embed="parentCommunity")["_embedded"] == {"parentCommunity": None}
    assert anonymous.status("GET", community, "parentCommunity") == 204


def test_projections_embed_every_link(admin, make):
    bundle = make.bundle()
    one = admin.get(bundle, projection="level", embedLevelDepth=1)
    assert set(one["_embedded"]) == set(one["_links"]) - {"self"}
    assert "_embedded" not in one["_embedded"]["item"]
    assert "owningCollection" in admin.get(bundle, projection="full")["_embedded"]["item"]["_embedded"]


@differs("an unknown projection gets 400")
def test_an_unknown_projection(admin, make):
    assert admin.status("GET", make.site, params={"projection": "nonsense"}) == 400


def test_the_error_body(anonymous):
    error = anonymous.expect(404, "GET", f"core/items/{NOWHERE}")
    assert set(error) >= {"timestamp", "status", "error", "message", "path"}
    assert error["status"] == 404
    assert error["error"] == "Not Found"
    assert error["path"] == f"/server/api/core/items/{NOWHERE}"


@pytest.mark.parametrize("request_line", ["GET core/bundles", "GET core/bitstreams", "POST core/sites"])
def test_unsupported_methods(admin, request_line):
    assert admin.status(*request_line.split(), json={}) == 405


@differs("every reply has a length")
def test_head_has_the_headers_of_get(anonymous, make):
    item = make.item()
    whole = anonymous.send("GET", item)
    head = anonymous.send("HEAD", item)
    assert head.status_code == 200
    assert head.content == b""
    assert head.headers["ETag"] == whole.headers["ETag"]
    assert int(head.headers["Content-Length"]) == len(whole.content)


@differs("records have ETags")
def test_if_none_match(admin, make):
    item = make.item()
    seen = {"If-None-Match": admin.send("GET", item).headers["ETag"]}
    assert admin.status("GET", item, headers=seen) == 304
    admin.patch(item, op("add", "/metadata/dc.subject/-", "bees"))
    assert admin.status("GET", item, headers=seen) == 200


@differs("If-Match is checked (DSpace issue 3246)")
def test_two_writes_with_one_if_match(admin, make):
    item = make.item()
    seen = {"If-Match": admin.send("GET", item, params={"embed": "bundles"}).headers["ETag"]}
    change = [op("add", "/metadata/dc.subject/-", "bees")]
    assert [admin.status("PATCH", item, json=change, headers=seen) for _ in range(2)] == [200, 412]
    assert admin.status("DELETE", item, headers=seen) == 412
    assert len(admin.get(item)["metadata"]["dc.subject"]) == 1


@pytest.mark.parametrize("path", ["/api", "/api/security/csrf"])
def test_a_new_script_gets_a_csrf_token(url, path):
    """DSpace issue 9774."""
    reply = requests.get(url + path, timeout=60)
    assert reply.headers["DSPACE-XSRF-TOKEN"] == reply.cookies["DSPACE-XSRF-COOKIE"]
    assert "HttpOnly" in reply.headers["Set-Cookie"]


@pytest.mark.parametrize("token", [None, "wrong"])
def test_a_write_needs_the_csrf_token(anonymous, token):
    refused = anonymous.send("POST", "authn/logout", headers={"X-XSRF-TOKEN": token})
    assert refused.status_code == 403
    assert "CSRF token" in refused.json()["message"]
    assert anonymous.status("POST", "authn/logout") == 204


def test_cors_admits_the_ui_alone(anonymous):
    asking = {"Access-Control-Request-Method": "PATCH", "Access-Control-Request-Headers": "x-xsrf-token"}
    allowed = anonymous.send("OPTIONS", "core/items", headers=asking | {"Origin": UI}).headers
    assert allowed["Access-Control-Allow-Origin"] == UI
    assert allowed["Access-Control-Allow-Credentials"] == "true"
    assert "x-xsrf-token" in allowed["Access-Control-Allow-Headers"].lower()
    error = anonymous.send("GET", "core/items", headers={"Origin": UI})
    assert error.status_code == 401
    assert "DSPACE-XSRF-TOKEN" in error.headers["Access-Control-Expose-Headers"]
    for method, headers in [("OPTIONS", asking), ("GET", {})]:
        other = anonymous.send(method, "core/communities", headers=headers | {"Origin": "http://other.example.org"})
        assert "Access-Control-Allow-Origin" not in other.headers


@differs("bodies have a size limit")
def test_an_oversized_body(admin, make):
    item = make.item()
    assert "bytes" in admin.patch(item, op("add", "/metadata/dc.subject/-", "x" * (5 << 20)), status=413)["message"]
