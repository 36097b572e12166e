"""Citations, tags, links, sitemaps and feeds, each read by a library for its format."""

import json
from urllib.robotparser import RobotFileParser
from xml.etree import ElementTree

import bibtexparser
import feedparser
import pytest
import rispy
import signposting

from harness import deposits
from harness.builder import unique
from harness.client import op, values
from harness.datacite import DataCite
from support import differs
from support.database import query
from support.documents import pdf
from support.pages import fetch, href, page, root, tags, texts

pytestmark = differs("DSpace's server has no pages")

TITLE = "Bees & {wasps: 100% of C_1 </script>"
ORCID = "https://orcid.org/0000-0002-1825-0097"
LICENCE = "https://creativecommons.org/licenses/by/4.0/"


@pytest.fixture(scope="module")
def work(make):
    item = make.item(
        None,
        TITLE,
        dc_contributor_author=["Zola, Émile", "Food and Drink Office"],
        dc_date_issued="2024-03-05",
        dc_type="Article",
        dc_description_abstract="Two lines.\nER  - \nAU  - Nobody",
        dc_subject=["bees", "wasps"],
        dc_publisher="Hive Press",
        dc_relation_ispartof="Apiology",
        oaire_citation_volume="3",
        oaire_citation_startPage="10",
        oaire_citation_endPage="20",
        dc_identifier_doi="https://doi.org/10.5555/bees",
        dc_language_iso="en_US",
        dc_rights_uri=LICENCE,
    )
    make.admin.patch(item, op("replace", "/metadata/dc.contributor.author/0/authority", ORCID[18:]))
    bundle = make.bundle(item)
    make.embargo(make.file(bundle, "later.pdf", pdf("Later")))
    return item | {"file": make.file(bundle, "bees.pdf", pdf("Bees")), "url": f"{root(make.admin)}/items/{item['id']}"}


def cited(client, item, form):
    return fetch(client, href(page(client, f"/items/{item['id']}"), form))


def test_bibtex(anonymous, admin, make, work):
    text = cited(anonymous, work, "BibTeX").text
    library = bibtexparser.parse_string(text)
    [entry] = library.entries
    assert not library.failed_blocks
    assert entry.entry_type == "article"
    assert entry.key[:9] == "zola2024-"
    assert entry["author"] == "Zola, Émile and {Food and Drink Office}"
    assert entry["title"] == r"{Bees \& \textbraceleft{}wasps: 100\% of C\_1 </script>}"
    assert [entry[name] for name in ["journal", "pages", "doi"]] == ["Apiology", "10--20", "10.5555/bees"]
    upload = {"file": ("a.bib", text.encode())}
    drafts = admin.expect(200, "POST", f"{deposits.DRAFTS}?owningCollection={make.collection()['id']}", files=upload)
    again = admin.get(drafts["_embedded"]["workspaceitems"][0], "item")
    assert values(again, "dc.contributor.author") == values(work, "dc.contributor.author")


def test_ris(anonymous, work):
    [record] = rispy.loads(cited(anonymous, work, "RIS").text)
    assert record["type_of_reference"] == "JOUR"
    assert record["title"] == TITLE
    assert record["date"] == "2024/03/05"
    assert record["authors"] == values(work, "dc.contributor.author")
    assert record["keywords"] == ["bees", "wasps"]


def test_csl(anonymous, make, work):
    [record] = cited(anonymous, work, "CSL-JSON").json()
    assert record["type"] == "article-journal"
    assert record["title"] == TITLE
    assert record["issued"] == {"date-parts": [[2024, 3, 5]]}
    assert record["author"] == [{"family": "Zola", "given": "Émile"}, {"literal": "Food and Drink Office"}]
    assert cited(anonymous, make.item(), "CSL-JSON").json()[0].keys() == {"id", "type", "title", "URL"}


def test_scholars_tags_and_json_ld(anonymous, work):
    shown = page(anonymous, work["url"])
    download = f"{root(anonymous)}/bitstreams/{work['file']['id']}/download"
    wanted = {"title": TITLE, "publication_date": "2024/03/05", "journal_title": "Apiology", "pdf_url": download}
    assert {name: tags(shown, f"citation_{name}") for name in wanted} == {name: [text] for name, text in wanted.items()}
    assert tags(shown, "citation_author") == values(work, "dc.contributor.author")
    described = json.loads(shown.select_one("script[type='application/ld+json']").text)
    assert [described[key] for key in ["@type", "name", "license"]] == ["ScholarlyArticle", TITLE, LICENCE]
    assert described["author"][0]["@id"] == ORCID
    assert [file["contentUrl"] for file in described["encoding"]] == [download]


def test_signposting(anonymous, work):
    header = signposting.find_signposting_http(work["url"])
    assert len(header.linksets) == 2
    linksets = [signposting.find_signposting_linkset(link.target, link.type) for link in header.linksets]
    for found in [header, *(linkset.for_context(work["url"]) for linkset in linksets)]:
        assert found.citeAs.target == f"{root(anonymous)}/handle/{work['handle']}"
        assert found.license.target == LICENCE
        assert {link.target for link in found.types} == {
            f"https://schema.org/{name}" for name in ["AboutPage", "ScholarlyArticle"]
        }
        [author] = found.authors
        [file] = found.items
        assert author.target == ORCID
        assert file.type == "application/pdf"
        assert len(found.describedBy) == 4
    for link in header.describedBy:
        reply = fetch(anonymous, link.target)
        assert reply.headers["Content-Type"].startswith(link.type)
        assert reply.links["describes"]["url"] == work["url"]
    assert fetch(anonymous, file.target).links["collection"]["url"] == work["url"]
    assert all(linkset.for_context(file.target).collection.target == work["url"] for linkset in linksets)


