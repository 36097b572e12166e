"""One valid request for every route, and who may make it.

The tests of refusals, bad input, backups and the audit trail work from this table, as does `make compare`.
The suite fails if a route has no case. Add a new route's case to the module of its subject:

    Case("POST /api/core/items/{id}/bundles", ENTITLED, json={"name": "TEXT"}),

`case.py` explains each field, and `harness/world.py` makes the objects that a case names.
"""

import re

from harness.routes import (
    access,
    accounts,
    containers,
    discovery,
    entities,
    files,
    items,
    operations,
    registries,
    review,
    submission,
    transfer,
    trash,
)
from harness.routes.case import Case
from harness.servers import ROOT

__all__ = ["CASES", "Case", "declared"]

CASES = [
    *accounts.CASES,
    *access.CASES,
    *containers.CASES,
    *items.CASES,
    *files.CASES,
    *registries.CASES,
    *entities.CASES,
    *submission.CASES,
    *review.CASES,
    *discovery.CASES,
    *operations.CASES,
    *transfer.CASES,
    *trash.CASES,
]

ROUTE_IN_RUST = re.compile(r'Route::(get|post|put|patch|delete)(?:_streaming)?\(\s*"([^"]+)"')


def declared(pages: bool = False) -> set[str]:
    """Every method and path in the components' route tables: those of the API, or those of the public pages."""
    routes = set()
    for table in ROOT.glob("components/*/src/lib.rs"):
        is_of_pages = table.parts[-3] == "web"
        if is_of_pages != pages:
            continue
        for method, path in ROUTE_IN_RUST.findall(table.read_text()):
            routes.add(f"{method.upper()} {path}")
    return routes
