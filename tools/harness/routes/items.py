"""Items, their versions and their identifiers."""

from harness.client import op
from harness.routes.case import ADD_A_NOTE, ANYONE, ENTITLED, LOGGED_IN, TITLED, Case, unchanged

CASES = [
    # Items
    Case("GET /api/core/items", ENTITLED),
    Case("POST /api/core/items", ENTITLED, query="owningCollection={collection}", json=TITLED | {"inArchive": True}),
    Case("GET /api/core/items/search/findEditAuthorized", LOGGED_IN),
    Case("GET /api/core/items/{id}", ENTITLED),
    Case("PUT /api/core/items/{id}", ENTITLED, json=unchanged("item")),
    Case("PATCH /api/core/items/{id}", ENTITLED, json=ADD_A_NOTE),
    Case("DELETE /api/core/items/{id}", ENTITLED),
    Case("GET /api/core/items/{id}/accessStatus", ENTITLED),
    Case("GET /api/core/items/{id}/bundles", ENTITLED),
    Case("POST /api/core/items/{id}/bundles", ENTITLED, json={"name": "TEXT"}),
    Case("GET /api/core/items/{id}/identifiers", ENTITLED),
    Case("GET /api/core/items/{id}/mappedCollections", ENTITLED),
    Case("POST /api/core/items/{id}/mappedCollections", ENTITLED, uris=["other_collection"], status=204),
    Case(
        "DELETE /api/core/items/{id}/mappedCollections/{collection}", ENTITLED, ids={"collection": "{other_collection}"}
    ),
    Case("GET /api/core/items/{id}/owningCollection", ENTITLED),
    Case(
        "PUT /api/core/items/{id}/owningCollection", ENTITLED, query="inheritPolicies=true", uris=["other_collection"]
    ),
    Case("GET /api/core/items/{id}/relationships", ENTITLED),
    Case("GET /api/core/items/{id}/submitter", ENTITLED),
    Case("GET /api/core/items/{id}/templateItemOf", ENTITLED, status=204),
    Case("GET /api/core/items/{id}/thumbnail", ENTITLED, status=204),
    Case("GET /api/core/items/{id}/version", ENTITLED, status=204),
    # Versions
    Case("POST /api/versioning/versions", ENTITLED, query="summary=Mended", uris=["item"]),
    Case("GET /api/versioning/versionhistories/{id}", ANYONE),
    Case("GET /api/versioning/versionhistories/{id}/draftVersion", ENTITLED),
    Case("GET /api/versioning/versionhistories/{id}/versions", ANYONE),
    Case("GET /api/versioning/versions/{id}", ENTITLED),
    Case("PATCH /api/versioning/versions/{id}", ENTITLED, json=[op("replace", "/summary", "Mended")]),
    Case("GET /api/versioning/versions/{id}/item", ENTITLED),
    Case("GET /api/versioning/versions/{id}/versionhistory", ENTITLED),
    # Identifiers
    Case("GET /api/dso/find", ENTITLED, query="uuid={item}", status=302),
    Case("GET /api/pid/find", ENTITLED, query="id={item_handle}", status=302),
    Case("POST /api/pid/identifiers", ENTITLED, query="type=doi", uris=["item"]),
    Case("GET /api/pid/identifiers/search/findByItem", ENTITLED, query="uuid={item}"),
]
