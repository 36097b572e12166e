"""Drafts, and the forms, vocabularies and sources that fill them."""

from harness.routes.case import ANYONE, ENTITLED, FILL_IN_SECTIONS, LOGGED_IN, Case

CASES = [
    # Drafts
    Case("GET /api/submission/workspaceitems", ENTITLED, query="of={draft_item}"),
    Case("POST /api/submission/workspaceitems", ENTITLED, query="owningCollection={collection}", json={}),
    Case("GET /api/submission/workspaceitems/search/findBySubmitter", ENTITLED, query="uuid={admin}&of={draft_item}"),
    Case("GET /api/submission/workspaceitems/search/item", ENTITLED, query="uuid={draft_item}"),
    Case("GET /api/submission/workspaceitems/{id}", ENTITLED),
    Case("POST /api/submission/workspaceitems/{id}", ENTITLED, ids={"id": "{workspaceitem}"}, upload=True),
    Case("PATCH /api/submission/workspaceitems/{id}", ENTITLED, ids={"id": "{workspaceitem}"}, json=FILL_IN_SECTIONS),
    Case("DELETE /api/submission/workspaceitems/{id}", ENTITLED),
    Case("GET /api/submission/workspaceitems/{id}/collection", ENTITLED),
    Case("GET /api/submission/workspaceitems/{id}/item", ENTITLED),
    Case("GET /api/submission/workspaceitems/{id}/submissionDefinition", ENTITLED),
    Case("GET /api/submission/workspaceitems/{id}/submitter", ENTITLED),
    # Forms
    Case("GET /api/config/submissioncclicenseUrls/search/rightsByQuestions", LOGGED_IN, query="license=zero"),
    Case("GET /api/config/submissioncclicenses", LOGGED_IN),
    Case("GET /api/config/submissiondefinitions", LOGGED_IN),
    Case("GET /api/config/submissiondefinitions/search/findByCollection", ENTITLED, query="uuid={collection}"),
    Case("GET /api/config/submissionforms", LOGGED_IN),
    Case("GET /api/config/submissionsections", LOGGED_IN),
    Case("GET /api/config/submissionuploads", LOGGED_IN),
    Case("GET /api/config/submissionaccessoptions/{id}", LOGGED_IN, ids={"id": "itemAccessConditions"}),
    Case("GET /api/config/submissioncclicenses/{id}", LOGGED_IN, ids={"id": "standard"}),
    Case("GET /api/config/submissiondefinitions/{id}", LOGGED_IN, ids={"id": "traditional"}),
    Case("GET /api/config/submissiondefinitions/{id}/collections", LOGGED_IN, ids={"id": "traditional"}),
    Case("GET /api/config/submissiondefinitions/{id}/sections", LOGGED_IN, ids={"id": "traditional"}),
    Case("GET /api/config/submissionforms/{id}", LOGGED_IN, ids={"id": "traditionalpageone"}),
    Case("GET /api/config/submissionsections/{id}", LOGGED_IN, ids={"id": "upload"}),
    Case("GET /api/config/submissionuploads/{id}", LOGGED_IN, ids={"id": "upload"}),
    Case("GET /api/config/submissionuploads/{id}/metadata", LOGGED_IN, ids={"id": "upload"}),
    # Vocabularies
    Case("GET /api/submission/vocabularies", ANYONE),
    Case(
        "GET /api/submission/vocabularies/search/byMetadataAndCollection",
        ENTITLED,
        query="metadata=dc.type&collection={collection}",
    ),
    Case("GET /api/submission/vocabularyEntryDetails/search/top", ANYONE, query="vocabulary={tree}"),
    Case("GET /api/submission/vocabularies/{id}", ANYONE),
    Case("GET /api/submission/vocabularies/{id}/entries", ANYONE),
    Case("GET /api/submission/vocabularyEntryDetails/{id}", ANYONE, query="vocabulary={tree}"),
    Case("GET /api/submission/vocabularyEntryDetails/{id}/children", ANYONE, query="vocabulary={tree}"),
    Case("GET /api/submission/vocabularyEntryDetails/{id}/parent", ANYONE, query="vocabulary={tree}", status=204),
    # External sources
    Case("GET /api/integration/externalsources", ANYONE, query="entityType=Person"),
    Case("GET /api/integration/externalsources/search/findByEntityType", ANYONE, query="entityType=Person"),
    Case("GET /api/integration/externalsources/{id}", ANYONE, query="entityType=Person", ids={"id": "orcid"}),
    Case(
        "GET /api/integration/externalsources/{id}/entityTypes", ANYONE, query="entityType=Person", ids={"id": "orcid"}
    ),
    Case("GET /api/integration/externalsources/{id}/entries", LOGGED_IN, query="query=bees", ids={"id": "pubmed"}),
    Case(
        "GET /api/integration/externalsources/{id}/entryValues/{*entry}",
        LOGGED_IN,
        query="query=bees",
        ids={"id": "pubmed", "entry": "900010"},
    ),
]
