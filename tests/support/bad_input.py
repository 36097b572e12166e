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
