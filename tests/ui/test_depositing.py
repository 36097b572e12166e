"""End-to-end tests of a deposit and its review."""

from harness import deposits
from harness.builder import day, unique
from harness.client import values
from support.documents import pdf
from support.search import hits, search


def test_a_submission_with_an_embargo(visit, make, anonymous):
    collection = make.collection()
    title = unique("Thesis")
    author = visit("/mydspace", make.user_in(collection, "submittersGroup"))
    page = author.page
    author.button("New submission").click()
    page.locator("ds-authorized-collection-selector").get_by_text(collection["name"]).click()
    author.sees("Describe")
    author.fill(dc_title=title, dc_date_issued_year="2024")
    page.locator("input[name='dc.type']").click()
    page.get_by_role("option", name="Thesis").click()
    page.locator("ds-dynamic-tag input").fill("lichens")
    page.locator("ds-dynamic-tag input").press("Enter")
    author.upload("thesis.pdf", pdf("Mine"), "application/pdf")
    author.is_told_of_success()
    author.button("Edit bitstream").click()
    page.locator(".modal select").first.select_option(label="embargo")
    page.get_by_placeholder("From", exact=True).fill(day(40))
    page.get_by_placeholder("From", exact=True).blur()
    author.screenshot()
    author.button("Save", ".modal").click()
    author.sees(f"embargo until {day(40)}")
    page.get_by_text("I confirm the license above").click()
    page.locator("button#deposit").click()
    author.sees("Your submissions", title, "Archived")
    [item] = hits(search(anonymous, title))
    assert values(item, "dc.type") == ["Thesis"]
    assert values(item, "dc.subject") == ["lichens"]
    assert anonymous.get(item, "accessStatus")["embargoDate"] == day(40)


def test_claim_and_approve(visit, make, anonymous):
    collection = make.collection()
    title = unique("Paper")
    author, editor = (make.user_in(collection, role) for role in ["submittersGroup", "workflowGroups/editor"])
    deposits.deposit(author, deposits.complete_draft(author, collection, title=title))
    deposits.complete_draft(author, collection, title="Not yet sent")
    visit("/mydspace", author).sees(title, "Not yet sent", "Workspace")
    reviewer = visit("/mydspace?configuration=workflow", editor)
    reviewer.sees(title)
    reviewer.page.locator("[data-test=claim-button]").click()
    reviewer.sees("Approve", "Reject")
    reviewer.page.locator("ds-claimed-task-actions-approve button").click()
    reviewer.sees("Approved")
    assert [item["inArchive"] for item in hits(search(anonymous, title))] == [True]
