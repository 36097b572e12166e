"""The steps of a deposit and its review, as a client takes them."""

from harness.client import Client, Json, op

DRAFTS = "submission/workspaceitems"
IN_REVIEW = "workflow/workflowitems"
POOL = "workflow/pooltasks"
CLAIMED = "workflow/claimedtasks"
FORM = "/sections/traditionalpageone"
FILES = "/sections/upload/files"
# Grants the deposit licence.
GRANT = op("add", "/sections/license/granted", True)


def typed(field: str, *texts: str, form: str = FORM) -> Json:
    """The patch operation that types these values into a field of a form."""
    return op("add", f"{form}/{field}", [{"value": text} for text in texts])


def new_draft(client: Client, collection: Json) -> Json:
    return client.create(DRAFTS, owningCollection=collection["id"])


def attach(client: Client, draft: Json, name: str = "thesis.pdf", content: bytes = b"the work") -> Json:
    """Uploads a file to a draft."""
    return client.expect(201, "POST", draft, files={"file": (name, content)})


def required(title: str) -> list[Json]:
    """The patch operations that fill the required fields and grant the licence."""
    return [typed("dc.title", title), typed("dc.date.issued", "2024"), typed("dc.type", "Thesis"), GRANT]


def complete_draft(client: Client, collection: Json, *more: Json, title: str = "Bees") -> Json:
    """A draft that is ready to deposit: it has a file, the required fields and the licence."""
    return client.patch(attach(client, new_draft(client, collection)), *required(title), *more)


def deposit(client: Client, draft: Json, status: int = 201) -> Json:
    """Submits a draft, to review or straight to the archive."""
    return client.expect(status, "POST", IN_REVIEW, uris=[draft])


def task_on(client: Client, item: Json, family: str = POOL) -> Json:
    """The client's review task for an item, from the pool or among its claimed tasks."""
    return client.get(f"{family}/search/findByItem", uuid=item["id"])


def claim(client: Client, item: Json) -> Json:
    """Takes an item's review task from the pool."""
    return client.expect(201, "POST", CLAIMED, uris=[task_on(client, item)])


def decide(client: Client, task: Json, option: str = "approve", status: int = 204, **fields: str) -> None:
    """Ends a claimed task with an option such as `approve` or `reject`."""
    client.expect(status, "POST", task, data={f"submit_{option}": "true"} | fields)
