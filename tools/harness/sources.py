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
    def page(start: str, size: str) -> list[int]:
        return list(NUMBERS[int(asked[start]) :][: int(asked[size])])

    def named(source: str, text: str) -> list[int]:
        return [number for number in NUMBERS if IDS[source].format(number) in text]

    match path.split("/")[1:]:
        case ["v3.0", "expanded-search", ""]:
            found = named("orcid", asked["q"]) if asked["q"].startswith("orcid:") else page("start", "rows")
            return {"expanded-result": [orcid(number) for number in found] or None, "num-found": len(NUMBERS)}
        case ["works"]:
            return {"message": {"total-results": len(NUMBERS), "items": [crossref(n) for n in page("offset", "rows")]}}
        case ["works", doi]:
            return next(({"message": crossref(number)} for number in named("crossref", unquote(doi))), None)
        case ["dois"]:
            asked["start"] = str((int(asked["page[number]"]) - 1) * int(asked["page[size]"]))
            return {"meta": {"total": len(NUMBERS)}, "data": [datacite(n) for n in page("start", "page[size]")]}
        case ["dois", doi]:
            return next(({"data": datacite(number)} for number in named("datacite", unquote(doi))), None)
        case ["api", "query"]:
            return arxiv(
                named("arxiv", asked["id_list"]) if "id_list" in asked else page("start", "max_results"), len(NUMBERS)
            )
        case ["entrez", "eutils", "esearch.fcgi"]:
            ids = "".join(f"<Id>{IDS['pubmed'].format(number)}</Id>" for number in page("retstart", "retmax"))
            return f"<eSearchResult><Count>{len(NUMBERS)}</Count><IdList>{ids}</IdList></eSearchResult>"
        case ["entrez", "eutils", "efetch.fcgi"]:
            records = "".join(pubmed(number) for number in named("pubmed", asked["id"]))
            return f'<!DOCTYPE PubmedArticleSet SYSTEM "pubmed.dtd"><PubmedArticleSet>{records}</PubmedArticleSet>'
    return None


class Sources(Mock):
    """`fault` is a status to answer with, a body to send, or "slow"."""

    def __init__(self) -> None:
        super().__init__(Handler)
        self.fault: int | str | None = None
        self.seen: list[str] = []

    def variables(self) -> dict[str, str]:
        urls = {f"{source}_url": self.url for source in IDS}
        return urls | {"external_sources": ",".join(IDS)}


class Handler(QuietHandler):
    server: Sources

    def do_GET(self) -> None:
        url, fault = urlsplit(self.path), self.server.fault
        self.server.seen.append(self.path)
        time.sleep(3 if fault == "slow" else 0)
        found = fault if isinstance(fault, str) else answer(url.path, dict(parse_qsl(url.query)))
        body = (found if isinstance(found, str) else json.dumps(found)).encode()
        self.reply(fault if isinstance(fault, int) else 200 if found else 404, body, {"Retry-After": "7"})