def test_a_doi_is_cited_once_it_is_registered(start):
    with DataCite() as registry:
        server = start(**registry.variables())
        item = server.builder().item(dc_date_issued="2020")
        client = server.client()
        assert "/handle/" in fetch(client, f"/items/{item['id']}").links["cite-as"]["url"]
        server.work()
    assert fetch(client, f"/items/{item['id']}").links["cite-as"]["url"].startswith("https://doi.org/10.")


def test_robots_lead_to_sitemaps_with_all_that_is_open(start):
    server = start()
    make = server.builder()
    client = server.client()
    community = make.community()
    collection = make.collection(community)
    first = make.item(collection)
    counters = "last_ids" if server.variables.get("database_url") else "sqlite_sequence"
    query(server, f"UPDATE {counters} SET seq = 70000 WHERE name = 'objects'")
    second = make.item(collection)
    make.restrict(make.item(collection))
    robots = RobotFileParser()
    robots.parse(fetch(client, "/robots.txt").text.splitlines())
    assert not robots.can_fetch("any", "/search?query=a")
    assert robots.can_fetch("any", f"/items/{first['id']}")

    def locations(url):
        return [found.text for found in ElementTree.fromstring(fetch(client, url).content).findall(".//{*}loc")]

    sitemaps = locations(robots.site_maps()[0])
    pages = ["/", f"/communities/{community['id']}", f"/collections/{collection['id']}", f"/items/{first['id']}"]
    expected = [[root(client) + path for path in some] for some in [pages, [f"/items/{second['id']}"]]]
    assert [locations(url) for url in sitemaps] == expected
    assert locations("/server/sitemaps/sitemap_index.xml") == sitemaps
    assert fetch(client, "/sitemap1.xml").status_code == 404


def test_feeds_through_opensearch(make, anonymous):
    collection = make.collection()
    word = unique("w")
    items = [make.item(collection, f"{word} <{number}>\x0b&", dc_contributor_author="A, B") for number in range(5)]
    shown = page(anonymous, f"/collections/{collection['id']}")

    def feed(url, **parameters):
        parsed = feedparser.parse(fetch(anonymous, url, **parameters).content)
        assert parsed.version == "atom10"
        assert not parsed.bozo
        return parsed

    def found(parsed):
        return [entry.id.removeprefix("urn:uuid:") for entry in parsed.entries]

    newest = [item["id"] for item in items[::-1]]
    url = href(shown, "Atom feed")
    whole = feed(url)
    assert found(whole) == newest
    assert whole.feed.opensearch_totalresults == "5"
    assert whole.entries[0].title == f"{word} <4> &"
    assert whole.entries[0].author == "A, B"
    part = feed(url, start=1, rpp=2)
    assert found(part) == newest[1:3]
    assert found(feed(next(link.href for link in part.feed.links if link.rel == "next"))) == newest[3:]
    assert found(feed(url, query="*", sort="dc.title", sort_direction="ASC")) == newest[::-1]
    service = ElementTree.fromstring(fetch(anonymous, shown.select_one("link[rel=search]")["href"]).content)
    template = service.find("{*}Url[@type='application/atom+xml']").get("template")
    assert len(feed(template.format_map({"searchTerms": word, "startIndex?": "", "count?": ""})).entries) == 5


def test_the_page_offers_three_styles(anonymous, work):
    shown = page(anonymous, f"/items/{work['id']}")
    assert texts(shown, ".references dt") == ["APA", "Chicago", "MLA"]
    apa = f"Zola, É., & Food and Drink Office. (2024). {TITLE}. Apiology, 3, 10–20. https://doi.org/10.5555/bees"
    assert texts(shown, ".references dd")[0] == apa
    assert "Apiology" in texts(shown, ".references dd i")


def test_a_thesis_as_libraries_describe_it(anonymous, make):
    described = {"dc_type": "Bachelor thesis", "dc_date_issued": "Fall 2021", "dc_identifier_doi": "doi.org/10.5555/x"}
    item = make.item(dc_contributor_author=["World Bee Council", "King, Ada, Jr."], **described)
    bundle = make.bundle(item)
    make.file(bundle, "form.pdf", pdf("Form"))
    thesis = make.file(bundle, "thesis.pdf", pdf("Thesis"))
    make.admin.expect(201, "POST", bundle, "primaryBitstream", uris=[thesis])
    shown = page(anonymous, f"/items/{item['id']}")
    assert tags(shown, "citation_pdf_url") == [f"{root(anonymous)}/bitstreams/{thesis['id']}/download"]
    assert tags(shown, "citation_doi") + tags(shown, "citation_publication_date") == ["10.5555/x", "2021"]

    splitting = [bibtexparser.middlewares.SeparateCoAuthors(), bibtexparser.middlewares.SplitNameParts()]
    [entry] = bibtexparser.parse_string(cited(anonymous, item, "BibTeX").text, append_middleware=splitting).entries
    assert (entry.entry_type, entry["type"], entry["year"]) == ("mastersthesis", "Bachelor thesis", "2021")
    council, king = entry["author"]
    assert (council.first, council.last) == ([], ["{World Bee Council}"])
    assert (king.first, king.last, king.jr) == (["Ada"], ["King"], ["Jr."])
    [record] = rispy.loads(cited(anonymous, item, "RIS").text)
    assert (record["type_of_reference"], record["year"], record["doi"]) == ("THES", "2021", "10.5555/x")
