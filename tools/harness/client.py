"""A client that does what DSpace's own do: it keeps the cookie, echoes the CSRF token and carries a login."""

from collections.abc import Callable
from typing import Any, Self

import requests

Json = dict[str, Any]
BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
Target = str | Json

# Each of these is called with every reply that any `Client` gets, and may raise to fail the test.
# The request is in `reply.request`. Read a body only if it is JSON, as a download may be a stream of gigabytes.
reply_observers: list[Callable[[requests.Response], None]] = []


class Client:
    """One caller of the REST API. It is anonymous until it logs in, and then `person` is its account."""

    def __init__(self, server_url: str) -> None:
        self.server_url = server_url
        self.api = f"{server_url}/api"
        self.session = requests.Session()
        self.session.trust_env = False
        # The library's own name is on the list of robots, whose visits are not counted.
        self.session.headers["User-Agent"] = BROWSER
        self.person: Json = {}

    def url(self, target: Target, below: str = "") -> str:
        """The URL of a target, which is a resource, a URL, or a path below /api. `below` is added to its path."""
        href: str = target if isinstance(target, str) else target["_links"]["self"]["href"]
        if not href.startswith("http"):
            href = f"{self.api}/{href}".rstrip("/")
        return f"{href}/{below}" if below else href

    def send(self, method: str, target: Target, below: str = "", **options: Any) -> requests.Response:
        """Sends a request and returns the reply, whatever its status. It follows no redirect.

        `uris` sends these targets as a text/uri-list. Other options are those of `requests`.
        """
        if method not in ("GET", "HEAD") and "X-XSRF-TOKEN" not in self.session.headers:
            self.send("GET", "security/csrf")
        uris = options.pop("uris", None)
        if uris is not None:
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
        """Sends a request that must get this status, and returns the reply's JSON, or {} if it has none."""
        reply = self.send(method, target, below, **options)
        require_status(reply, status)
        if reply.content and "json" in reply.headers.get("Content-Type", ""):
            return dict(reply.json(object_hook=with_id))
        return {}

    def get(self, target: Target, below: str = "", **parameters: Any) -> Json:
        """Reads a resource or one page of a list. Keyword arguments go in the query string."""
        return self.expect(200, "GET", target, below, params=parameters)

    def create(self, target: Target, below: str = "", body: Json | None = None, **parameters: Any) -> Json:
        """Posts a JSON body, and returns the new resource. Keyword arguments go in the query string."""
        return self.expect(201, "POST", target, below, json=body or {}, params=parameters)

    def patch(self, target: Target, *operations: Json, status: int = 200) -> Json:
        """Sends a JSON Patch. `op` makes its operations."""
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
        """Sends this API token or short-lived token from now on."""
        self.session.headers["Authorization"] = f"Bearer {token}"
        return self

    def log_in(self, email: str, password: str) -> Self:
        reply = self.send("POST", "authn/login", data={"user": email, "password": password})
        require_status(reply, 200)
        self.session.headers["Authorization"] = reply.headers["Authorization"]
        self.person = self.get(self.get("authn/status")["_links"]["eperson"]["href"])
        return self


def require_status(reply: requests.Response, status: int) -> None:
    """Fails unless the reply has exactly this status."""
    if reply.status_code != status:
        request = f"{reply.request.method} {reply.url}"
        raise AssertionError(f"{request} gave {reply.status_code}, not {status}: {reply.text[:600]}")


def with_id(resource: Json) -> Json:
    """Gives a bundle the `id` that every other object has. DSpace gives it only a `uuid`."""
    return {"id": resource.get("uuid")} | resource if resource.get("type") == "bundle" else resource


def entries(page: Json) -> list[Json]:
    """The resources on one page of a list."""
    if "_embedded" not in page:
        return []
    first_list = next(iter(page["_embedded"].values()))
    return list(first_list)


def ids(resources: list[Json]) -> list[Any]:
    return [resource["id"] for resource in resources]


def values(resource: Json, field: str) -> list[str]:
    """The texts in one metadata field of a resource."""
    return [entry["value"] for entry in resource["metadata"].get(field, [])]


def metadata(**fields: str | list[str]) -> Json:
    """Metadata in the API's form. `dc_title="A"` stands for the field dc.title."""
    document = {}
    for name, given in fields.items():
        texts = [given] if isinstance(given, str) else given
        document[name.replace("_", ".")] = [{"value": text} for text in texts]
    return document


def op(name: str, path: str, value: object = None, source: str | None = None) -> Json:
    """One operation of a JSON Patch."""
    parts = {"op": name, "path": path, "value": value, "from": source}
    return {key: part for key, part in parts.items() if part is not None}
