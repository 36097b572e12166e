"""A client that does what DSpace's own do: it keeps the cookie, echoes the CSRF token and carries a login."""

from collections.abc import Callable
from typing import Any, Self

import requests

Json = dict[str, Any]
Target = str | Json

# Each of these is called with every reply that any `Client` gets, and may raise to fail the test.
# The request is in `reply.request`. Read a body only if it is JSON, as a download may be a stream of gigabytes.
reply_observers: list[Callable[[requests.Response], None]] = []


class Client:
    def __init__(self, server_url: str) -> None:
        self.server_url = server_url
        self.api = f"{server_url}/api"
        self.session = requests.Session()
        self.session.trust_env = False
        self.person: Json = {}

    def url(self, target: Target, below: str = "") -> str:
        """A target is a resource, a URL, or a path below /api."""
        href: str = target if isinstance(target, str) else target["_links"]["self"]["href"]
        href = href if href.startswith("http") else f"{self.api}/{href}".rstrip("/")
        return f"{href}/{below}" if below else href

    def send(self, method: str, target: Target, below: str = "", **options: Any) -> requests.Response:
        """`uris` sends a text/uri-list. Other options are those of `requests`."""
        if method not in ("GET", "HEAD") and "X-XSRF-TOKEN" not in self.session.headers:
            self.send("GET", "security/csrf")
        if (uris := options.pop("uris", None)) is not None:
            options["data"] = "\n".join(self.url(uri) for uri in uris)
            options["headers"] = {"Content-Type": "text/uri-list"} | options.get("headers", {})
        reply = self.session.request(method, self.url(target, below), allow_redirects=False, timeout=600, **options)
        if token := reply.headers.get("DSPACE-XSRF-TOKEN"):
            self.session.headers["X-XSRF-TOKEN"] = token
        for observer in reply_observers:
            observer(reply)
        return reply

    def status(self, method: str, target: Target, below: str = "", **options: Any) -> int:
        return self.send(method, target, below, **options).status_code

    def expect(self, status: int, method: str, target: Target, below: str = "", **options: Any) -> Json:
        reply = self.send(method, target, below, **options)
        if reply.status_code != status:
            raise AssertionError(f"{method} {reply.url} gave {reply.status_code}, not {status}: {reply.text[:600]}")
        return (
            dict(reply.json(object_hook=with_id))
            if reply.content and "json" in reply.headers.get("Content-Type", "")
            else {}
        )

    def get(self, target: Target, below: str = "", **parameters: Any) -> Json:
        return self.expect(200, "GET", target, below, params=parameters)

    def create(self, target: Target, below: str = "", body: Json | None = None, **parameters: Any) -> Json:
        return self.expect(201, "POST", target, below, json=body or {}, params=parameters)

    def patch(self, target: Target, *operations: Json, status: int = 200) -> Json:
        return self.expect(status, "PATCH", target, json=operations)

    def delete(self, target: Target, below: str = "") -> None:
        self.expect(204, "DELETE", target, below)

    def all(self, target: Target, below: str = "", **parameters: Any) -> list[Json]:
        """Every entry of a list, checked against the total that it reports."""
        found: list[Json] = []
        while True:
            page = self.get(target, below, size=100, page=len(found) // 100, **parameters)
            found += entries(page)
            if page["page"]["number"] + 1 >= page["page"]["totalPages"]:
                if len(found) != page["page"]["totalElements"]:
                    raise AssertionError(f"{len(found)} entries in a list of {page['page']['totalElements']}")
                return found

    def use_token(self, token: str) -> Self:
        self.session.headers["Authorization"] = f"Bearer {token}"
        return self

    def log_in(self, email: str, password: str) -> Self:
        reply = self.send("POST", "authn/login", data={"user": email, "password": password})
        reply.raise_for_status()
        self.session.headers["Authorization"] = reply.headers["Authorization"]
        self.person = self.get(self.get("authn/status")["_links"]["eperson"]["href"])
        return self


def with_id(resource: Json) -> Json:
    """DSpace gives a bundle a uuid and no id."""
    return {"id": resource.get("uuid")} | resource if resource.get("type") == "bundle" else resource


def entries(page: Json) -> list[Json]:
    return list(next(iter(page.get("_embedded", {"": []}).values())))


def ids(resources: list[Json]) -> list[Any]:
    return [resource["id"] for resource in resources]


def values(resource: Json, field: str) -> list[str]:
    return [entry["value"] for entry in resource["metadata"].get(field, [])]


def metadata(**fields: str | list[str]) -> Json:
    """`dc_title="A"` stands for the field dc.title."""
    listed = {name.replace("_", "."): [text] if isinstance(text, str) else text for name, text in fields.items()}
    return {field: [{"value": text} for text in texts] for field, texts in listed.items()}


def op(name: str, path: str, value: object = None, source: str | None = None) -> Json:
    """One operation of a JSON Patch."""
    parts = {"op": name, "path": path, "value": value, "from": source}
    return {key: part for key, part in parts.items() if part is not None}
