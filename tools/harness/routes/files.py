"""Bundles, files and uploads."""

from harness.client import Json, op
from harness.routes.case import ADD_A_NOTE, ENTITLED, Case
from harness.tus import NEW_UPLOAD, TUS, piece_at
from harness.world import World


def removal_of_the_file(world: World) -> list[Json]:
    return [op("remove", f"/bitstreams/{world['bitstream']}")]


CASES = [
    # Bundles
    Case("GET /api/core/bundles/{id}", ENTITLED),
    Case("PATCH /api/core/bundles/{id}", ENTITLED, json=ADD_A_NOTE),
    Case("DELETE /api/core/bundles/{id}", ENTITLED),
    Case("GET /api/core/bundles/{id}/bitstreams", ENTITLED),
    Case("POST /api/core/bundles/{id}/bitstreams", ENTITLED, upload=True),
    Case("GET /api/core/bundles/{id}/item", ENTITLED),
    Case("GET /api/core/bundles/{id}/primaryBitstream", ENTITLED, status=204),
    Case("POST /api/core/bundles/{id}/primaryBitstream", ENTITLED, uris=["bitstream"]),
    Case(
        "PUT /api/core/bundles/{id}/primaryBitstream", ENTITLED, ids={"id": "{bundle_with_primary}"}, uris=["bitstream"]
    ),
    Case("DELETE /api/core/bundles/{id}/primaryBitstream", ENTITLED, ids={"id": "{bundle_with_primary}"}),
    # Bitstreams
    Case("PATCH /api/core/bitstreams", ENTITLED, json=removal_of_the_file, status=204),
    Case(
        "GET /api/core/bitstreams/search/byItemHandle",
        ENTITLED,
        query="handle={item_handle}&sequence=1&of={item_with_file}",
    ),
    Case("GET /api/core/bitstreams/{id}", ENTITLED),
    Case("PATCH /api/core/bitstreams/{id}", ENTITLED, json=ADD_A_NOTE),
    Case("DELETE /api/core/bitstreams/{id}", ENTITLED),
    Case("GET /api/core/bitstreams/{id}/accessStatus", ENTITLED),
    Case("GET /api/core/bitstreams/{id}/bundle", ENTITLED),
    Case("PUT /api/core/bitstreams/{id}/bundle", ENTITLED, uris=["other_bundle"]),
    Case("GET /api/core/bitstreams/{id}/content", ENTITLED),
    Case("GET /api/core/bitstreams/{id}/format", ENTITLED),
    Case("PUT /api/core/bitstreams/{id}/format", ENTITLED, uris=["bitstreamformat"]),
    Case("GET /api/core/bitstreams/{id}/thumbnail", ENTITLED, status=204),
    # Resumable uploads
    Case("POST /api/uploads", ENTITLED, query="bundle={bundle}", headers=NEW_UPLOAD),
    Case("GET /api/uploads/{id}", ENTITLED, ids={"id": "{upload}"}, headers=TUS),
    Case("PATCH /api/uploads/{id}", ENTITLED, ids={"id": "{upload}"}, content=b"bees", headers=piece_at(0), status=204),
    Case("DELETE /api/uploads/{id}", ENTITLED, ids={"id": "{upload}"}, headers=TUS),
    # An item's files as one zip
    Case("GET /api/core/items/{id}/zip", ENTITLED, query="of={bitstream}"),
]
