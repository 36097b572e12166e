"""The public pages."""

import random
import re
from urllib.parse import quote

import pytest
import requests

from harness import deposits
from harness.builder import day, unique
from harness.client import op
from harness.routes import declared
from harness.world import AUTHOR
from support import NOWHERE, differs
from support.bad_input import TEXTS
from support.documents import picture
from support.pages import fetch, href, page, root, tags, texts, titles
from support.records import archive_version, archived, withdraw

pytestmark = differs("DSpace's server has no pages")

HOSTILE = '</title></script><script>alert(1)</script><img src=x onerror="alert(1)">&amp; \x07\'"'


def test_from_the_home_page_to_a_file(start):
    make = start(site_name="Bee & Wasp Library").builder()
    admin = make.admin
    client = make.admin
    assert "What to do next" in page(client, "/").text
    assert "carrel demo" in page(client, "/").text
    admin.patch(make.site, op("add", "/metadata/dc.description", "All about bees."))
    admin.create("system/systemwidealerts", body={"message": "Closed on <b>Monday</b>", "active": True})
    top = make.community(None, "Biology", dc_description="<p>Life, <em>and</em> more</p><script>no()</script>")
    item = make.item(make.collection(make.community(top, "Insects"), "Theses"), "Bees", dc_date_issued="2024-03-05")
    make.file(make.bundle(item), "bees.txt", b"buzz")
    home = page(client, "/")
    assert home.title.text == "Bee & Wasp Library"
    assert titles(home) == ["Bees"]
    assert texts(home, ".prose p") == ["All about bees."]
    assert texts(home, ".alert") == ["Closed on Monday"]
    assert "What to do next" not in home.text
    at = page(client, href(page(client, "/community-list"), "Biology"))
    assert texts(at, ".prose p") == ["Life, and more"]
    assert texts(at, ".places li") == ["Insects 1 item"]
    for text in ["Insects", "Theses", "Bees"]:
        at = page(client, href(at, text))
    assert texts(at, ".crumbs li") == ["Biology", "Insects", "Theses"]
    assert "5 March 2024" in texts(at, "dd")
    assert requests.get(root(client) + href(at, "bees.txt")).content == b"buzz"
    assert "dc.date.issued" in texts(page(client, href(at, "Full record")), "th")
    requests.get(f"{root(client)}/items/{item['id']}", headers={"User-Agent": "Mozilla/5.0 Firefox/140.0"})
    assert admin.get(f"statistics/usagereports/{item['id']}_TotalVisits")["points"][0]["values"]["views"] == 1


def test_search_narrows_sorts_and_turns_pages(make, anonymous):
    collection = make.collection()
    word = unique("w")
    for number in range(23):
        author = "Even, E" if number % 2 == 0 else "Odd & Co, O"
        year = str(2000 + number % 2)
        make.item(collection, f"{word} {number:02}", dc_contributor_author=author, dc_date_issued=year)
    found = page(anonymous, "/search", query=word)
    assert texts(found, ".results h2") == ["23 results"]
    assert "Odd & Co, O 11" in texts(found, ".facets li")
    assert len(set(titles(found) + titles(page(anonymous, href(found, "Next"))))) == 23
    odd = page(anonymous, href(page(anonymous, href(found, "Odd & Co")), "Title"))
    assert titles(odd) == [f"{word} {number:02}" for number in range(1, 23, 2)]
    assert texts(page(anonymous, href(odd, "Remove Author")), ".results h2") == ["23 results"]
    as_the_ui = {"scope": collection["id"], "f.dateIssued.min": 2001, "spc.sf": "dc.title", "spc.sd": "DESC"}
    assert titles(page(anonymous, "/search", **as_the_ui)) == titles(odd)[::-1]
    assert "Nothing matches" in page(anonymous, "/search", query=unique("w")).text
    page(anonymous, "/search", 404, query=word, **{"spc.page": 3})
    assert "no filter submitter" in page(anonymous, "/search", 400, **{"f.submitter": "a,equals"}).text


