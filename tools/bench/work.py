"""The work that is measured. Each kind checks that the server's replies are right."""

import json
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from urllib.parse import urlencode

from bench.catalogue import COLLECTIONS, MEMBERS, Catalogue, count
from bench.load import CONNECTIONS, Load, Measured, measure
from harness import deposits
from harness.client import Client, Json, entries, metadata, op, values

# What dspace-angular asks for on an item's page.
EMBEDS = "embed=owningCollection/parentCommunity/parentCommunity&embed=relationships&embed=version/versionhistory"
EMBEDS += "&embed=thumbnail"
# The replies that are checked before each measurement.
CHECKED = 20
DEPOSITORS = 4
# The requests in one submission.
STEPS = 4
JSON = ["Content-Type: application/json"]


def require(is_right: bool, what: str) -> None:
    if not is_right:
        raise RuntimeError(f"a wrong result: {what}")


@dataclass
class Reading:
    """One kind of read. `is_right` is given a URL's place in `urls` and its reply."""

    name: str
    client: Client
    urls: list[str]
    is_right: Callable[[int, Json], bool]

    def measure(self, seconds: int, connections: int = CONNECTIONS, runs: int = 3) -> Measured:
        for place, url in enumerate(self.urls[:CHECKED]):
            require(self.is_right(place, self.client.get(url)), url)
        return measure(Load(self.client, self.urls, connections=connections), seconds, runs)


def item_reads(site: Catalogue, client: Client, name: str = "Item") -> Reading:
    urls = [client.url(f"core/items/{item['id']}") for item in site.items]
    return Reading(name, client, urls, lambda place, item: item["name"] == site.items[place]["name"])


def has_embeds(_: int, item: Json) -> bool:
    embedded = item["_embedded"]
    community = embedded["owningCollection"]["_embedded"]["parentCommunity"]
    return bool(embedded["thumbnail"]["name"] == "paper.txt.jpg" and "Nowhere" in community["name"])


def has_hits_and_facets(_: int, reply: Json) -> bool:
    result = reply["_embedded"]["searchResult"]
    facets = {one["name"]: one for one in reply["_embedded"]["facets"]}
    total = result["page"]["totalElements"]
    years = facets["dateIssued"]["_embedded"]["values"]
    is_full = len(result["_embedded"]["objects"]) == min(total - 20 * result["page"]["number"], 20)
    return bool(is_full and 0 < sum(year["count"] for year in years) <= total and entries(facets["author"]))


def searches(client: Client, name: str, asked: list[dict[str, object]]) -> Reading:
    urls = [client.url(f"discover/search/objects?{urlencode(parameters)}") for parameters in asked]
    return Reading(name, client, urls, has_hits_and_facets)


def word_searches(site: Catalogue, client: Client, name: str = "Search with facets") -> Reading:
    rng = random.Random(1)
    return searches(client, name, [{"query": rng.choice(words)} for words in site.words])


def pages(client: Client, name: str, path: str, number: int) -> Reading:
    """Reads of the first `number` pages of a list."""
    urls = [client.url(f"{path}?size=20&page={page}") for page in range(number)]
    return Reading(name, client, urls, lambda place, page: len(entries(page)) == 20 and page["page"]["number"] == place)


def reads(site: Catalogue) -> Iterator[Reading]:
    """The reads of records, as a visitor and as a person who is logged in."""
    for client, who in [(site.anonymous, ""), (site.reader, ", logged in")]:
        yield item_reads(site, client, f"Item{who}")
        urls = [client.url(f"core/items/{item['id']}?{EMBEDS}") for item in site.with_files]
        yield Reading(f"Item with embeds{who}", client, urls, has_embeds)
        yield pages(client, f"20 collections{who}", "core/collections", COLLECTIONS // 20)
    urls = [site.make.admin.url(group, "epersons") for group in site.groups]
    yield Reading("Group members", site.make.admin, urls, lambda _, page: page["page"]["totalElements"] >= MEMBERS)


def discovery(site: Catalogue) -> Iterator[Reading]:
    """The searches and browses."""
    yield word_searches(site, site.anonymous)
    yield word_searches(site, site.reader, "Search with facets, logged in")
    yield pages(site.anonymous, "Browse by title", "discover/browses/title/items", 200)
    yield pages(site.anonymous, "Browse authors", "discover/browses/author/entries", 200)


def create(site: Catalogue, seconds: int, runs: int, connections: int = CONNECTIONS) -> Measured:
    """Creates items, and checks that each can be found."""

    def body(item: Json) -> str:
        described = {field: item["metadata"][field] for field in ["dc.contributor.author", "dc.date.issued", "dc.type"]}
        summary = values(item, "dc.description.abstract")[0].partition(". ")[2]
        described |= metadata(dc_title="Written #", dc_description_abstract=summary)
        return json.dumps({"metadata": described, "inArchive": True, "discoverable": True})

    admin = site.make.admin
    before = count(site.anonymous, scope=site.inbox["id"])
    url = admin.url(f"core/items?owningCollection={site.inbox['id']}")
    result = measure(Load(admin, [url], "POST", list(map(body, site.items)), connections, JSON), seconds, runs)
    require(count(site.anonymous, scope=site.inbox["id"]) >= before + result.replies, "items were not all made")
    return result


def patch(site: Catalogue, seconds: int, runs: int, connections: int = CONNECTIONS) -> Measured:
    """Changes a value in items, and checks that the changes can be found."""
    admin = site.make.admin
    body = json.dumps([op("replace", "/metadata/dc.subject/1/value", "Revised #")])
    urls = [admin.url(f"core/items/{item['id']}") for item in site.items]
    result = measure(Load(admin, urls, "PATCH", [body], connections, JSON), seconds, runs)
    # Runs can overlap in the items that they change.
    require(count(site.anonymous, query="Revised") >= min(result.replies, len(urls)) // 4, "patches were lost")
    return result


def submit(site: Catalogue, seconds: int, runs: int) -> Measured:
    """Deposits items. The rate is of whole submissions, and the times are of their single requests."""
    admin = site.make.admin
    before = count(site.anonymous, scope=site.inbox["id"])
    fields = {"dc.title": "Bees", "dc.date.issued": "2024", "dc.type": "Thesis"}
    form = [deposits.typed(field, text) for field, text in fields.items()]
    urls = [admin.url(f"{deposits.DRAFTS}?owningCollection={site.inbox['id']}"), admin.url(deposits.IN_REVIEW)]
    load = Load(admin, urls, "POST", [json.dumps([*form, deposits.GRANT])], DEPOSITORS, script="submission.lua")
    result = measure(load, seconds, runs)
    # Each run ends with a submission under way on every connection.
    whole = result.replies // STEPS - (runs + 1) * DEPOSITORS
    require(count(site.anonymous, scope=site.inbox["id"]) >= before + max(whole, 1), "deposits were not all archived")
    result.rate /= STEPS
    return result


WRITES: dict[str, Callable[[Catalogue, int, int], Measured]] = {
    "Create an item": create,
    "Patch metadata": patch,
    "A whole submission": submit,
}
