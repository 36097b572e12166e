"""Stands in for another repository's OAI-PMH provider, and can misbehave as those do."""

from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

from harness.mocks import Mock, QuietHandler

PAGE = 2
DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/"'
# Its prefixes are not the usual ones, so a harvester has to ask.
FORMATS = {"simple": "http://www.openarchives.org/OAI/2.0/oai_dc/", "maps": "http://www.w3.org/2005/Atom"}

# A status, a body and headers.
Reply = tuple[int, bytes, dict[str, str]]


@dataclass
class Work:
    """A record at the source. With no title, it is deleted. `links` has the attributes of each file's link."""

    title: str | None
    datestamp: str = "2020-01-01T00:00:00Z"
    links: list[str] = field(default_factory=list)


def envelope(content: str) -> Reply:
    """A reply with this XML in OAI-PMH's root element."""
    root = 'OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:atom="http://www.w3.org/2005/Atom"'
    return 200, f"<{root}><responseDate>2025-01-01T00:00:00Z</responseDate>{content}</OAI-PMH>".encode(), {}


def error(code: str) -> Reply:
    return envelope(f'<error code="{code}">As it says</error>')


class OaiSource(Mock):
    """The mock, which offers `works` at /oai and serves `paths` as they are.

    `fault` is given each request's arguments, and may return a reply to send in place of the right one.
    """

    def __init__(self) -> None:
        super().__init__(Provider)
        self.works: dict[str, Work] = {}
        self.paths: dict[str, Reply] = {}
        self.asked: list[dict[str, str]] = []
        self.fault: Callable[[dict[str, str]], Reply | None] = lambda _: None
        self.granularity = "YYYY-MM-DDThh:mm:ssZ"

    def record(self, identifier: str) -> str:
        work = self.works[identifier]
        status = "" if work.title else ' status="deleted"'
        names = f"<identifier>{identifier}</identifier><datestamp>{work.datestamp}</datestamp>"
        fields = f"<dc:title>{escape(work.title or '')}</dc:title><dc:date>2019</dc:date>"
        return f"<record><header{status}>{names}</header><metadata><dc {DC}>{fields}</dc></metadata></record>"

    def answer(self, asked: dict[str, str]) -> Reply:
        """The right reply to a request with these arguments."""
        verb = asked["verb"]
        if verb == "Identify":
            content = f"<repositoryName>Elsewhere</repositoryName><granularity>{self.granularity}</granularity>"
        elif verb == "ListMetadataFormats":
            form = "<metadataFormat><metadataPrefix>{}</metadataPrefix><metadataNamespace>{}</metadataNamespace>"
            content = "".join(form.format(*pair) + "</metadataFormat>" for pair in FORMATS.items())
        elif verb == "GetRecord":
            rel = 'rel="http://www.openarchives.org/ore/terms/aggregates"'
            links = "".join(f"<atom:link {rel} {link}/>" for link in self.works[asked["identifier"]].links)
            content = f"<record><metadata><atom:entry>{links}</atom:entry></metadata></record>"
        else:
            return self.list_page(asked)
        return envelope(f"<{verb}>{content}</{verb}>")

    def list_page(self, asked: dict[str, str]) -> Reply:
        """Answers ListRecords or ListIdentifiers. A resumption token is the offset and the `from` date."""
        first_token = f"0&{asked.get('from', '')}"
        start, since = asked.get("resumptionToken", first_token).split("&")
        if len(since) > len(self.granularity) or asked.get("metadataPrefix", "simple") != "simple":
            return error("badArgument")
        changed = [name for name, work in self.works.items() if work.datestamp >= since]
        remaining = changed[int(start) :]
        if not remaining or asked.get("set", "a") != "a":
            return error("noRecordsMatch")
        if asked["verb"] == "ListIdentifiers":
            return envelope("<ListIdentifiers><header/></ListIdentifiers>")
        records = "".join(self.record(name) for name in remaining[:PAGE])
        token = f"{int(start) + PAGE}&amp;{since}" if len(remaining) > PAGE else ""
        return envelope(f"<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>")


class Provider(QuietHandler):
    """Answers one request to the mock."""

    server: OaiSource

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        asked = dict(parse_qsl(url.query))
        self.server.asked.append(asked | {"path": url.path})
        if url.path == "/oai":
            self.reply(*(self.server.fault(asked) or self.server.answer(asked)))
        else:
            self.reply(*self.server.paths.get(url.path, (404, b"", {})))