def test_browsing(make, anonymous):
    scope = make.collection()
    for title, author, year in [
        ("Ants", "Zola, É", "2001"),
        ("Bees", "Abel, N", "1999"),
        ("Beetles", "Zola, É", "2010"),
    ]:
        make.item(scope, title, dc_contributor_author=author, dc_date_issued=year)
    start = page(anonymous, f"/collections/{scope['id']}")
    assert titles(start) == ["Beetles", "Bees", "Ants"]
    assert titles(page(anonymous, href(start, "Date"))) == ["Beetles", "Ants", "Bees"]
    assert titles(page(anonymous, href(start, "Date"), startsWith=2001)) == ["Ants", "Bees"]
    assert titles(page(anonymous, href(start, "Title"), startsWith="bee")) == ["Bees", "Beetles"]
    authors = page(anonymous, href(start, "Author"))
    assert texts(authors, ".places li") == ["Abel, N 1", "Zola, É 2"]
    assert titles(page(anonymous, href(authors, "Zola"))) == ["Ants", "Beetles"]


def test_old_links_lead_on(make, anonymous):
    collection = make.collection()
    item = make.item(collection)
    file = make.file(make.bundle(item), "my bees.txt")
    home = f"/items/{item['id']}"
    content = f"/server/api/core/bitstreams/{file['id']}/content"
    scope = collection["id"]
    for path, status, target in [
        (f"/handle/{item['handle']}", 301, home),
        (f"/id/{item['id']}", 301, home),
        (f"/handle/{collection['handle']}", 301, f"/collections/{scope}"),
        (f"/handle/{make.site['handle']}", 301, "/"),
        (f"/collections/{scope}/search?query=a", 302, f"/search?query=a&scope={scope}"),
        (f"/collections/{scope}/browse/title", 302, f"/browse/title?scope={scope}"),
        (f"/bitstreams/{file['id']}/download", 302, content),
        (f"/bitstream/handle/{item['handle']}/my%20bees.txt", 302, content),
        (f"/bitstream/handle/{item['handle']}/renamed.txt?sequence=1", 302, content),
        (f"/bitstream/{item['handle']}/1/renamed.txt", 302, content),
    ]:
        reply = fetch(anonymous, path)
        assert reply.status_code == status, path
        assert reply.headers["Location"] == target, path
    canonical = page(anonymous, f"/entities/publication/{item['id']}").select_one("link[rel=canonical]")["href"]
    assert canonical == root(anonymous) + home
    for path in ["/handle/1/none", f"/items/{NOWHERE}", "/mydspace", f"/id/{make.admin.person['id']}"]:
        assert texts(page(anonymous, path, 404), "h1") == ["Not found"]


def test_an_embargo_shows_but_its_file_and_thumbnail_do_not(start):
    server = start()
    make = server.builder()
    client = server.client()
    item = make.item()
    bundle = make.bundle(item)
    file = make.file(bundle, "secret.png", picture("png"))
    path = f"/items/{item['id']}"
    server.work()
    assert fetch(client, page(client, path).select_one("img.thumbnail")["src"]).headers["Content-Type"] == "image/jpeg"
    make.restrict(file)
    make.policy(file, "READ", make.anonymous_group, startDate="2099-03-05")
    shown = page(client, path)
    assert texts(shown, "main .notice") == ["The file is under embargo until 5 March 2099."]
    assert not shown.select("img")
    assert file["id"] not in str(shown) + fetch(client, path).headers["Link"]
    assert "until 5 March 2099" in page(client, f"/bitstreams/{file['id']}/download", 403).text
    make.file(bundle, "open.txt")
    make.restrict(make.file(bundle, "staff.txt"))
    assert texts(page(client, path), ".stack strong") == ["Under embargo until 5 March 2099", "Restricted"]
    make.restrict(bundle)
    assert ".txt" not in str(page(client, path))


