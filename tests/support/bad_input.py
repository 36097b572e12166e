"""Input that a server is unlikely to expect."""

from support import NOWHERE

TEXTS = [
    "",
    " ",
    "\0",
    "'",
    '"',
    "%",
    "_",
    "\\",
    "-1",
    "0",
    "9" * 30,
    "../..",
    "é" * 300,
    "🐝",
    "a.b.c.d",
    "{x}",
    NOWHERE,
]
JSON_VALUES = [None, True, -1, 2**70, 1.5, [], {}, [[]], [None], {"": None}, "x" * 70_000, *TEXTS]
NOT_UTF_8 = b"\xff\xfe{\0}\0"
# No route can use these: they are no JSON, are nested too deeply, or are `null`.
UNREADABLE_BODIES = [b"null", b"{", NOT_UTF_8, b"[" * 5000, b'{"a":' * 5000]
# A route whose fields are all optional may accept these.
HOLLOW_BODIES = [b"", b"[]", b"{}", b"[{}]", b'{"name":"\\ud800"}']


def damaged(rng, document):
    """A copy of a JSON document with one part, or the whole, replaced by one of JSON_VALUES."""
    has_parts = isinstance(document, dict | list) and len(document) > 0
    if not has_parts or rng.random() < 0.15:
        return rng.choice(JSON_VALUES)
    copy = document.copy()
    keys = list(copy) if isinstance(copy, dict) else range(len(copy))
    key = rng.choice(keys)
    copy[key] = damaged(rng, copy[key])
    return copy
