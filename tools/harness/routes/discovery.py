"""Search, browse, statistics and OAI-PMH."""

from harness.client import Json
from harness.routes.case import ANYONE, ENTITLED, Case
from harness.world import World

FIRST_PAGE = {"number": 0, "size": 10, "totalElements": 0, "totalPages": 0}
SEARCH_EVENT = {"query": "bees", "page": FIRST_PAGE, "sort": {"by": "score", "order": "desc"}}


def view_of_the_item(world: World) -> Json:
    return {"targetId": world["item"], "targetType": "item"}


CASES = [
    # Browse
    Case("GET /api/discover/browses", ANYONE),
    Case("GET /api/discover/browses/search/byFields", ANYONE, query="fields=dc.contributor.author"),
    Case("GET /api/discover/browses/{id}", ANYONE, query="fields=dc.contributor.author", ids={"id": "author"}),
    Case(
        "GET /api/discover/browses/{id}/entries", ENTITLED, query="scope={collection_with_file}", ids={"id": "author"}
    ),
    Case("GET /api/discover/browses/{id}/items", ENTITLED, query="scope={collection_with_file}", ids={"id": "title"}),
    # Search
    Case("GET /api/discover", ANYONE),
    Case("GET /api/discover/facets", ANYONE),
    Case("GET /api/discover/search", ANYONE),
    Case("GET /api/discover/search/facets", ENTITLED, query="scope={collection_with_file}"),
    Case("GET /api/discover/search/objects", ENTITLED, query="scope={collection_with_file}"),
    Case("GET /api/discover/facets/{id}", ENTITLED, query="scope={collection_with_file}", ids={"id": "author"}),
    # Statistics
    Case("GET /api/statistics", ANYONE),
    Case("POST /api/statistics/searchevents", ANYONE, json=SEARCH_EVENT),
    Case("GET /api/statistics/usagereports/search/object", ENTITLED, query="uri={item_uri}"),
    Case("POST /api/statistics/viewevents", ENTITLED, json=view_of_the_item),
    Case("GET /api/statistics/usagereports/{id}", ENTITLED, query="uri={item_uri}", ids={"id": "{item}_TotalVisits"}),
    # OAI-PMH
    Case("GET /api/config/harvestermetadata", ANYONE),
    Case("GET /oai/request", ANYONE, query="verb=ListRecords&metadataPrefix=dim"),
    Case("POST /oai/request", ANYONE, query="verb=ListRecords&metadataPrefix=dim", status=200),
]
