"""The query syntax, filters, facets, sorts and highlights, on one collection that no test changes."""

import random

import pytest

from harness.builder import unique
from support import differs
from support.search import counts, facets, hits, search, total

BEES = "Honey bees of the valley"
COLON = "Running water: a history"
ACCENTS = "Éclairs à la crème"
CHINESE = "中国古代图书馆研究"
JAPANESE = "東京の大学図書館について"
THAI = "การศึกษาห้องสมุดในประเทศไทย"
MARKUP = "Wasps <script> & honey"
RECORDS = {
    BEES: ("2001-05-02", ["Müller, Anna", "Okafor, Ben"], "Insects", "They fly over water."),
    COLON: ("1998", ["Okafor, Ben"], "Rivers", "On mills."),
    ACCENTS: ("2020-12-31", ["Álvarez, Cruz"], "Baking", "Made with honey from the valley."),
    MARKUP: ("2020-01", ["Okafor, Ben"], "Insects", "They sting."),
    CHINESE: ("2010", ["Zhang, Wei"], "Libraries", "First."),
    JAPANESE: ("2011", ["Sato, Yui"], "Libraries", "Second."),
    THAI: ("2012", ["Wong, Dao"], "Libraries", "Third."),
}
own_syntax = differs("Carrel reads what Solr's syntax rejects or splits")


@pytest.fixture(scope="module")
def shelf(make):
    collection = make.collection()
    for title, (issued, authors, subject, abstract) in RECORDS.items():
        described = {"dc_contributor_author": authors, "dc_subject": subject, "dc_description_abstract": abstract}
        make.item(collection, title, dc_date_issued=issued, **described)
    return collection["id"]


@pytest.fixture
def find(anonymous, shelf):
    return lambda query=None, **more: [hit["name"] for hit in hits(search(anonymous, query, scope=shelf, **more))]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("honey", {BEES, ACCENTS, MARKUP}),
        ("HONEY valley", {BEES, ACCENTS}),
        ('"honey bees"', {BEES}),
        ('"bees honey"', set()),
        ("honey AND wasps", {MARKUP}),
        ("wasps OR mills", {MARKUP, COLON}),
        ("honey NOT valley", {MARKUP}),
        ("honey -bees", {ACCENTS, MARKUP}),
        ("(wasps OR bees) AND valley", {BEES}),
        ("dc.title:honey", {BEES, MARKUP}),
        ("dc.title:(wasps OR water)", {MARKUP, COLON}),
        ('author:"Okafor, Ben" -dc.title:honey', {COLON}),
        ("hist*", {COLON}),
        ("dateIssued.year:[2001 TO 2010]", {BEES, CHINESE}),
        ("eclairs CREME", {ACCENTS}),
        ("muller", {BEES}),
        ("runs", {COLON}),
        ("*", set(RECORDS)),
        ("*:*", set(RECORDS)),
        pytest.param("dc.date.issued:[2020 TO *]", {ACCENTS, MARKUP}, marks=own_syntax),
        pytest.param(COLON, {COLON}, marks=own_syntax),
        pytest.param('honey "bees', {BEES}, marks=own_syntax),
        pytest.param("(honey AND bees AND", {BEES}, marks=own_syntax),
        pytest.param("图书馆", {CHINESE}, marks=own_syntax),
        pytest.param("大学", {JAPANESE}, marks=own_syntax),
        pytest.param("ห้องสมุด", {THAI}, marks=own_syntax),
    ],
)
def test_query_syntax(find, query, expected):
    assert set(find(query)) == expected


@own_syntax
def test_no_query_is_an_error(anonymous, shelf):
    rng = random.Random(5)
    pieces = [
        *"()[]{}\"\\:*-+!^~' %_\0é图",
        " AND ",
        " OR ",
        "NOT ",
        " TO ",
        "dc.title:",
        "author:",
        "honey",
        "handle:",
    ]
    queries = ["".join(rng.choices(pieces, k=rng.randint(1, 12))) for _ in range(300)]
    for query in [*queries, "(" * 900, "a OR " * 900, "-" * 900 + "a", "contributor:a " * 200, "author:[a TO b] " * 49]:
        assert total(search(anonymous, query, scope=shelf)) <= len(RECORDS)


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"f_author": "Okafor, Ben,equals"}, {BEES, COLON, MARKUP}),
        ({"f_author": "Okafor,equals"}, set()),
        ({"f_author": ["Okafor, Ben,equals", "Müller, Anna,notequals"]}, {COLON, MARKUP}),
        ({"f_title": "honey,contains"}, {BEES, MARKUP}),
        ({"f_subject": "Insects,equals", "f_title": "wasps,notcontains"}, {BEES}),
        ({"f_subject": "Rivers,query"}, {COLON}),
        ({"f_subject": ["-Libraries,query", "-Insects,query"]}, {COLON, ACCENTS}),
        ({"f_dateIssued": "[2012 TO 2020],equals"}, {THAI, ACCENTS, MARKUP}),
        ({"f_dateIssued": "[* TO 2000],equals"}, {COLON}),
        ({"f_has_content_in_original_bundle": "true,equals"}, set()),
    ],
)
def test_filters(find, filters, expected):
    assert set(find(**filters)) == expected