def test_nothing_tells_of_what_is_restricted(make, admin, anonymous):
    secret = unique("secret")
    community = make.community()
    collection = make.collection(community)
    hidden = make.collection(community, secret)
    restricted, later, gone, private = (make.item(collection, secret, dc_contributor_author=secret) for _ in range(4))
    shown = make.entity("Publication", hidden, dc_description_provenance=secret)
    author = make.entity("Person", collection, person_familyName=secret)
    make.relate(shown, AUTHOR, author)
    draft = admin.get(deposits.complete_draft(admin, collection, title=secret), "item")
    make.restrict(restricted, hidden, author)
    make.embargo(later)
    withdraw(admin, gone)
    admin.patch(private, op("replace", "/discoverable", False))
    public = ["/", "/search", "/sitemap0.xml", "/server/opensearch/search"]
    public += [f"/communities/{community['id']}", f"/collections/{collection['id']}"]
    public += [f"/{kind}?scope={community['id']}" for kind in ["search", "browse/author", "browse/title"]]
    statuses = dict.fromkeys(public, 200)
    statuses[f"/collections/{hidden['id']}"] = 403
    # Each item, the status of its pages, and that of its descriptions for programs, which refuse as the API does.
    items = [(restricted, 403, 401), (later, 403, 401), (gone, 410, 404), (draft, 403, 401), (shown, 200, 200)]
    for item, of_pages, of_descriptions in items:
        statuses[f"/items/{item['id']}"] = of_pages
        statuses[f"/items/{item['id']}/full"] = of_pages
        statuses[f"/server/web/items/{item['id']}/citation.bib"] = of_descriptions
        statuses[f"/server/signposting/linksets/{item['id']}"] = of_descriptions
    for path, status in statuses.items():
        # Even an administrator's token shows nothing more here.
        reply = admin.send("GET", root(admin) + path)
        assert reply.status_code == status, path
        assert secret not in reply.text, path
        for item in [restricted, later, author, private]:
            assert item["id"] in path or item["id"] not in reply.text, path
    assert "Location" not in fetch(anonymous, f"/handle/{restricted['handle']}").headers
    assert texts(page(anonymous, f"/items/{restricted['id']}", 403), "h1") == ["Not open to the public"]
    assert tags(page(anonymous, f"/items/{private['id']}"), "robots") == ["noindex"]
    tombstone = page(anonymous, f"/items/{gone['id']}", 410)
    assert "withdrawn" in tombstone.h1.text
    assert gone["handle"] in tombstone.text


def test_versions_and_related_items(make, admin, anonymous):
    first = archived(make)
    version = make.version(first, summary="Mended a table")
    second = archive_version(admin, version)
    make.version(second)
    old = page(anonymous, f"/items/{first['id']}")
    assert "not the latest" in old.text
    assert href(old, "Version 2") == f"/items/{second['id']}"
    new = page(anonymous, fetch(anonymous, f"/items/version/{version['id']}").headers["Location"])
    assert "not the latest" not in new.text
    assert "Mended a table" in new.text
    assert "Version 3" not in new.text
    work = make.entity("Publication")
    make.relate(work, AUTHOR, make.entity("Person", person_familyName="Curie", person_givenName="Marie"))
    shown = page(anonymous, f"/items/{work['id']}")
    assert tags(shown, "citation_author") == ["Curie, Marie"]
    person = page(anonymous, shown.select_one(".stack a")["href"])
    assert href(person, work["name"]) == f"/items/{work['id']}"
    assert not tags(person, "citation_title")


def test_users_text_stays_text(make, anonymous):
    collection = make.collection(None, HOSTILE, dc_description=HOSTILE, dc_rights=HOSTILE)
    fields = [
        "dc_contributor_author",
        "dc_description_abstract",
        "dc_subject",
        "dc_publisher",
        "dc_type",
        "dc_date_issued",
    ]
    item = make.item(collection, HOSTILE, dc_rights_uri="javascript:alert(1)", **dict.fromkeys(fields, HOSTILE))
    make.file(make.bundle(item), HOSTILE.replace("\x07", ""))
    scope = f"scope={collection['id']}"
    paths = [f"/items/{item['id']}", f"/items/{item['id']}/full", f"/collections/{collection['id']}"]
    for path in [*paths, f"/search?{scope}&query={quote(HOSTILE)}", f"/browse/author?{scope}&value={quote(HOSTILE)}"]:
        shown = page(anonymous, path)
        assert not shown.select("img, script:not([type='application/ld+json']), [href^=javascript]"), path
        assert '<img src=x onerror="alert(1)">&amp;' in shown.main.text
        assert "\x07" not in str(shown)


