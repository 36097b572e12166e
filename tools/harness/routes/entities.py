"""Entity types and relationships."""

from harness.routes.case import ANYONE, ENTITLED, Case

CASES = [
    # Entity types
    Case("GET /api/core/entitytypes", ANYONE),
    Case("GET /api/core/entitytypes/search/findAllByAuthorizedCollection", ANYONE),
    Case("GET /api/core/entitytypes/search/findAllByAuthorizedExternalSource", ANYONE),
    Case("GET /api/core/entitytypes/label/{label}", ANYONE, ids={"label": "Person"}),
    Case("GET /api/core/entitytypes/{id}", ANYONE),
    Case("GET /api/core/entitytypes/{id}/relationshiptypes", ANYONE),
    # Relationship types
    Case("GET /api/core/relationshiptypes", ANYONE, query="type=Person"),
    Case("GET /api/core/relationshiptypes/search/byEntityType", ANYONE, query="type=Person"),
    Case("GET /api/core/relationshiptypes/{id}", ANYONE, query="type=Person"),
    # Relationships
    Case("GET /api/core/relationships", ANYONE, query="of={relationship}"),
    Case(
        "POST /api/core/relationships", ENTITLED, query="relationshipType={author_type}", uris=["publication", "author"]
    ),
    Case(
        "GET /api/core/relationships/search/byItemsAndType",
        ANYONE,
        query="relationshipLabel=isAuthorOfPublication&typeId={author_type}&focusItem={publication}&relatedItem={author}",
    ),
    Case(
        "GET /api/core/relationships/search/byLabel",
        ENTITLED,
        query="label=isAuthorOfPublication&dso={publication}&of={relationship}",
    ),
    Case("GET /api/core/relationships/{id}", ENTITLED),
    Case("PUT /api/core/relationships/{id}", ENTITLED, json={"leftPlace": 0, "rightwardValue": "A., B."}),
    Case("DELETE /api/core/relationships/{id}", ENTITLED, query="copyVirtualMetadata=all"),
    Case("PUT /api/core/relationships/{id}/leftItem", ENTITLED, uris=["other_publication"]),
    Case("GET /api/core/relationships/{id}/relationshipType", ENTITLED),
    Case("PUT /api/core/relationships/{id}/rightItem", ENTITLED, uris=["other_author"]),
]
