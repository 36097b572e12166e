"""Stands in for `GET` and `PUT /dois/{id}` of DataCite's REST API, as its OpenAPI description has it."""

import json
from base64 import b64encode
from urllib.parse import unquote, urlsplit

from datacite import schema45  # type: ignore[import-untyped]

from harness.client import Json
from harness.mocks import Mock, QuietHandler

PREFIX = "10.5072"
PAGES = "https://repository.example.org"
# What versions 4.6 and 4.7 added to the lists of the schema that the tests have.
NEWER_TERMS = {"Poster": "Text", "Presentation": "Text", "Project": "Other", "Translator": "Other"}
# The state that an event leads to from a state. Any other pair changes nothing.
TRANSITIONS = {
    ("draft", "register"): "registered",
    ("draft", "publish"): "findable",
    ("registered", "publish"): "findable",
    ("findable", "hide"): "registered",
}


def in_schemas_form(doi: str, record: Json) -> Json:
    """The API also takes a year as a number, and a publisher as a name. Empty lists stand for none."""
    text = json.dumps({key: value for key, value in record.items() if key != "state" and value != []})
    for newer, older in NEWER_TERMS.items():
        for key in ["resourceTypeGeneral", "contributorType"]:
            text = text.replace(f'"{key}": "{newer}"', f'"{key}": "{older}"')
    strict: Json = json.loads(text) | {"doi": doi, "publicationYear": str(record.get("publicationYear"))}
    if isinstance(record.get("publisher"), str):
        strict["publisher"] = {"name": record["publisher"]}
    return strict


def faults(doi: str, record: Json) -> list[str]:
    """What keeps a record from leaving the draft state, by DataCite's JSON schema."""
    found = [error.message for error in schema45.validator.iter_errors(in_schemas_form(doi, record))]
    return found if record.get("url") else [*found, "It has no URL"]


class DataCite(Mock):
    """The mock. `dois` has each record that it was sent, and `calls` counts those requests.

    `is_down` makes it answer 503, and `is_busy` 429.
    """

    def __init__(self) -> None:
        super().__init__(Registry)
        self.dois: dict[str, Json] = {}
        self.calls = 0
        self.is_down = False
        self.is_busy = False

    def variables(self) -> dict[str, str]:
        """Carrel's settings for this mock."""
        account = {"doi_user": "TEST.LIB", "doi_password": "p:ss"}
        return {"doi_prefix": PREFIX, "doi_api_url": self.url, "ui_url": PAGES} | account


class Registry(QuietHandler):
    """Answers one request to the mock."""

    server: DataCite

    def refuse(self, status: int, title: str) -> None:
        self.reply(status, json.dumps({"errors": [{"status": str(status), "title": title}]}).encode())

    def doi(self) -> str:
        return unquote(urlsplit(self.path).path).removeprefix("/dois/")

    def do_GET(self) -> None:
        record = self.server.dois.get(self.doi())
        if record is None:
            return self.refuse(404, "Not found")
        return self.reply(200, json.dumps({"data": {"id": self.doi(), "attributes": record}}).encode())

    def do_PUT(self) -> None:
        data = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["data"]
        doi = self.doi()
        self.server.calls += 1
        if self.server.is_down:
            return self.refuse(503, "Down")
        if self.server.is_busy:
            return self.refuse(429, "Too many requests")
        if self.headers["Authorization"] != f"Basic {b64encode(b'TEST.LIB:p:ss').decode()}":
            return self.refuse(401, "Bad credentials")
        if not doi.startswith(f"{PREFIX}/") or data["type"] != "dois":
            return self.refuse(403, "Not authorized")
        known = self.server.dois.get(doi)
        record = (known or {"state": "draft"}) | data["attributes"]
        event = record.pop("event", "")
        record["state"] = TRANSITIONS.get((record["state"], event), record["state"])
        if record["state"] != "draft" and (found := faults(doi, record)):
            return self.refuse(422, found[0])
        self.server.dois[doi] = record
        return self.reply(200 if known else 201, json.dumps({"data": {"id": doi, "attributes": record}}).encode())
