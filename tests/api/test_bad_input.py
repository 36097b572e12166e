"""No request, however malformed, gets a 5xx or a refusal without a cause."""

import json
import random
import re

import pytest

from harness.routes import CASES
from harness.world import World
from support import differs
from support.bad_input import TEXTS

VALUES = [None, True, -1, 2**70, 1.5, [], {}, [[]], [None], {"": None}, "x" * 70_000, *TEXTS]
BODIES = [
    b"",
    b"null",
    b"[]",
    b"{}",
    b"[{}]",
    b"{",
    b"\xff\xfe{\0}\0",
    b"[" * 5000,
    b'{"a":' * 5000,
    b'{"name":"\\ud800"}',
]
PARAMETERS = ["page", "size", "sort", "embed", "embed.size", "projection", "query", "uuid"]


def damaged(rng, document):
    """The document with one part replaced."""
    if not isinstance(document, dict | list) or not document or rng.random() < 0.15:
        return rng.choice(VALUES)
    copy = document.copy()
    key = rng.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    copy[key] = damaged(rng, copy[key])
    return copy


def mutations(rng, url, options):
    for _ in range(6):
        yield url, options | {"params": {rng.choice(PARAMETERS): rng.choice(TEXTS)}}
    for found in re.finditer(r"(?<==)[^&]+|[0-9a-f-]{36}|(?<=/)\d+(?=/|$)", url):
        for text in rng.sample(TEXTS, 5):
            yield url[: found.start()] + text.replace("../..", "..%2F") + url[found.end() :], options
    if "json" in options:
        for _ in range(25):
            yield (
                url,
                {"data": json.dumps(damaged(rng, options["json"])), "headers": {"Content-Type": "application/json"}},
            )
    if options:
        for body in BODIES:
            kind = rng.choice(["application/json", "text/uri-list", "multipart/form-data; boundary=x", None])
            yield url, {"data": body, "headers": {"Content-Type": kind}}


@differs("DSpace answers much of this with 500")
@pytest.mark.parametrize("case", [case for case in CASES if "logout" not in case.route], ids=lambda case: case.route)
def test_bad_input(make, admin, case):
    method, url, options = case.request(World(make))
    for changed_url, changed in mutations(random.Random(case.route), url, options):
        reply = admin.send(method, changed_url, **changed)
        assert reply.status_code < 500, (changed_url, str(changed)[:300], reply.text)
        assert reply.status_code < 400 or reply.json()["message"]
