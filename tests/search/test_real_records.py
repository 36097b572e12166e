"""Finding and sorting records as libraries hold them. The store's Rust tests have many more spellings."""

import pytest

from harness.client import entries, ids
from support import differs
from support.database import query
from support.documents import arabic_pdf
from support.pages import href, page, texts, titles
from support.search import counts, hits, search, total

pytestmark = differs("DSpace reads fewer spellings and dates")

FOUND_BY = {
    "שָׁלוֹם": ["שלום"],
    "Non-invasive e-mail": ["noninvasive email"],
    "Millers of the valley": ["miller's", "the valley of the millers", '"valley millers"~2', "Milers~"],
    "Ice cores stored at -80 degrees": ["Ice cores stored at -80 degrees"],
    "CO<sub>2</sub> in 978-3-16-148410-0": ["CO2", "9783161484100"],
    "도서관의 역사": ["도서관"],
}


@pytest.fixture(scope="module")
def shelf(make):
    collection = make.collection()
    for title in FOUND_BY:
        make.item(collection, title)
    return collection["id"]


def names(found):
    return [hit["name"] for hit in hits(found)]


@pytest.mark.parametrize(("title", "typed"), [(title, typed) for title, all in FOUND_BY.items() for typed in all])
def test_a_title_is_found_however_it_is_typed(anonymous, shelf, title, typed):
    assert names(search(anonymous, typed, scope=shelf)) == [title]


def test_words_that_are_too_far_apart_are_not_near(anonymous, shelf):
    assert total(search(anonymous, '"valley millers"~1', scope=shelf)) == 0


@pytest.mark.parametrize(("typed", "cause"), [("bee* " * 17, "16"), ("bee~ " * 17, "16")])
def test_a_query_that_would_cost_too_much_is_refused(anonymous, typed, cause):
    assert cause in anonymous.expect(400, "GET", "discover/search/objects", params={"query": typed})["message"]


def test_a_rare_word_counts_for_more_than_a_common_one(make, anonymous):
    common, rare = "dunnock", "firecrest"
    collection = make.collection()
    for _ in range(30):
        make.item()
    wanted = make.item(collection, rare)
    for _ in range(5):
        make.item(collection, common)
    assert hits(search(anonymous, f"{common} OR {rare}"))[0]["id"] == wanted["id"]


def test_a_page_suggests_only_what_anyone_may_read(make, anonymous):
    collection = make.collection()
    make.item(collection, "The axolotl of Málaga")
    make.restrict(make.item(collection, "Quillwort"))
    missed = page(anonymous, "/search", query="axolotel malga", scope=collection["id"])
    assert titles(page(anonymous, href(missed, "axolotl málaga"))) == ["The axolotl of Málaga"]
    assert "uillwort" not in page(anonymous, "/search", query="quilwort", scope=collection["id"]).text


def test_dates_are_read_as_cataloguers_write_them(make, anonymous):
    collection = make.collection()
    scope = {"scope": collection["id"]}
    in_order = ["c2016", "[2017]", "05/2020", "Fall 2021", "5 March 2021", "25-03-2021"]
    for issued in ["n.d.", *reversed(in_order)]:
        make.item(collection, issued, dc_date_issued=issued)
    years = counts(anonymous.get("discover/facets/dateIssued", **scope))
    assert years == {"2016": 1, "2017": 1, "2020": 1, "2021": 3}
    assert names(search(anonymous, sort="dc.date.issued,DESC", **scope)) == [*reversed(in_order), "n.d."]
    browsed = anonymous.all("discover/browses/dateissued/items", **scope)
    assert [item["name"] for item in browsed] == [*in_order, "n.d."]
    assert names(search(anonymous, "dc.date.issued:[* TO 2016]", **scope)) == ["c2016"]


def test_a_site_sorts_and_stems_in_its_own_languages(start):
    server = start()
    make = server.builder()
    collection = make.collection(None, "Ödla")
    make.collection(None, "Zebra")
    in_order = ["Ask", '"Björkarna" och andra', "Zebra", "Åsna", "Älg", "Дуб", "Єнот", "Жук"]
    for title in in_order:
        make.item(collection, title, dc_contributor_author=title)
    untitled = make.admin.create(
        "core/items", body={"inArchive": True, "discoverable": True}, owningCollection=collection["id"]
    )
    make.file(make.bundle(untitled), "a.txt", b"Biblioteken")
    server.work()
    assert total(search(server.client(), "björk OR bibliotek")) == 0

    server.stop()
    server.variables["site_languages"] = "sv, en"
    assert server.start().work().returncode == 0
    reader = server.client()
    *titled, last = reader.all("discover/browses/title/items")
    assert ([item["name"] for item in titled], last["id"]) == (in_order, untitled["id"])
    assert [entry["value"] for entry in reader.all("discover/browses/author/entries")] == in_order
    assert [one["name"] for one in reader.all("core/collections")] == ["Zebra", "Ödla"]
    for letter, expected in [("b", in_order[1]), ("z", "Zebra"), ("å", "Åsna")]:
        assert [item["name"] for item in reader.all("discover/browses/title/items", startsWith=letter)] == [expected]
    assert list(counts(reader.get("discover/facets/author", prefix="z"))) == ["Zebra"]
    assert total(search(reader, "björk OR bibliotek")) == 2


def test_a_wrong_language_is_named(start):
    reply = start(site_languages="Swedish", waits=False).start().client().send("GET", "discover/search/objects")
    assert (reply.status_code, "site_languages" in reply.text) == (503, True)


def test_files_give_passages_to_their_readers(start):
    server = start()
    make = server.builder()
    item = make.item()
    bundle = make.bundle(item)
    make.file(bundle, "open.txt", b"Of voles & <b>shrews</b>.")
    make.embargo(make.file(bundle, "closed.txt", b"Secret voles and moles."))
    make.file(make.bundle(), "arabic.pdf", arabic_pdf("مكتبة عامة"))
    assert server.work().returncode == 0

    def marked(client, typed):
        return [hit["hitHighlights"] for hit in entries(search(client, typed)["_embedded"]["searchResult"])]

    reader = server.client()
    assert marked(reader, "vole OR mole") == [{"fulltext": ["Of <em>voles</em> &amp; &lt;b&gt;shrews&lt;/b&gt;."]}]
    assert marked(make.admin, "vole OR mole") == [{"fulltext": ["Secret <em>voles</em> and <em>moles</em>."]}]
    assert marked(reader, "مكتبه") == [{"fulltext": ["<em>مكتبة</em> عامة"]}]
    assert texts(page(reader, "/search", query="vole"), ".passage em") == ["voles"]
    assert ids(hits(search(reader, '"shrews of"~3'))) == [item["id"]]
    assert query(server, "SELECT count(*), count(DISTINCT cohort) FROM file_texts WHERE cohort IS NOT NULL") == [(3, 3)]
