"""One valid request for every route, and who may make it. The sweeps and `make compare` work from this table."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from hashlib import md5

from harness.builder import PASSWORD, day, unique
from harness.client import Json, metadata, op
from harness.deposits import FILES, typed
from harness.servers import ROOT
from harness.tus import NEW_UPLOAD, TUS, piece_at
from harness.world import (
    AUTHOR,
    CONTENT,
    QUIET_ALERT,
    World,
    new_edits,
    new_entries,
    new_format,
    new_person,
    new_records,
    new_schema,
)

# The refusals that an anonymous caller and an outsider get.
Who = tuple[int | None, int | None]
ANYONE = (None, None)
LOGGED_IN = (401, None)
ENTITLED = (401, 403)
NOT_TOLD = (404, 404)


def declared(pages: bool = False) -> set[str]:
    """Every method and path in the route tables of the public pages, or else of all other components."""
    tables = (path for path in ROOT.glob("components/*/src/lib.rs") if (path.parts[-3] == "web") == pages)
    text = "".join(path.read_text() for path in tables)
    found = re.findall(r'Route::(get|post|put|patch|delete)(?:_streaming)?\(\s*"([^"]+)"', text)
    return {f"{method.upper()} {path}" for method, path in found}


@dataclass
class Case:
    """In `query` and `ids`, {name} is the id of that object of the world. A path's {id} is its family's object.

    No route reads the parameter `of`. It makes an object exist, so that a list is not empty.
    """

    route: str
    who: Who
    query: str = ""
    ids: dict[str, str] = field(default_factory=dict)
    json: Json | list[Json] | Callable[[World], object] | None = None
    uris: str = ""
    upload: bool = False
    form: str = ""
    properties: list[Json] | None = None
    headers: dict[str, str] = field(default_factory=dict)
    content: bytes = b""
    # The refusal that even an administrator gets.
    admin_gets: int | None = None

    def request(self, world: World) -> tuple[str, str, Json]:
        method, path = self.route.split()
        family = re.sub("(?<=ss)es$|s$", "", re.sub("ies$", "ys", (path.split("/") + [""] * 3)[3]))
        names = {"id": f"{{{family}}}", "role": "reviewer"} | self.ids
        path = re.sub(r"\{\*?(\w+)\}", lambda found: names[found[1]], path) + (f"?{self.query}" if self.query else "")
        options: Json = {"headers": self.headers} if self.headers else {}
        if self.content:
            options["data"] = self.content
        if self.json is not None:
            options["json"] = self.json(world) if callable(self.json) else self.json
        if self.uris:
            options["uris"] = [world.get(name) for name in self.uris.split()]
        if self.form:
            options["data"] = {self.form: "true"}
        if self.upload:
            options["files"] = {"file": ("a.png", b"bytes")}
        if self.properties is not None:
            options["files"] = {"properties": (None, json.dumps(self.properties))}
        return method, world.make.admin.server_url + path.format_map(world), options


NOTE = [op("add", "/metadata/dc.description/-", {"value": "noted"})]
SECTIONS = [
    typed("dc.contributor.author", "Sample, Ada"),
    op("add", f"{FILES}/0/accessConditions", [{"name": "embargo", "startDate": day(9)}]),
    op("add", f"{FILES}/0/metadata/dc.description", [{"value": "All of it"}]),
]
TITLED = {"metadata": metadata(dc_title="Title")}


def reads(who: Who, base: str, below: str, query: str = "", **ids: str) -> list[Case]:
    return [Case(f"GET /api/{base}/{name}".removesuffix("/."), who, query, ids) for name in below.split()]


def record(base: str, links: str, put: str = "") -> list[Case]:
    """Reading, changing and deleting an object, and following its links."""
    path = f"/api/{base}/{{id}}"
    changes = [Case(f"PATCH {path}", ENTITLED, json=NOTE), Case(f"DELETE {path}", ENTITLED)]
    changes += [Case(f"PUT {path}", ENTITLED, json=lambda world: world.get(put))] if put else []
    return reads(ENTITLED, f"{base}/{{id}}", f". {links}") + changes


def roles(kind: str, base: str, links: str) -> list[Case]:
    cases = []
    for link in links.split():
        path = f"/api/core/{base}/{{id}}/{link}"
        filled = {"id": f"{{{kind}_with_{link.split('/')[0]}}}"}
        cases += [Case(f"GET {path}", ENTITLED, ids=filled), Case(f"POST {path}", ENTITLED, json={})]
        cases += [Case(f"DELETE {path}", ENTITLED, ids=filled)]
    return cases


def submissions(base: str, item: str, links: str, editable: str) -> list[Case]:
    ids = {"id": f"{{{editable}}}"}
    return [
        *reads(ENTITLED, base, ". search/findBySubmitter", f"uuid={{admin}}&of={{{item}}}"),
        *reads(ENTITLED, base, "search/item", f"uuid={{{item}}}"),
        *reads(ENTITLED, f"{base}/{{id}}", f". collection item submissionDefinition submitter {links}"),
        Case(f"PATCH /api/{base}/{{id}}", ENTITLED, ids=ids, json=SECTIONS),
        Case(f"POST /api/{base}/{{id}}", ENTITLED, ids=ids, upload=True),
        Case(f"DELETE /api/{base}/{{id}}", ENTITLED),
    ]


def tasks(name: str, links: str) -> list[Case]:
    on_item = f"uuid={{reviewed_item}}&of={{{name}}}"
    return [
        *reads(ENTITLED, f"workflow/{name}s/{{id}}", f". step action workflowitem {links}"),
        *reads(ENTITLED, f"workflow/{name}s", "search/findByUser", f"uuid={{admin}}&of={{{name}}}"),
        *reads(ENTITLED, f"workflow/{name}s", "search/findAllByItem", on_item),
        *reads(LOGGED_IN, f"workflow/{name}s", "search/findByItem", on_item),
    ]


def registry(name: str, new: Json | Callable[[World], object], query: str = "") -> list[Case]:
    path = f"/api/core/{name}s"
    return [
        *reads(ANYONE, f"core/{name}s", ". {id}"),
        Case(f"POST {path}", ENTITLED, query, json=new),
        Case(f"PUT {path}/{{id}}", ENTITLED, json=lambda world: world.get(name)),
        Case(f"DELETE {path}/{{id}}", ENTITLED),
    ]


PRIMARY = "/api/core/bundles/{id}/primaryBitstream"
WITH_PRIMARY = {"id": "{bundle_with_primary}"}
SUBMITTABLE = " ".join(
    f"findSubmitAuthorized{by}" for by in ["", "ByCommunity", "ByEntityType", "ByCommunityAndEntityType"]
)
POLICIES = "/api/authz/resourcepolicies"
ALERTS = "/api/system/systemwidealerts"
RELATIONSHIPS = "/api/core/relationships"
SCRIPT = "/api/system/scripts/{id}/processes"
FIRST_PAGE = {"number": 0, "size": 10, "totalElements": 0, "totalPages": 0}
SEARCHED = {"query": "bees", "page": FIRST_PAGE, "sort": {"by": "score", "order": "desc"}}

UPLOAD = {"id": "{upload}"}

CASES = [
    *[Case(f"GET {path}", ANYONE) for path in ["/api", "/actuator", "/actuator/health", "/api/security/csrf"]],
    Case("GET /actuator/info", ENTITLED),
    *reads(ANYONE, "authn", ". status status/specialGroups status/eperson"),
    Case("POST /api/authn/login", LOGGED_IN),
    Case("POST /api/authn/logout", ANYONE),
    Case("POST /api/authn/shortlivedtokens", LOGGED_IN),
    Case("GET /api/authn/tokens", ENTITLED, "eperson={admin}"),
    Case(
        "POST /api/authn/tokens", LOGGED_IN, json=lambda _: {"name": unique("t"), "expiresInDays": 1, "readOnly": True}
    ),
    *[Case(f"{method} /api/authn/tokens/{{id}}", ENTITLED) for method in ["GET", "DELETE"]],
    *reads(ENTITLED, "audit/entries", "search/byObject", "uuid={item}"),
    Case("GET /api/audit/entries/{id}", ENTITLED),
    Case("POST /api/uploads", ENTITLED, "bundle={bundle}", headers=NEW_UPLOAD),
    *[Case(f"{method} /api/uploads/{{id}}", ENTITLED, ids=UPLOAD, headers=TUS) for method in ["GET", "DELETE"]],
    Case("PATCH /api/uploads/{id}", ENTITLED, ids=UPLOAD, headers=piece_at(0), content=b"bees"),
    Case("GET /api/core/items/{id}/zip", ENTITLED, "of={bitstream}"),
    Case("GET /api/pid/find", ENTITLED, "id={item_handle}"),
    Case("GET /api/dso/find", ENTITLED, "uuid={item}"),
    *reads(ANYONE, "core/sites", ". {id}"),
    Case("PATCH /api/core/sites/{id}", ENTITLED, json=NOTE),
    *reads(ANYONE, "core/communities", ". search/top"),
    Case("POST /api/core/communities", ENTITLED, "parent={community}", json=TITLED),
    *record("core/communities", "collections subcommunities parentCommunity logo", put="community"),
    *reads(LOGGED_IN, "core/communities/search", "findAdminAuthorized findEditAuthorized findAddAuthorized"),
    Case("POST /api/core/communities/{id}/logo", ENTITLED, upload=True),
    *roles("community", "communities", "adminGroup"),
    Case("GET /api/core/collections", ANYONE),
    Case("POST /api/core/collections", ENTITLED, "parent={community}", json=TITLED),
    *record("core/collections", "parentCommunity logo license mappedItems harvester", put="collection"),
    Case("GET /api/core/collections/{id}/defaultAccessConditions", ENTITLED),
    *reads(LOGGED_IN, "core/collections/search", "findAdminAuthorized findEditAuthorized"),
    *reads(ANYONE, "core/collections/search", SUBMITTABLE, "uuid={community}&entityType=none&query=Collection"),
    Case("POST /api/core/collections/{id}/logo", ENTITLED, upload=True),
    Case("PUT /api/core/collections/{id}/harvester", ENTITLED, json={"harvest_type": "NONE"}),
    *roles(
        "collection", "collections", "adminGroup submittersGroup itemReadGroup bitstreamReadGroup workflowGroups/{role}"
    ),
    Case("GET /api/core/collections/{id}/itemtemplate", ENTITLED, ids={"id": "{collection_with_template}"}),
    Case("POST /api/core/collections/{id}/itemtemplate", ENTITLED, json=TITLED),
    *record("core/itemtemplates", "templateItemOf"),
    Case("GET /api/config/harvestermetadata", ANYONE),
    Case("GET /api/config/properties/{name}", ANYONE, ids={"name": "handle.canonical.prefix"}),
    *reads(ANYONE, "core/entitytypes", ". {id} {id}/relationshiptypes search/findAllByAuthorizedCollection"),
    Case("GET /api/core/entitytypes/label/{label}", ANYONE, ids={"label": "Person"}),
    Case("GET /api/core/items", ENTITLED),
    Case("POST /api/core/items", ENTITLED, "owningCollection={collection}", json=TITLED | {"inArchive": True}),
    *record("core/items", "bundles owningCollection submitter", put="item"),
    *reads(
        ENTITLED,
        "core/items/{id}",
        "accessStatus identifiers mappedCollections relationships templateItemOf thumbnail version",
    ),
    Case("GET /api/core/items/search/findEditAuthorized", LOGGED_IN),
    Case("PUT /api/core/items/{id}/owningCollection", ENTITLED, "inheritPolicies=true", uris="other_collection"),
    Case("POST /api/core/items/{id}/mappedCollections", ENTITLED, uris="other_collection"),
    Case(
        "DELETE /api/core/items/{id}/mappedCollections/{collection}", ENTITLED, ids={"collection": "{other_collection}"}
    ),
    Case("POST /api/core/items/{id}/bundles", ENTITLED, json={"name": "TEXT"}),
    *record("core/bundles", "item bitstreams primaryBitstream"),
    Case("POST /api/core/bundles/{id}/bitstreams", ENTITLED, upload=True),
    Case(f"POST {PRIMARY}", ENTITLED, uris="bitstream"),
    Case(f"PUT {PRIMARY}", ENTITLED, ids=WITH_PRIMARY, uris="bitstream"),
    Case(f"DELETE {PRIMARY}", ENTITLED, ids=WITH_PRIMARY),
    *record("core/bitstreams", "content bundle format accessStatus thumbnail"),
    Case("PUT /api/core/bitstreams/{id}/bundle", ENTITLED, uris="other_bundle"),
    Case(
        "PATCH /api/core/bitstreams", ENTITLED, json=lambda world: [op("remove", f"/bitstreams/{world['bitstream']}")]
    ),
    Case(
        "GET /api/core/bitstreams/search/byItemHandle", ENTITLED, "handle={item_handle}&sequence=1&of={item_with_file}"
    ),
    Case("PUT /api/core/bitstreams/{id}/format", ENTITLED, uris="bitstreamformat"),
    *registry("metadataschema", new_schema),
    *registry("metadatafield", {"element": "b"}, "schemaId={metadataschema}"),
    *registry("bitstreamformat", new_format),
    *reads(ANYONE, "core/metadatafields", "{id}/schema search/byFieldName"),
    Case("GET /api/core/metadatafields/search/bySchema", ANYONE, "schema=dc"),
    Case("GET /api/eperson/epersons", ENTITLED),
    Case("POST /api/eperson/epersons", ENTITLED, json=new_person),
    Case("GET /api/eperson/epersons/search/byEmail", LOGGED_IN, "email=nobody@example.org"),
    Case("GET /api/eperson/epersons/search/byMetadata", ENTITLED, "query=a"),
    *record("eperson/epersons", "groups"),
    Case("GET /api/eperson/groups", ENTITLED),
    Case("POST /api/eperson/groups", ENTITLED, json=lambda _: {"name": unique("g")}),
    Case("GET /api/eperson/groups/search/byMetadata", ENTITLED, "query=a"),
    *record("eperson/groups", "epersons subgroups object"),
    *reads(ENTITLED, "eperson", "epersons/search/isNotMemberOf groups/search/isNotMemberOf", "query=a&group={group}"),
    Case(
        "POST /api/eperson/registrations",
        ANYONE,
        "accountRequestType=forgot",
        json=lambda _: {"email": new_person()["email"]},
    ),
    Case("GET /api/eperson/registrations/search/findByToken", NOT_TOLD, "token=guessed", admin_gets=404),
    Case("POST /api/eperson/groups/{id}/epersons", ENTITLED, uris="eperson"),
    Case("POST /api/eperson/groups/{id}/subgroups", ENTITLED, uris="other_group"),
    Case("DELETE /api/eperson/groups/{id}/epersons/{member}", ENTITLED, ids={"member": "{eperson}"}),
    Case("DELETE /api/eperson/groups/{id}/subgroups/{member}", ENTITLED, ids={"member": "{other_group}"}),
    Case(f"POST {POLICIES}", ENTITLED, "resource={item}&group={group}", json={"action": "READ"}),
    Case(f"GET {POLICIES}/search/resource", ENTITLED, "uuid={item}"),
    Case(f"GET {POLICIES}/search/eperson", ENTITLED, "uuid={eperson}"),
    Case(f"GET {POLICIES}/search/group", ENTITLED, "uuid={group}"),
    *reads(ENTITLED, "authz/resourcepolicies/{id}", ". eperson group resource"),
    Case(f"PATCH {POLICIES}/{{id}}", ENTITLED, json=[op("add", "/name", "Named")]),
    Case(f"DELETE {POLICIES}/{{id}}", ENTITLED),
    Case(f"PUT {POLICIES}/{{id}}/group", ENTITLED, uris="other_group"),
    Case(f"PUT {POLICIES}/{{id}}/eperson", ENTITLED, ids={"id": "{personal_policy}"}, uris="eperson"),
    *reads(ENTITLED, "authz/features", ". search/resourcetype", "type=core.item"),
    Case("GET /api/authz/features/{id}", ANYONE),
    Case("GET /api/authz/authorizations/search/object", ANYONE, "uri={item_uri}&feature=canDelete"),
    Case("GET /api/authz/authorizations/search/objects", ANYONE, "uuid={item}&type=core.items&feature=canDelete"),
    *reads(ENTITLED, "authz/authorizations/{id}", ". eperson feature object"),
    Case("POST /api/submission/workspaceitems", ENTITLED, "owningCollection={collection}", json={}),
    *submissions("submission/workspaceitems", "draft_item", "", "workspaceitem"),
    Case("POST /api/workflow/workflowitems", ENTITLED, uris="workspaceitem"),
    *tasks("pooltask", "eperson group"),
    *tasks("claimedtask", "owner"),
    *submissions("workflow/workflowitems", "reviewed_item", "step", "workflowitem_with_claim"),
    Case("POST /api/workflow/claimedtasks", ENTITLED, uris="pooltask"),
    Case("POST /api/workflow/claimedtasks/{id}", ENTITLED, form="submit_approve"),
    Case("DELETE /api/workflow/claimedtasks/{id}", ENTITLED),
    *reads(LOGGED_IN, "config/workflowdefinitions", ". {id} {id}/collections {id}/steps", id="defaultWorkflow"),
    *reads(LOGGED_IN, "config/workflowsteps", "{id} {id}/workflowactions", id="editstep"),
    *reads(LOGGED_IN, "config/workflowactions", "{id}", id="editaction"),
    *reads(
        ENTITLED,
        "config",
        "workflowdefinitions/search/findByCollection submissiondefinitions/search/findByCollection",
        "uuid={collection}",
    ),
    *reads(LOGGED_IN, "config/submissiondefinitions", ". {id} {id}/collections {id}/sections", id="traditional"),
    *reads(LOGGED_IN, "config/submissionsections", ". {id}", id="upload"),
    *reads(LOGGED_IN, "config/submissionforms", ". {id}", id="traditionalpageone"),
    *reads(LOGGED_IN, "config/submissionuploads", ". {id} {id}/metadata", id="upload"),
    *reads(LOGGED_IN, "config/submissionaccessoptions", "{id}", id="itemAccessConditions"),
    *reads(LOGGED_IN, "config/submissioncclicenses", ". {id}", id="standard"),
    *reads(LOGGED_IN, "config/submissioncclicenseUrls", "search/rightsByQuestions", "license=zero"),
    *reads(ANYONE, "submission/vocabularies", ". {id} {id}/entries"),
    *reads(
        ENTITLED,
        "submission/vocabularies",
        "search/byMetadataAndCollection",
        "metadata=dc.type&collection={collection}",
    ),
    *reads(
        ANYONE, "submission/vocabularyEntryDetails", "search/top {id} {id}/parent {id}/children", "vocabulary={tree}"
    ),
    *reads(
        ANYONE,
        "integration/externalsources",
        ". search/findByEntityType {id} {id}/entityTypes",
        "entityType=Person",
        id="orcid",
    ),
    *reads(
        LOGGED_IN,
        "integration/externalsources/{id}",
        "entries entryValues/{*entry}",
        "query=bees",
        id="pubmed",
        entry="900010",
    ),
    Case("GET /api/core/entitytypes/search/findAllByAuthorizedExternalSource", ANYONE),
    *reads(ANYONE, "discover", ". search facets browses"),
    *reads(
        ENTITLED, "discover", "search/objects search/facets facets/{id}", "scope={collection_with_file}", id="author"
    ),
    *reads(ANYONE, "discover/browses", "{id} search/byFields", "fields=dc.contributor.author", id="author"),
    *reads(ENTITLED, "discover/browses/{id}", "entries", "scope={collection_with_file}", id="author"),
    *reads(ENTITLED, "discover/browses/{id}", "items", "scope={collection_with_file}", id="title"),
    Case("GET /api/statistics", ANYONE),
    Case("POST /api/statistics/viewevents", ENTITLED, json=lambda w: {"targetId": w["item"], "targetType": "item"}),
    Case("POST /api/statistics/searchevents", ANYONE, json=SEARCHED),
    *reads(ENTITLED, "statistics/usagereports", "search/object {id}", "uri={item_uri}", id="{item}_TotalVisits"),
    Case(f"GET {ALERTS}", ENTITLED, "of={systemwidealert}"),
    Case(f"GET {ALERTS}/search/active", ANYONE),
    Case(f"GET {ALERTS}/{{id}}", NOT_TOLD),
    Case(f"PUT {ALERTS}/{{id}}", ENTITLED, json=QUIET_ALERT),
    Case(f"POST {ALERTS}", ENTITLED, json=lambda world: world.get("systemwidealert"), admin_gets=400),
    Case("GET /actuator/prometheus", ENTITLED),
    Case("GET /api/system/jobs", ENTITLED),
    Case("POST /api/system/jobs/run", ENTITLED),
    *[Case(f"POST /api/system/jobs/{path}", ENTITLED) for path in ["retry", "harvests/run", "media/run", "fixity/run"]],
    *reads(ENTITLED, "transfer", ". changes items origins damage audit", "source=x&after=0&scope={item}"),
    Case("POST /api/transfer/records", ENTITLED, "source=x", json=new_records),
    Case("POST /api/transfer/audit", ENTITLED, json=new_entries),
    Case("POST /api/transfer/edits", ENTITLED, json=new_edits),
    Case("POST /api/transfer/contents/missing", ENTITLED, json=[{"id": CONTENT, "size": 1, "md5": "0"}]),
    Case("GET /api/transfer/contents/{id}", ENTITLED, ids={"id": "{transfer}"}),
    Case("PUT /api/transfer/contents/{id}", ENTITLED, f"md5={md5(b'{}').hexdigest()}", {"id": CONTENT}, json={}),
    Case("POST /api/transfer/checks", ENTITLED, f"after={2**40}"),
    Case(
        "POST /api/transfer/accounts",
        ENTITLED,
        json=lambda world: {"email": world.get("eperson")["email"], "password": PASSWORD},
    ),
    Case("GET /api/system/scripts", LOGGED_IN),
    *reads(ENTITLED, "system/scripts", "{id}", id="harvest"),
    Case(f"POST {SCRIPT}", ENTITLED, ids={"id": "filter-media"}, properties=[{"name": "-f"}]),
    *reads(ENTITLED, "system/processes", ". search/byProperty", "processStatus=COMPLETED&of={process}"),
    Case("GET /api/system/processes/search/own", LOGGED_IN),
    *reads(ENTITLED, "system/processes/{id}", ". output files filetypes files/{type}", type="script_output"),
    Case("DELETE /api/system/processes/{id}", ENTITLED),
    *reads(ANYONE, "core/relationshiptypes", ". {id} search/byEntityType", "type=Person"),
    Case(f"GET {RELATIONSHIPS}", ANYONE, "of={relationship}"),
    Case(f"POST {RELATIONSHIPS}", ENTITLED, "relationshipType={author_type}", uris="publication author"),
    Case(f"GET {RELATIONSHIPS}/search/byLabel", ENTITLED, f"label={AUTHOR}&dso={{publication}}&of={{relationship}}"),
    Case(
        f"GET {RELATIONSHIPS}/search/byItemsAndType",
        ANYONE,
        f"relationshipLabel={AUTHOR}&" + "typeId={author_type}&focusItem={publication}&relatedItem={author}",
    ),
    *reads(ENTITLED, "core/relationships/{id}", ". relationshipType"),
    Case(f"PUT {RELATIONSHIPS}/{{id}}", ENTITLED, json={"leftPlace": 0, "rightwardValue": "A., B."}),
    Case(f"PUT {RELATIONSHIPS}/{{id}}/leftItem", ENTITLED, uris="other_publication"),
    Case(f"PUT {RELATIONSHIPS}/{{id}}/rightItem", ENTITLED, uris="other_author"),
    Case(f"DELETE {RELATIONSHIPS}/{{id}}", ENTITLED, "copyVirtualMetadata=all"),
    Case("POST /api/versioning/versions", ENTITLED, "summary=Mended", uris="item"),
    *reads(ENTITLED, "versioning/versions/{id}", ". item versionhistory"),
    Case("PATCH /api/versioning/versions/{id}", ENTITLED, json=[op("replace", "/summary", "Mended")]),
    *reads(ANYONE, "versioning/versionhistories/{id}", ". versions"),
    Case("GET /api/versioning/versionhistories/{id}/draftVersion", ENTITLED),
    Case("POST /api/pid/identifiers", ENTITLED, "type=doi", uris="item"),
    Case("GET /api/pid/identifiers/search/findByItem", ENTITLED, "uuid={item}"),
    *[Case(f"{method} /oai/request", ANYONE, "verb=ListRecords&metadataPrefix=dim") for method in ["GET", "POST"]],
]
