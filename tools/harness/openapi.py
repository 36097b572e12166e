"""Holds replies to the OpenAPI document that the server itself gives.

The document leaves its objects open, so that a client survives a new field. Here they are closed, so that a field
which the document lacks is a failure.
"""

import json
import re
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import jsonschema_rs
import requests

from harness.client import Json

BASE_PATH = "/server"
# Every reply below these paths must be documented. The reference's own pages are for people.
API_PATHS = re.compile(r"/(api(?!/reference)|actuator|oai)(/|$)")
ERROR = {"$ref": "#/components/responses/Error"}


class UndocumentedReplyError(AssertionError):
    """A reply that is not as the document says."""


class ReplyKind(NamedTuple):
    """One of the forms that an operation's reply can take."""

    operation: str
    status: str
    media_type: str


@dataclass
class DocumentedPath:
    template: str
    pattern: re.Pattern[str]
    operations: Json


def closed(schema: Json) -> Json:
    """The schema, with no keys allowed in any object but those that it names."""
    result = dict(schema)
    if "properties" in schema:
        result["properties"] = {name: closed(field) for name, field in schema["properties"].items()}
        result["additionalProperties"] = False
    for keyword in ("items", "additionalProperties"):
        if isinstance(schema.get(keyword), dict):
            result[keyword] = closed(schema[keyword])
    if "anyOf" in schema:
        result["anyOf"] = [closed(member) for member in schema["anyOf"]]
    return result


def documented_path(template: str, operations: Json) -> DocumentedPath:
    pattern = re.escape(template)
    for parameter in next(iter(operations.values()))["parameters"]:
        if parameter.get("in") == "path":
            value = ".+" if parameter.get("x-may-contain-slashes") else "[^/]+"
            pattern = pattern.replace(re.escape(f"{{{parameter['name']}}}"), value)
    return DocumentedPath(template, re.compile(pattern), operations)


def precedence(template: str) -> list[bool]:
    """As in the server, a literal segment wins over a parameter, from the left."""
    return [segment.startswith("{") for segment in template.split("/")]


def method_of(request: requests.PreparedRequest, path: str) -> str:
    """The method whose operation describes the reply."""
    method = request.method or ""
    if method == "POST" and path.startswith("/api/uploads"):
        method = str(request.headers.get("X-HTTP-Method-Override", method))
    return method


class ReplyChecker:
    """Call it with a reply. It raises `UndocumentedReplyError` unless the status, type and body are documented."""

    def __init__(self, document: Json) -> None:
        self.components = document["components"]
        self.schemas = {name: closed(schema) for name, schema in self.components["schemas"].items()}
        templates = sorted(document["paths"], key=precedence)
        self.paths = [documented_path(template, document["paths"][template]) for template in templates]
        self.validators: dict[str, Any] = {}
        # The kinds of reply whose bodies have passed their schemas.
        self.seen: set[ReplyKind] = set()

    def __call__(self, reply: requests.Response) -> None:
        full_path = urlsplit(reply.url).path
        is_preflight = "Access-Control-Request-Method" in reply.request.headers
        # Components give each reply an id. An error without one is the host's or a proxy's, such as a timeout.
        is_from_host = not reply.ok and "X-Request-Id" not in reply.headers
        if is_preflight or is_from_host or not full_path.startswith(f"{BASE_PATH}/"):
            return
        path = full_path.removeprefix(BASE_PATH).rstrip("/")
        problem = self.problem(reply, method_of(reply.request, path), path)
        if problem:
            request = f"{reply.request.method} {reply.url}"
            raise UndocumentedReplyError(f"{request} gave {reply.status_code}, against openapi.json: {problem}")

    def documented_successes(self) -> set[ReplyKind]:
        """Every kind of successful reply that has a schema."""
        kinds = set()
        for path in self.paths:
            for method, operation in path.operations.items():
                for status, response in operation["responses"].items():
                    for media_type, content in response.get("content", {}).items():
                        if status.startswith("2") and "schema" in content:
                            kinds.add(ReplyKind(f"{method.upper()} {path.template}", status, media_type))
        return kinds

    def find(self, method: str, path: str) -> tuple[str, Json] | None:
        """The name and the responses of the operation that answers the request."""
        method = "GET" if method == "HEAD" else method
        for candidate in self.paths:
            if candidate.pattern.fullmatch(path):
                operation = candidate.operations.get(method.lower())
                return (f"{method} {candidate.template}", operation["responses"]) if operation else None
        return None

    def problem(self, reply: requests.Response, method: str, path: str) -> str | None:
        found = self.find(method, path)
        if not found and not API_PATHS.match(path):
            return None
        name, responses = found or ("an unknown operation", {"4XX": ERROR, "5XX": ERROR})

        status = str(reply.status_code)
        response = responses.get(status) or responses.get(f"{status[0]}XX")
        if not response:
            return f"{name} has no such status"
        if "$ref" in response:
            response = self.components["responses"][response["$ref"].split("/")[-1]]
        if reply.status_code == requests.codes.not_modified:
            return None

        contents = response.get("content", {})
        media_type = reply.headers.get("Content-Type", "").split(";")[0].strip()
        if not media_type and (not contents or response.get("x-may-be-empty")):
            return "the reply must have no body" if reply.content else None
        content = contents.get(media_type, contents.get("*/*"))
        if content is None:
            return f"{name} has no reply of the type {media_type!r}"
        if "schema" not in content or method == "HEAD":
            return None

        problem = self.problem_in_body(reply.content, content["schema"])
        if not problem:
            self.seen.add(ReplyKind(name, status, media_type))
        return problem

    def problem_in_body(self, body: bytes, schema: Json) -> str | None:
        try:
            value = json.loads(body)
        except ValueError as error:
            return f"the body is not JSON: {error}"
        validator = self.validator(schema)
        if validator.is_valid(value):
            return None
        error_found = next(validator.iter_errors(value))
        place = "/".join(str(step) for step in error_found.instance_path)
        return f"at /{place}, {error_found.message[:2000]}"

    def validator(self, schema: Json) -> Any:
        key = repr(schema)
        if key not in self.validators:
            whole = closed(schema) | {"components": {"schemas": self.schemas}}
            self.validators[key] = jsonschema_rs.Draft202012Validator(whole, validate_formats=True)
        return self.validators[key]
