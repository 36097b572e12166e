"""Logins, API tokens, people and groups."""

from harness.builder import unique
from harness.client import Json
from harness.routes.case import ADD_A_NOTE, ANYONE, ENTITLED, LOGGED_IN, NOT_TOLD, Case
from harness.world import (
    World,
    new_person,
)


def new_token_terms(_: World) -> Json:
    return {"name": unique("t"), "expiresInDays": 1, "readOnly": True}


def new_group(_: World) -> Json:
    return {"name": unique("g")}


def new_registration(_: World) -> Json:
    return {"email": new_person()["email"]}


CASES = [
    # Logins
    Case("GET /api/authn", ANYONE),
    Case("POST /api/authn/login", LOGGED_IN, status=200),
    Case("POST /api/authn/logout", ANYONE, status=204),
    Case("POST /api/authn/shortlivedtokens", LOGGED_IN, status=200),
    Case("GET /api/authn/status", ANYONE),
    Case("GET /api/authn/status/eperson", ANYONE, anonymous_gets=204),
    Case("GET /api/authn/status/specialGroups", ANYONE),
    Case("GET /api/security/csrf", ANYONE, status=204),
    # API tokens
    Case("GET /api/authn/tokens", ENTITLED, query="eperson={admin}"),
    Case("POST /api/authn/tokens", LOGGED_IN, json=new_token_terms),
    Case("GET /api/authn/tokens/{id}", ENTITLED),
    Case("DELETE /api/authn/tokens/{id}", ENTITLED),
    # People
    Case("GET /api/eperson/epersons", ENTITLED),
    Case("POST /api/eperson/epersons", ENTITLED, json=new_person),
    Case("GET /api/eperson/epersons/search/byEmail", LOGGED_IN, query="email=nobody@example.org", status=204),
    Case("GET /api/eperson/epersons/search/byMetadata", ENTITLED, query="query=a"),
    Case("GET /api/eperson/epersons/search/isNotMemberOf", ENTITLED, query="query=a&group={group}"),
    Case("GET /api/eperson/epersons/{id}", ENTITLED),
    Case("PATCH /api/eperson/epersons/{id}", ENTITLED, json=ADD_A_NOTE),
    Case("DELETE /api/eperson/epersons/{id}", ENTITLED),
    Case("GET /api/eperson/epersons/{id}/groups", ENTITLED),
    # Groups
    Case("GET /api/eperson/groups", ENTITLED),
    Case("POST /api/eperson/groups", ENTITLED, json=new_group),
    Case("GET /api/eperson/groups/search/byMetadata", ENTITLED, query="query=a"),
    Case("GET /api/eperson/groups/search/isNotMemberOf", ENTITLED, query="query=a&group={group}"),
    Case("GET /api/eperson/groups/{id}", ENTITLED),
    Case("PATCH /api/eperson/groups/{id}", ENTITLED, json=ADD_A_NOTE),
    Case("DELETE /api/eperson/groups/{id}", ENTITLED),
    Case("GET /api/eperson/groups/{id}/epersons", ENTITLED),
    Case("POST /api/eperson/groups/{id}/epersons", ENTITLED, uris=["eperson"], status=204),
    Case("DELETE /api/eperson/groups/{id}/epersons/{member}", ENTITLED, ids={"member": "{eperson}"}),
    Case("GET /api/eperson/groups/{id}/object", ENTITLED, status=204),
    Case("GET /api/eperson/groups/{id}/subgroups", ENTITLED),
    Case("POST /api/eperson/groups/{id}/subgroups", ENTITLED, uris=["other_group"], status=204),
    Case("DELETE /api/eperson/groups/{id}/subgroups/{member}", ENTITLED, ids={"member": "{other_group}"}),
    # Registrations
    Case("POST /api/eperson/registrations", ANYONE, query="accountRequestType=forgot", json=new_registration),
    Case("GET /api/eperson/registrations/search/findByToken", NOT_TOLD, query="token=guessed", admin_gets=404),
]
