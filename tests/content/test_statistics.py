"""Counts of views and downloads, and their reports."""

from harness.client import BROWSER, Client, entries
from support import NOWHERE, differs
from support.database import query
from support.records import downloads

VIEWS = "statistics/viewevents"


def view(client, target, status=201):
    client.expect(status, "POST", VIEWS, json={"targetId": target["id"], "targetType": target["type"]})


def report(client, target, name):
    points = client.get(f"statistics/usagereports/{target['id']}_{name}")["points"]
    return [(point["label"], point["values"]["views"]) for point in points]


def browser(url, agent="Mozilla/5.0 (X11; Linux x86_64) Firefox/140.0"):
    client = Client(url)
    client.session.headers["User-Agent"] = agent
    return client


@differs("counts show at once")
def test_views_and_downloads_are_counted_but_not_those_of_robots(make, url):
    item = make.item()
    reader = browser(url)
    file = make.file(make.bundle(item))
    for client in [reader, reader, browser(url, "Googlebot/2.1")]:
        view(client, item)
        assert client.status("GET", file, "content") == 200
    assert reader.status("HEAD", file, "content") == 200
    assert reader.status("GET", file, "content", headers={"Range": "bytes=2-"}) == 206
    assert report(reader, item, "TotalVisits") == [(item["name"], 2)]
    assert [count for _, count in report(reader, item, "TotalVisitsPerMonth")] == [0] * 6 + [2]
    assert report(reader, item, "TotalDownloads") == [("notes.txt", 2)]


def test_a_view_of_nothing_is_refused(anonymous):
    view(anonymous, {"id": NOWHERE, "type": "item"}, 422)
    view(anonymous, {"id": NOWHERE, "type": "nothing"}, 400)


def test_reports_name_nothing_restricted_and_no_visitor_is_kept(start):
    server = start()
    make = server.builder()
    reader = browser(server.url)
    shown = make.item()
    restricted = make.item()
    bundle = make.bundle(shown)
    file = make.file(bundle)
    for item in [shown, restricted, restricted]:
        view(reader, item)
    assert reader.status("GET", file, "content") == 200
    make.restrict(restricted, bundle, file)
    assert report(make.admin, make.site, "TotalVisits") == [(restricted["name"], 2), (shown["name"], 1)]
    assert report(reader, make.site, "TotalVisits") == [(shown["name"], 1)]
    as_the_ui_asks = reader.get("statistics/usagereports/search/object", uri=reader.url(make.site), page=-1)
    assert [len(found["points"]) for found in entries(as_the_ui_asks)] == [1]
    assert report(reader, shown, "TotalDownloads") == []
    assert {len(row) for row in query(server, "SELECT * FROM usage")} == {len(["object", "event", "month", "count"])}


@differs("DSpace counts later, and knows robots by other lists")
def test_downloads_of_administrators_and_robots_are_not_counted(make, anonymous):
    file = make.file()
    for client, agent in [(make.admin, None), (anonymous, "GoogleOther"), (anonymous, "curl/8.5"), (anonymous, None)]:
        assert client.status("GET", file, "content", headers={"User-Agent": agent or BROWSER}) == 200
    assert downloads(make.admin, file) == 1
