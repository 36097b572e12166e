"""Deposits in review, and the tasks of their reviewers."""

from harness.routes.case import ENTITLED, FILL_IN_SECTIONS, LOGGED_IN, Case

CASES = [
    # Items in review
    Case("GET /api/workflow/workflowitems", ENTITLED, query="of={reviewed_item}"),
    Case("POST /api/workflow/workflowitems", ENTITLED, uris=["workspaceitem"]),
    Case("GET /api/workflow/workflowitems/search/findBySubmitter", ENTITLED, query="uuid={admin}&of={reviewed_item}"),
    Case("GET /api/workflow/workflowitems/search/item", ENTITLED, query="uuid={reviewed_item}"),
    Case("GET /api/workflow/workflowitems/{id}", ENTITLED),
    Case("POST /api/workflow/workflowitems/{id}", ENTITLED, ids={"id": "{workflowitem_with_claim}"}, upload=True),
    Case(
        "PATCH /api/workflow/workflowitems/{id}",
        ENTITLED,
        ids={"id": "{workflowitem_with_claim}"},
        json=FILL_IN_SECTIONS,
    ),
    Case("DELETE /api/workflow/workflowitems/{id}", ENTITLED),
    Case("GET /api/workflow/workflowitems/{id}/collection", ENTITLED),
    Case("GET /api/workflow/workflowitems/{id}/item", ENTITLED),
    Case("GET /api/workflow/workflowitems/{id}/step", ENTITLED),
    Case("GET /api/workflow/workflowitems/{id}/submissionDefinition", ENTITLED),
    Case("GET /api/workflow/workflowitems/{id}/submitter", ENTITLED),
    # Tasks in the pool
    Case("GET /api/workflow/pooltasks/search/findAllByItem", ENTITLED, query="uuid={reviewed_item}&of={pooltask}"),
    Case(
        "GET /api/workflow/pooltasks/search/findByItem",
        LOGGED_IN,
        query="uuid={reviewed_item}&of={pooltask}",
        outsider_gets=204,
    ),
    Case("GET /api/workflow/pooltasks/search/findByUser", ENTITLED, query="uuid={admin}&of={pooltask}"),
    Case("GET /api/workflow/pooltasks/{id}", ENTITLED),
    Case("GET /api/workflow/pooltasks/{id}/action", ENTITLED),
    Case("GET /api/workflow/pooltasks/{id}/eperson", ENTITLED, status=204),
    Case("GET /api/workflow/pooltasks/{id}/group", ENTITLED),
    Case("GET /api/workflow/pooltasks/{id}/step", ENTITLED),
    Case("GET /api/workflow/pooltasks/{id}/workflowitem", ENTITLED),
    # Claimed tasks
    Case("POST /api/workflow/claimedtasks", ENTITLED, uris=["pooltask"]),
    Case(
        "GET /api/workflow/claimedtasks/search/findAllByItem", ENTITLED, query="uuid={reviewed_item}&of={claimedtask}"
    ),
    Case(
        "GET /api/workflow/claimedtasks/search/findByItem",
        LOGGED_IN,
        query="uuid={reviewed_item}&of={claimedtask}",
        outsider_gets=204,
    ),
    Case("GET /api/workflow/claimedtasks/search/findByUser", ENTITLED, query="uuid={admin}&of={claimedtask}"),
    Case("GET /api/workflow/claimedtasks/{id}", ENTITLED),
    Case("POST /api/workflow/claimedtasks/{id}", ENTITLED, form="submit_approve", status=204),
    Case("DELETE /api/workflow/claimedtasks/{id}", ENTITLED),
    Case("GET /api/workflow/claimedtasks/{id}/action", ENTITLED),
    Case("GET /api/workflow/claimedtasks/{id}/owner", ENTITLED),
    Case("GET /api/workflow/claimedtasks/{id}/step", ENTITLED),
    Case("GET /api/workflow/claimedtasks/{id}/workflowitem", ENTITLED),
    # The steps of a review
    Case("GET /api/config/workflowdefinitions", LOGGED_IN),
    Case("GET /api/config/workflowdefinitions/search/findByCollection", ENTITLED, query="uuid={collection}"),
    Case("GET /api/config/workflowactions/{id}", LOGGED_IN, ids={"id": "editaction"}),
    Case("GET /api/config/workflowdefinitions/{id}", LOGGED_IN, ids={"id": "defaultWorkflow"}),
    Case("GET /api/config/workflowdefinitions/{id}/collections", LOGGED_IN, ids={"id": "defaultWorkflow"}),
    Case("GET /api/config/workflowdefinitions/{id}/steps", LOGGED_IN, ids={"id": "defaultWorkflow"}),
    Case("GET /api/config/workflowsteps/{id}", LOGGED_IN, ids={"id": "editstep"}),
    Case("GET /api/config/workflowsteps/{id}/workflowactions", LOGGED_IN, ids={"id": "editstep"}),
]
