"""What clients read of a reply, and how two replies differ in it."""

from collections.abc import Iterator
from dataclasses import dataclass

import requests

HEADERS = ["Authorization", "Content-Disposition", "Location", "WWW-Authenticate"]


@dataclass
class Seen:
    """The parts of a reply that are compared."""

    status: int
    media_type: str
    headers: set[str]
    shape: dict[str, str]


def shape(value: object, path: str = "") -> Iterator[tuple[str, str]]:
    """Each path in a document, with its type. The names of metadata fields are data, not shape."""
    yield path, type(value).__name__
    if isinstance(value, dict):
        for key, part in value.items():
            yield from shape(part, f"{path}/{'*' if path.endswith('/metadata') else key}")
    elif isinstance(value, list):
        for part in value:
            yield from shape(part, f"{path}[]")


def see(reply: requests.Response) -> Seen:
    media_type = reply.headers.get("Content-Type", "").split(";")[0] if reply.content else ""
    body = reply.json() if "json" in media_type else None
    return Seen(reply.status_code, media_type, {name for name in HEADERS if name in reply.headers}, dict(shape(body)))


def only_in(one: Seen, other: Seen) -> Iterator[str]:
    """The headers and keys that only `one` has. A key counts only if `other` has the object that would hold it."""
    yield from sorted(one.headers - other.headers)
    for path in one.shape.keys() - other.shape.keys():
        is_data = path.endswith(("[]", "/*", "/first", "/next", "/last"))
        if not is_data and other.shape.get(path.rsplit("/", 1)[0]) == "dict":
            yield path


def differences(carrel: Seen, dspace: Seen) -> Iterator[str]:
    """A line for each way in which the two replies differ."""
    if carrel.status != dspace.status:
        yield f"status {carrel.status}, DSpace {dspace.status}"
        return
    if carrel.media_type != dspace.media_type:
        yield f"type {carrel.media_type or 'none'}, DSpace {dspace.media_type or 'none'}"
    yield from (f"has {what}" for what in only_in(carrel, dspace))
    yield from (f"lacks {what}" for what in only_in(dspace, carrel))
    for path in carrel.shape.keys() & dspace.shape.keys():
        kinds = carrel.shape[path], dspace.shape[path]
        if kinds[0] != kinds[1] and "NoneType" not in kinds:
            yield f"{path} is {kinds[0]}, DSpace {kinds[1]}"
