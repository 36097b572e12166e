"""Stands in for `PUT /dois/{id}` of DataCite's REST API, as its OpenAPI description has it."""

import json
from base64 import b64encode

from harness.client import Json
from harness.mocks import Mock, QuietHandler

PREFIX = "10.5072"
REQUIRED = ["url", "creators", "titles", "publisher", "publicationYear", "types"]
GENERAL_TYPES = "Audiovisual Book BookChapter Dataset Dissertation Image JournalArticle Other Preprint Report Text"
# The state that an event leads to from a state. Any other pair changes nothing.
TRANSITIONS = {
    ("draft", "register"): "registered",
    ("draft", "publish"): "findable",
    ("registered", "publish"): "findable",
    ("findable", "hide"): "registered",
}


def is_complete(record: Json) -> bool:
    """Whether a record has the metadata that a DOI needs to leave the draft state."""
    if not all(record.get(key) for key in REQUIRED):
        return False
    return record["types"]["resourceTypeGeneral"] in GENERAL_TYPES.split()


class DataCite(Mock):
    """The mock. `dois` has each record that it was sent, and `is_down` makes it answer 503."""

    def __init__(self) -> None:
        super().__init__(Registry)
        self.dois: dict[str, Json] = {}
        self.calls = 0
        self.is_down = False

    def variables(self) -> dict[str, str]:
        """Carrel's settings for this mock."""
        return {"doi_prefix": PREFIX, "doi_api_url": self.url, "doi_user": "TEST.LIB", "doi_password": "p:ss"}


class Registry(QuietHandler):
    """Answers one request to the mock."""

    server: DataCite

    def refuse(self, status: int, title: str) -> None:
        self.reply(status, json.dumps({"errors": [{"status": str(status), "title": title}]}).encode())

    def do_PUT(self) -> None:
        data = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["data"]
        doi = self.path.removeprefix("/dois/")
        self.server.calls += 1
        if self.server.is_down:
            return self.refuse(503, "Down")
        if self.headers["Authorization"] != f"Basic {b64encode(b'TEST.LIB:p:ss').decode()}":
            return self.refuse(401, "Bad credentials")
        if not doi.startswith(f"{PREFIX}/") or data["type"] != "dois":
            return self.refuse(403, "Not authorized")
        known = self.server.dois.get(doi)
        record = (known or {"state": "draft"}) | data["attributes"]
        event = record.pop("event", "")
        record["state"] = TRANSITIONS.get((record["state"], event), record["state"])
        if record["state"] != "draft" and not is_complete(record):
            return self.refuse(422, "Required metadata is missing")
        self.server.dois[doi] = record
        return self.reply(200 if known else 201, json.dumps({"data": {"id": doi, "attributes": record}}).encode())
