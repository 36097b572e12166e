"""The trash, and erasures."""

from harness.client import Json
from harness.routes.case import ENTITLED, Case
from harness.world import World


def erasure_of_the_item(world: World) -> Json:
    """A sweep holds a read of the database open, which a scrub would wait for."""
    return {"object": world["item"], "withVersions": True, "skipScrub": True}


CASES = [
    Case("GET /api/system/trash", ENTITLED, query="type=item&query=item&of={deleted_item}"),
    Case("GET /api/system/trash/{id}", ENTITLED, ids={"id": "{deleted_item}"}),
    Case("DELETE /api/system/trash/{id}", ENTITLED, ids={"id": "{deleted_item}"}),
    Case("POST /api/system/trash/{id}/restore", ENTITLED, ids={"id": "{deleted_item}"}, status=200),
    Case("POST /api/system/erasures", ENTITLED, json=erasure_of_the_item, status=200),
]
