"""Policies, and the features that they give."""

from harness.client import op
from harness.routes.case import ANYONE, ENTITLED, Case

CASES = [
    # Policies
    Case("POST /api/authz/resourcepolicies", ENTITLED, query="resource={item}&group={group}", json={"action": "READ"}),
    Case("GET /api/authz/resourcepolicies/search/eperson", ENTITLED, query="uuid={eperson}"),
    Case("GET /api/authz/resourcepolicies/search/group", ENTITLED, query="uuid={group}"),
    Case("GET /api/authz/resourcepolicies/search/resource", ENTITLED, query="uuid={item}"),
    Case("GET /api/authz/resourcepolicies/{id}", ENTITLED),
    Case("PATCH /api/authz/resourcepolicies/{id}", ENTITLED, json=[op("add", "/name", "Named")]),
    Case("DELETE /api/authz/resourcepolicies/{id}", ENTITLED),
    Case("GET /api/authz/resourcepolicies/{id}/eperson", ENTITLED, status=204),
    Case(
        "PUT /api/authz/resourcepolicies/{id}/eperson",
        ENTITLED,
        ids={"id": "{personal_policy}"},
        uris=["eperson"],
        status=204,
    ),
    Case("GET /api/authz/resourcepolicies/{id}/group", ENTITLED),
    Case("PUT /api/authz/resourcepolicies/{id}/group", ENTITLED, uris=["other_group"], status=204),
    Case("GET /api/authz/resourcepolicies/{id}/resource", ENTITLED),
    # Features
    Case("GET /api/authz/features", ENTITLED, query="type=core.item"),
    Case("GET /api/authz/features/search/resourcetype", ENTITLED, query="type=core.item"),
    Case("GET /api/authz/features/{id}", ANYONE),
    # Authorizations
    Case("GET /api/authz/authorizations/search/object", ANYONE, query="uri={item_uri}&feature=canDelete"),
    Case("GET /api/authz/authorizations/search/objects", ANYONE, query="uuid={item}&type=core.items&feature=canDelete"),
    Case("GET /api/authz/authorizations/{id}", ENTITLED),
    Case("GET /api/authz/authorizations/{id}/eperson", ENTITLED),
    Case("GET /api/authz/authorizations/{id}/feature", ENTITLED),
    Case("GET /api/authz/authorizations/{id}/object", ENTITLED),
]
