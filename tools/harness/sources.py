"""Stands in for ORCID, Crossref, DataCite, arXiv and PubMed, with 25 fictional records each, in their formats."""

import json
import time
from urllib.parse import parse_qsl, unquote, urlsplit

from harness.client import Json
from harness.mocks import Mock, QuietHandler

NUMBERS = range(10, 35)
IDS = {
    "orcid": "0000-0000-0000-00{}",
    "crossref": "10.5555/bees<{}>",
    "datacite": "10.5555/hive.{}",
    "arxiv": "2401.000{}v1",
    "pubmed": "9000{}",
}


def orcid(number: int) -> Json:
    return {
        "orcid-id": IDS["orcid"].format(number),
        "given-names": "Ada",
        "family-names": f"Sample {number}",
        "institution-name": ["Example University"],
    }


def crossref(number: int) -> Json:
    authors = [{"given": "Ada", "family": "Sample"}, {"name": "The Hive Consortium"}]
    summary = "<jats:title>Abstract</jats:title><jats:p>When p &lt; 1, bees dance.</jats:p>"
    described = {"title": [f"On <i>Apis</i> {number}"], "author": authors, "abstract": summary, "page": "5-9"}
    return {
        "DOI": IDS["crossref"].format(number),
        "type": "journal-article",
        "issued": {"date-parts": [[2021, 3]]},
    } | described


def datacite(number: int) -> Json:
    described = {
        "titles": [{"title": f"On Apis {number}"}],
        "creators": [{"name": "Sample, Ada"}],
        "publicationYear": 2021,
    }
    more = {"doi": IDS["datacite"].format(number), "types": {"resourceTypeGeneral": "Dataset"}, "language": None}
    return {"attributes": described | more}


def arxiv(numbers: list[int], total: int) -> str:
    entries = "".join(
        f"<entry><id>http://arxiv.org/abs/{IDS['arxiv'].format(number)}</id><title>On Apis\n  {number}</title>"
        "<published>2021-03-04T10:00:00Z</published><author><name>Ada Sample</name></author></entry>"
        for number in numbers
    )
    count = f'<o:totalResults xmlns:o="http://a9.com/-/spec/opensearch/1.1/">{total}</o:totalResults>'
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{count}{entries}</feed>'


def pubmed(number: int) -> str:
    return (
        f"<PubmedArticle><MedlineCitation><PMID>{IDS['pubmed'].format(number)}</PMID><Article><Journal><JournalIssue>"
        "<PubDate><Year>2021</Year><Month>Mar</Month></PubDate></JournalIssue></Journal>"
        f"<ArticleTitle>On <i>Apis</i> {number}</ArticleTitle><AuthorList><Author><LastName>Sample</LastName>"
        "<ForeName>Ada</ForeName></Author></AuthorList></Article></MedlineCitation></PubmedArticle>"
    )


def answer(path: str, asked: dict[str, str]) -> Json | str | None:
    """The JSON or XML that a source sends for this path and query, or None if it has no such record."""

    def page(start: str, size: str) -> list[int]:
        """The records that the parameters with these names ask for."""
        first = int(asked[start])
        return list(NUMBERS[first : first + int(asked[size])])

    def named(source: str, text: str) -> list[int]:
        """The records whose ids are in the text."""
        return [number for number in NUMBERS if IDS[source].format(number) in text]

    match path.split("/")[1:]:
        case ["v3.0", "expanded-search", ""]:
            found = named("orcid", asked["q"]) if asked["q"].startswith("orcid:") else page("start", "rows")
            return {"expanded-result": [orcid(number) for number in found] or None, "num-found": len(NUMBERS)}
        case ["works"]:
            return {"message": {"total-results": len(NUMBERS), "items": [crossref(n) for n in page("offset", "rows")]}}
        case ["works", doi]:
            found = named("crossref", unquote(doi))
            return {"message": crossref(found[0])} if found else None
        case ["dois"]:
            asked["start"] = str((int(asked["page[number]"]) - 1) * int(asked["page[size]"]))
            return {"meta": {"total": len(NUMBERS)}, "data": [datacite(n) for n in page("start", "page[size]")]}
        case ["dois", doi]:
            found = named("datacite", unquote(doi))
            return {"data": datacite(found[0])} if found else None
        case ["api", "query"]:
            found = named("arxiv", asked["id_list"]) if "id_list" in asked else page("start", "max_results")
            return arxiv(found, len(NUMBERS))
        case ["entrez", "eutils", "esearch.fcgi"]:
            ids = "".join(f"<Id>{IDS['pubmed'].format(number)}</Id>" for number in page("retstart", "retmax"))
            return f"<eSearchResult><Count>{len(NUMBERS)}</Count><IdList>{ids}</IdList></eSearchResult>"
        case ["entrez", "eutils", "efetch.fcgi"]:
            records = "".join(pubmed(number) for number in named("pubmed", asked["id"]))
            return f'<!DOCTYPE PubmedArticleSet SYSTEM "pubmed.dtd"><PubmedArticleSet>{records}</PubmedArticleSet>'
    return None


class Sources(Mock):
    """One mock for all the sources. `fault` is a status to answer with, a body to send, or "slow"."""

    def __init__(self) -> None:
        super().__init__(Handler)
        self.fault: int | str | None = None
        self.seen: list[str] = []

    def variables(self) -> dict[str, str]:
        """Carrel's settings for this mock."""
        urls = {f"{source}_url": self.url for source in IDS}
        return urls | {"external_sources": ",".join(IDS)}


class Handler(QuietHandler):
    """Answers one request to the mock."""

    server: Sources

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        fault = self.server.fault
        self.server.seen.append(self.path)
        if fault == "slow":
            time.sleep(3)
        found = fault if isinstance(fault, str) else answer(url.path, dict(parse_qsl(url.query)))
        status = 200 if found else 404
        if isinstance(fault, int):
            status = fault
        body = found if isinstance(found, str) else json.dumps(found)
        self.reply(status, body.encode(), {"Retry-After": "7"})
