"""The public pages in Chromium, under their own content security policy and with axe-core."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from harness.client import op
from harness.servers import ROOT, demo
from support.documents import report
from support.pages import root
from support.records import archive_version, archived, withdraw

SCREENSHOTS = ROOT / "target/screenshots"
PHONE = {"width": 360, "height": 740}
DESK = {"width": 1200, "height": 800}


def populate(server):
    """The path of a page of each kind, by a name for its screenshot."""
    assert demo(server.url, "--items", 60, "--no-files").returncode == 0
    make = server.builder()
    admin = make.admin
    admin.create("system/systemwidealerts", body={"message": "Deposits are closed on Monday.", "active": True})
    collection = admin.all("core/collections")[0]
    long = "Donaudampfschifffahrtsgesellschaftskapitän" * 2
    first = archived(make, collection)
    item = admin.get(archive_version(admin, make.version(first, summary="Mended")))
    fields = {"dc.contributor.author": "Sample, Ada", "dc.description.abstract": f"{long}. " * 3, "dc.subject": "bees"}
    admin.patch(item, *(op("add", f"/metadata/{field}", value) for field, value in fields.items()))
    bundle = admin.all(item, "bundles")[0]
    make.file(bundle, f"{long}.pdf", report(["Bees"]))
    make.embargo(make.file(bundle, "data.csv"))
    restricted = make.item(collection)
    make.restrict(restricted)
    gone = withdraw(admin, make.item(collection))
    server.work()
    return {
        "home": "/",
        "communities": "/community-list",
        "community": f"/communities/{admin.get(collection, 'parentCommunity')['id']}",
        "collection": f"/collections/{collection['id']}",
        "search": "/search?query=fictional&f.dateIssued.min=1990",
        "authors": "/browse/author",
        "dates": "/browse/dateissued",
        "item": f"/items/{item['id']}",
        "older": f"/items/{first['id']}",
        "full": f"/items/{item['id']}/full",
        "withdrawn": f"/items/{gone['id']}",
        "restricted": f"/items/{restricted['id']}",
        "reference": "/server/api/reference",
        "operations": "/server/api/reference/uploads",
    }


def inspect(tab, url, name):
    loaded = []
    refused = []
    tab.on("request", lambda request: loaded.append(request.url))

    def note_refusal(message):
        if "Content Security" in message.text:
            refused.append(message.text)

    tab.on("console", note_refusal)
    tab.goto(url)
    assert not refused, name
    assert all(other.split("/")[2] == url.split("/")[2] for other in loaded), name
    assert tab.evaluate("getComputedStyle(document.body).display") == "flex", name
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"], name
    tab.screenshot(path=SCREENSHOTS / f"page-{name}.png", full_page=True)
    found = Axe().run(tab, options={"resultTypes": ["violations"], "preload": False})
    assert found.violations_count == 0, f"{name}: {found.generate_report()}"
    tab.close()


@pytest.mark.parametrize(
    ("size", "scheme", "colour"), [(DESK, "light", "#1f5562"), (PHONE, "dark", "#101060")], ids=["desk", "phone"]
)
def test_every_kind_of_page_passes_axe(start, chromium, size, scheme, colour):
    server = start(site_name="Nowhere University", site_colour=colour)
    with chromium.new_context(viewport=size, color_scheme=scheme) as context:
        inspect(context.new_page(), root(server.client()), f"empty-{scheme}")
        for name, path in populate(server).items():
            inspect(context.new_page(), root(server.client()) + path, f"{name}-{scheme}")


def test_a_pale_colour_still_gives_legible_links(start, chromium):
    server = start(site_colour="#ffee88")
    server.builder().item()
    inspect(chromium.new_page(), root(server.client()), "pale")


def test_a_reader_with_no_scripts_finds_and_cites_a_work(start, chromium):
    make = start().builder()
    for title, author in [("Bees of Crete", "Abel, N"), ("Bees of Malta", "Zola, É")]:
        make.item(None, title, dc_contributor_author=author, dc_date_issued="2020")
    with chromium.new_context(java_script_enabled=False, viewport=PHONE) as context:
        tab = context.new_page()
        tab.goto(root(make.admin))
        tab.get_by_role("searchbox").fill("bee")
        tab.get_by_role("button", name="Search").click()
        tab.get_by_role("link", name="Zola, É").click()
        tab.get_by_role("heading", name="1 result").wait_for()
        tab.get_by_role("link", name="Bees of").click()
        with tab.expect_download() as download:
            tab.get_by_role("link", name="BibTeX").click()
        assert download.value.suggested_filename.startswith("zola2020-")
        assert "Malta" in download.value.path().read_text()