def test_the_largest_items_make_small_pages(make, anonymous):
    authors = [f"Physicist {number}, Ünal" for number in range(3000)]
    summary = "蜜蜂の研究。" * 20_000
    collection = make.collection()
    item = make.item(collection, "蜂" * 2000, dc_contributor_author=authors, dc_description_abstract=summary)
    bundle = make.bundle(item)
    for number in range(45):
        make.file(bundle, f"table {number}.csv")
    shown = page(anonymous, f"/items/{item['id']}")
    assert "2970 more" in shown.text
    assert len(fetch(anonymous, f"/items/{item['id']}").headers["Link"]) < 3000
    assert "table 44.csv" in page(anonymous, f"/items/{item['id']}", files=3).text
    page(anonymous, "/search", scope=collection["id"])
    record = page(anonymous, f"/items/{item['id']}/full")
    cells = texts(record, "td")
    while record.select("[rel=next]"):
        record = page(anonymous, href(record, "Next"))
        cells += texts(record, "td")
    assert cells[:3000] == authors
    assert summary in "".join(cells)


def test_the_sites_own_name_logo_colour_and_addresses(start):
    addresses = {"public_url": "https://api.example.org", "ui_url": "https://example.org"}
    server = start(config={"logo.png": picture("png")}, site_logo="logo.png", site_colour="#ffcc00", **addresses)
    home = page(server.client(), "/")
    client = server.client()
    assert home.select_one(".site img")["src"] == "https://api.example.org/server/web/logo"
    assert home.select_one("link[rel=canonical]")["href"] == "https://example.org/"
    assert href(home, "Log in") == "https://example.org/login"
    assert "img-src 'self' https://api.example.org;" in fetch(client, "/").headers["Content-Security-Policy"]
    assert fetch(client, "/server/web/logo").content == picture("png")
    assert "--colour: #ffcc00" in fetch(client, "/server/web/style.css").text
    wrong = start(site_logo="search.toml", site_colour="red; } *").client()
    assert "site_colour" in fetch(wrong, "/server/web/style.css").text
    assert "site_logo" in fetch(wrong, "/server/web/logo").text


@pytest.mark.parametrize("route", sorted(declared(pages=True)))
def test_bad_input(make, anonymous, route):
    rng = random.Random(route)
    collection = make.collection()
    item = make.item(collection, dc_contributor_author="A", dc_date_issued=day(0))
    names = [
        "query",
        "scope",
        "spc.page",
        "spc.sf",
        "bbm.page",
        "value",
        "authority",
        "startsWith",
        "page",
        "files",
        "facet",
    ]
    names += ["f.author", "f.dateIssued", "f.dateIssued.min", "start", "rpp", "sort", "sequence", "configuration"]
    known = [
        item["id"],
        collection["id"],
        item["handle"],
        f"{item['handle']}/1/a",
        "author",
        "title",
        "0.xml",
        "search",
    ]

    def path_segment(_):
        if rng.random() < 0.7:
            return rng.choice(known)
        return quote(rng.choice(TEXTS), safe="")

    for _ in range(40):
        path = re.sub(r"\{[^}]*\}", path_segment, route.removeprefix("GET "))
        value = rng.choice([*TEXTS, "4294967295"]) + rng.choice(["", ",equals"])
        reply = fetch(anonymous, path, **{rng.choice(names): value})
        # A random path may name a page, a redirect or nothing. A page may ignore the parameter,
        # find it malformed (400), or not offer the sort that it names (422).
        assert reply.status_code in (200, 301, 302, 400, 404, 422), reply.url