@differs("DSpace drops an authority unless the field is set up for one")
def test_authority_filters(make, anonymous):
    collection = make.collection()
    key = unique("key")
    known = make.item(collection)
    other = make.item(collection, dc_contributor_author="Lee, Kim")
    named = [{"value": "Lee, Kim", "authority": key, "confidence": 600}]
    make.admin.patch(known, {"op": "add", "path": "/metadata/dc.contributor.author", "value": named})
    for operator, expected in [("authority", known), ("notauthority", other)]:
        [hit] = hits(search(anonymous, scope=collection["id"], f_author=f"{key},{operator}"))
        assert hit["id"] == expected["id"]


@pytest.mark.parametrize(
    ("parameters", "status", "cause"),
    [
        ({"f.nothing": "a,equals"}, 400, "nothing"),
        ({"f.author": "a,resembles"}, 422, "operator"),
        ({"dsoType": "bundle"}, 400, "dsoType"),
        ({"sort": "dc.subject,ASC"}, 422, "dc.subject"),
        ({"query": "a" * 20_001}, 400, "20000"),
        ({"f.author": ["a,equals"] * 51}, 400, "50"),
    ],
)
@differs("the message names the cause")
def test_a_bad_search_is_refused(anonymous, parameters, status, cause):
    assert cause in anonymous.expect(status, "GET", "discover/search/objects", params=parameters)["message"]


def test_facets_count_the_hits_and_link_to_them(anonymous, shelf):
    found = search(anonymous, "honey", scope=shelf)
    assert facets(found)["author"] == {"Okafor, Ben": 2, "Müller, Anna": 1, "Álvarez, Cruz": 1}
    assert facets(found)["subject"] == {"Insects": 2, "Baking": 1}
    for facet in found["_embedded"]["facets"]:
        for value in facet["_embedded"]["values"]:
            assert total(anonymous.get(value["_links"]["search"]["href"])) == value["count"]


def test_a_facet_has_pages_and_a_prefix(anonymous, shelf):
    first = anonymous.get("discover/facets/author", scope=shelf, size=4)
    second = anonymous.get(first["_links"]["next"]["href"])
    assert next(iter(counts(first).items())) == ("Okafor, Ben", 3)
    assert len(counts(first) | counts(second)) == 6
    assert "next" not in second["_links"]
    assert counts(anonymous.get("discover/facets/author", scope=shelf, prefix="oka")) == {"Okafor, Ben": 3}


@differs("years are grouped by decades and centuries")
def test_years_are_grouped(anonymous, shelf):
    years = anonymous.get("discover/facets/dateIssued", scope=shelf, size=20)
    assert sum(counts(years).values()) == len(RECORDS)
    assert counts(years)["2010 - 2019"] == 3


def test_sorts_ignore_case_and_accents(find):
    assert find("honey OR water", sort="dc.title,ASC") == [ACCENTS, BEES, COLON, MARKUP]
    assert find("honey OR water", sort="dc.date.issued,DESC") == [ACCENTS, MARKUP, BEES, COLON]
    assert [find(sort="dc.title,ASC", size=1, page=page)[0] for page in range(7)] == find(sort="dc.title,ASC")


@differs("DSpace weighs all fields alike")
def test_a_word_counts_most_in_a_title(find):
    assert find("water") == [COLON, BEES]
    assert find("valley") == [BEES, ACCENTS]


@differs("DSpace leaves markup in highlights")
def test_highlights_mark_the_words_and_escape_the_rest(anonymous, shelf):
    def marked(query):
        [hit] = search(anonymous, query, scope=shelf)["_embedded"]["searchResult"]["_embedded"]["objects"]
        return hit["hitHighlights"]

    assert marked("wasp") == {"dc.title": ["<em>Wasps</em> &lt;script&gt; &amp; honey"]}
    assert marked("mill") == {"dc.description.abstract": ["On <em>mills</em>."]}


def test_scope_and_type(make, anonymous):
    word = unique("word")
    top = make.community(title=word)
    inner = make.community(top, word)
    collection = make.collection(inner, word)
    item = make.item(collection, word)
    elsewhere = make.item(None, word)

    def found(query=word, **more):
        return {hit["id"] for hit in hits(search(anonymous, query, **more))}

    assert found() == {one["id"] for one in [top, inner, collection, item, elsewhere]}
    assert found(scope=top["id"]) == {inner["id"], collection["id"], item["id"]}
    assert found(dsoType=["COLLECTION", "community"]) == {top["id"], inner["id"], collection["id"]}
    assert found(f'-location.coll:"{collection["id"]}" AND {word}', dsoType="item") == {elsewhere["id"]}
    assert found(f"-search.resourceid:{item['id']} AND {word}", dsoType="item") == {elsewhere["id"]}
