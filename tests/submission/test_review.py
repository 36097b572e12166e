"""Review: from the deposit to the archive, or back."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.builder import day
from harness.client import Client, ids, op, values
from harness.deposits import (
    CLAIMED,
    DRAFTS,
    FILES,
    FORM,
    IN_REVIEW,
    POOL,
    attach,
    claim,
    complete_draft,
    decide,
    deposit,
    task_on,
    typed,
)
from support import differs

ROLES = ["reviewer", "editor", "finaleditor"]


class Desk:
    """A collection with a submitter, and a person in each of the roles."""

    def __init__(self, make, roles=ROLES):
        self.collection = make.collection()
        self.author = make.user_in(self.collection, "submittersGroup")
        self.reviewers = [make.user_in(self.collection, f"workflowGroups/{role}") for role in roles]

    def deposited(self, *operations, **described):
        submission = deposit(self.author, complete_draft(self.author, self.collection, *operations, **described))
        return submission, self.author.get(submission, "item")


@pytest.fixture(scope="module")
def desk(make):
    return Desk(make)


def test_the_three_steps(admin, anonymous, desk):
    submission, item = desk.deposited()
    for reviewer, step in zip(desk.reviewers, ["review", "edit", "finaledit"], strict=True):
        assert admin.get(submission, "step")["id"] == f"{step}step"
        waiting = [other.status("GET", f"{POOL}/search/findByItem?uuid={item['id']}") for other in desk.reviewers]
        assert waiting == [200 if other is reviewer else 204 for other in desk.reviewers]
        task = claim(reviewer, item)
        assert task["_embedded"]["action"]["id"] == f"{step}action"
        assert task["id"] in ids(reviewer.all(f"{CLAIMED}/search/findByUser", uuid=reviewer.person["id"]))
        reviewer.patch(submission, typed("dc.title", step), status=422 if step == "review" else 200)
        decide(reviewer, task)
        decide(reviewer, task, status=404)
    assert anonymous.get(item)["name"] == "finaledit"
    assert admin.status("GET", submission) == 404
    notes = str(values(admin.get(item), "dc.description.provenance"))
    assert all(reviewer.person["email"] in notes for reviewer in desk.reviewers)


def test_a_rejection_returns_the_draft_with_its_reason(admin, desk):
    _, item = desk.deposited()
    reviewer = desk.reviewers[0]
    task = claim(reviewer, item)
    decide(reviewer, task, "reject", 422)
    decide(reviewer, task, "nothing", 422)
    decide(admin, task, status=403)
    decide(reviewer, task, "reject", reason="Too short")
    assert "Too short" in str(values(admin.get(item), "dc.description.provenance"))
    assert reviewer.status("GET", item) == 403
    draft = desk.author.patch(desk.author.get(f"{DRAFTS}/search/item", uuid=item["id"]), typed("dc.title", "Longer"))
    assert admin.get(deposit(desk.author, draft), "step")["id"] == "reviewstep"


def test_only_the_holder_of_a_task_edits(make):
    desk = Desk(make, ["finaleditor"])
    submission, item = desk.deposited()
    [editor] = desk.reviewers
    for client in [editor, desk.author]:
        client.patch(submission, typed("dc.title", "Early"), status=422)
    task = claim(editor, item)
    assert len(attach(editor, submission, "errata.txt")["sections"]["upload"]["files"]) == 2
    decide(editor, task, "reject", 422, reason="Not at this step")
    assert editor.patch(submission, op("remove", f"{FORM}/dc.title"))["errors"]


@differs("an editor cannot approve a record that they have left incomplete")
def test_an_incomplete_record_is_not_approved(make):
    desk = Desk(make, ["editor"])
    submission, item = desk.deposited()
    [editor] = desk.reviewers
    task = claim(editor, item)
    editor.patch(submission, op("remove", f"{FORM}/dc.title"))
    decide(editor, task, status=422)


def test_a_task_is_one_reviewers_until_it_is_returned(admin, user, make):
    desk = Desk(make, ["reviewer"])
    make.join(admin.get(desk.collection, "workflowGroups/reviewer"), user.person)
    submission, item = desk.deposited()
    [first] = desk.reviewers
    pooled = task_on(user, item)
    task = claim(first, item)
    user.expect(422, "POST", CLAIMED, uris=[pooled])
    assert [
        user.status(method, target) for method, target in [("GET", task), ("DELETE", task), ("GET", submission)]
    ] == [403] * 3
    assert user.all(f"{POOL}/search/findByUser", uuid=user.person["id"]) == []
    assert ids(admin.all(f"{CLAIMED}/search/findAllByItem", uuid=item["id"])) == [task["id"]]
    first.delete(task)
    decide(user, claim(user, item))


def test_a_role_with_tasks_stays(admin, make):
    desk = Desk(make, ["editor"])
    _, item = desk.deposited()
    admin.expect(422, "DELETE", desk.collection, "workflowGroups/editor")
    decide(desk.reviewers[0], claim(desk.reviewers[0], item))
    admin.delete(desk.collection, "workflowGroups/editor")


@differs("a task outlives its reviewer, and an empty group holds a deposit back")
def test_reviewers_come_and_go(admin, user, make):
    desk = Desk(make, ["reviewer"])
    _, item = desk.deposited()
    claim(desk.reviewers[0], item)
    admin.delete(desk.reviewers[0].person)
    desk.deposited()
    group = admin.get(desk.collection, "workflowGroups/reviewer")
    make.join(group, user.person)
    assert len(user.all(f"{POOL}/search/findByUser", uuid=user.person["id"])) == 2
    task = claim(user, item)
    admin.delete(group, f"epersons/{user.person['id']}")
    decide(user, task, status=403)


@pytest.mark.parametrize(("expunge", "status"), [("false", 200), ("true", 404)])
def test_an_administrator_ends_a_review(admin, desk, expunge, status):
    submission, item = desk.deposited()
    admin.expect(204, "DELETE", submission, params={"expunge": expunge})
    assert admin.status("GET", submission) == 404
    assert desk.author.status("GET", item) == status


@differs("chosen access begins in the archive, where DSpace opens a draft's file at once")
def test_nothing_opens_before_its_time(admin, anonymous, outsider, make):
    desk = Desk(make, ["reviewer", "editor"])
    reader = make.user()
    make.role(desk.collection, "bitstreamReadGroup", reader.person)
    colleague = make.user()
    reviewer, editor = desk.reviewers
    make.join(admin.get(desk.collection, "submittersGroup"), colleague.person)
    chosen = [[{"name": "openaccess"}], [{"name": "embargo", "startDate": day(30)}], []]
    draft = attach(desk.author, attach(desk.author, complete_draft(desk.author, desk.collection)))
    draft = desk.author.patch(
        draft, *(op("add", f"{FILES}/{place}/accessConditions", one) for place, one in enumerate(chosen))
    )
    item = desk.author.get(draft, "item")
    files = [file["url"] for file in draft["sections"]["upload"]["files"]]
    parts = [
        item,
        *admin.all(item, "bundles"),
        *files,
        *(url.removesuffix("/content") for url in files),
        draft["sections"]["license"]["url"],
    ]

    def only_for(submission, *readers):
        for client in [anonymous, outsider, colleague, reader, reviewer, editor, desk.author]:
            expected = 200 if client in readers else 403 if client.person else 401
            assert {client.status("GET", part) for part in [submission, *parts]} == {expected}
        assert anonymous.get(desk.collection)["archivedItemsCount"] == 0

    only_for(draft, desk.author)
    only_for(deposit(desk.author, draft), desk.author, reviewer)
    decide(reviewer, claim(reviewer, item), "reject", reason="Not yet")
    only_for(draft, desk.author)
    submission = deposit(desk.author, draft)
    decide(reviewer, claim(reviewer, item))
    only_for(submission, desk.author, editor)
    decide(editor, claim(editor, item))
    for client, expected in [(anonymous, [200, 401, 401]), (reader, [200, 403, 200]), (editor, [200, 403, 403])]:
        assert [client.status("GET", url) for url in files] == expected


def race(client, method, target, **options):
    def send(_):
        rival = Client(client.server_url)
        rival.session.headers["Authorization"] = client.session.headers["Authorization"]
        return rival.status(method, target, **options)

    with ThreadPoolExecutor(8) as pool:
        return sorted(pool.map(send, range(8)))


@differs("racing requests take effect once")
def test_races(admin, make):
    desk = Desk(make, ["reviewer"])
    draft = complete_draft(desk.author, desk.collection)
    [reviewer] = desk.reviewers
    item = admin.get(draft, "item")
    assert race(desk.author, "POST", IN_REVIEW, uris=[draft]) == [201] + [422] * 7
    assert race(reviewer, "POST", CLAIMED, uris=[task_on(reviewer, item)]) == [201] + [422] * 7
    assert (
        race(reviewer, "POST", task_on(reviewer, item, CLAIMED), data={"submit_approve": "true"}) == [204] + [404] * 7
    )
    assert len(values(admin.get(item), "dc.identifier.uri")) == 1


def test_people_are_told_by_mail(start, mail):
    server = start(**mail.variables())
    desk = Desk(server.builder(), ["reviewer"])
    _, item = desk.deposited(title="On {link}")
    [reviewer] = desk.reviewers
    decide(reviewer, claim(reviewer, item), "reject", reason="Too short")
    deposit(desk.author, desk.author.get(f"{DRAFTS}/search/item", uuid=item["id"]))
    decide(reviewer, claim(reviewer, item))
    server.work()
    assert [message["to"] for message in mail.messages] == [
        [reviewer.person["email"]],
        [desk.author.person["email"]],
    ] * 2
    assert all("On {link}" in message["text"] for message in mail.messages)
    assert "Too short" in mail.messages[1]["text"]
    assert f"/handle/{reviewer.get(item)['handle']}" in mail.messages[3]["text"]


def test_a_site_adds_a_step_and_a_role(start):
    text = """
        workflows = [{ name = "no", steps = [] }, { name = "own", steps = ["assign"], collections = ["123456789/2"] }]
        steps = [{ id = "assign", role = "reviewmanagers", action = "assignaction" }]
    """
    make = start(config={"workflows.toml": text}).builder()
    desk = Desk(make, ["reviewmanagers"])
    assert [link["name"] for link in desk.collection["_links"]["workflowGroups"]] == ["reviewmanagers"]
    assert make.collection()["_links"]["workflowGroups"] == []
    workflow = make.admin.get("config/workflowdefinitions/search/findByCollection", uuid=desk.collection["id"])
    assert ids(make.admin.all(workflow, "collections")) == [desk.collection["id"]]
    task = claim(desk.reviewers[0], desk.deposited()[1])
    assert task["_embedded"]["action"]["options"] == ["submit_approve", "return_to_pool"]
