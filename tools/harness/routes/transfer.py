"""The API behind imports, exports and backups."""

from harness.builder import PASSWORD
from harness.client import Json
from harness.routes.case import ENTITLED, Case
from harness.world import (
    CONTENT,
    CONTENT_MD5,
    World,
    new_edits,
    new_entries,
    new_records,
)


def login_of_the_person(world: World) -> Json:
    return {"email": world.get("eperson")["email"], "password": PASSWORD}


CASES = [
    Case("GET /api/transfer", ENTITLED, query="source=x&after=0&of={item}"),
    Case("POST /api/transfer/accounts", ENTITLED, json=login_of_the_person, status=200),
    Case("POST /api/transfer/handleurls", ENTITLED, query="after=0&oldUrl=https://old.example.org/handle", status=200),
    Case("GET /api/transfer/audit", ENTITLED, query="source=x&after=0&of={item}"),
    Case("POST /api/transfer/audit", ENTITLED, json=new_entries, status=204),
    Case("GET /api/transfer/changes", ENTITLED, query="source=x&after=0&of={item}"),
    Case("POST /api/transfer/checks", ENTITLED, query="after=1099511627776", status=200),
    Case("POST /api/transfer/contents/missing", ENTITLED, json=[{"id": CONTENT, "size": 1, "md5": "0"}], status=200),
    Case("GET /api/transfer/damage", ENTITLED, query="source=x&after=0&of={item}"),
    Case("POST /api/transfer/edits", ENTITLED, json=new_edits, status=200),
    Case("GET /api/transfer/items", ENTITLED, query="source=x&after=0&scope={item}"),
    Case("GET /api/transfer/origins", ENTITLED, query="source=x&after=0&of={item}"),
    Case("PUT /api/transfer/pieces/{id}", ENTITLED, query="number=0", ids={"id": CONTENT}, json=[{}], status=204),
    Case("POST /api/transfer/presence", ENTITLED, query="source=x", json=lambda world: [world["item"]], status=200),
    Case("GET /api/transfer/records/{id}", ENTITLED, ids={"id": "{item}"}),
    Case("GET /api/transfer/settings", ENTITLED),
    Case("POST /api/transfer/records", ENTITLED, query="source=x", json=new_records, status=200),
    Case("GET /api/transfer/contents/{id}", ENTITLED, ids={"id": "{transfer}"}),
    Case(
        "PUT /api/transfer/contents/{id}",
        ENTITLED,
        query=f"md5={CONTENT_MD5}",
        ids={"id": CONTENT},
        json={},
        status=204,
    ),
]
