"""End-to-end tests of entities, versions, DOIs, harvests and processes. The server must run its jobs."""

import pytest

from harness import deposits
from harness.builder import unique
from harness.client import ids, values
from harness.world import AUTHOR
from support import eventually
from support.documents import picture, report
from support.records import archived
from support.search import hits, search


def test_entity_pages(visit, make):
    work = make.entity("Publication", dc_contributor_author="Plain, Pat")
    family = unique("Eze")
    author = make.entity("Person", person_familyName=family, person_givenName="Ada")
    project = make.entity("Project")
    make.relate(work, AUTHOR, author)
    make.relate(work, "isProjectOfPublication", project)
    reader = visit(f"/entities/publication/{work['id']}")
    reader.sees("Plain, Pat", f"{family}, Ada", project["name"])
    reader.follow(f"{family}, Ada")
    reader.sees(work["name"])


def test_relating_and_deleting_with_a_copy(visit, make, admin):
    work = make.entity("Publication")
    family = unique("Eze")
    author = make.entity("Person", person_familyName=family)
    editor = visit(f"/items/{work['id']}/edit/relationships", admin)
    editor.button("Add", "ds-edit-relationship-list").click()
    editor.page.locator(".modal [data-test=search-box]").fill(family)
    editor.page.locator(".modal [data-test=search-button]").click()
    editor.sees("1 - 1 of 1")
    editor.page.locator(".modal ds-selectable-list-item-control input").check()
    editor.page.locator(".modal button.submit").click()
    assert eventually(lambda: values(admin.get(work), "dc.contributor.author") == [family], 20)
    editor.sees(family)
    editor.open(f"/items/{author['id']}/edit/delete")
    editor.page.locator("ds-item-delete input[type=checkbox]").first.check()
    editor.page.locator("button.perform-action").click()
    editor.is_told_of_success()
    assert [(one["value"], one["authority"]) for one in admin.get(work)["metadata"]["dc.contributor.author"]] == [
        (family, None)
    ]


def test_looking_up_an_author_in_a_submission(visit, make):
    collection = make.collection(dspace_entity_type="Publication")
    family = unique("Eze")
    make.entity("Person", person_familyName=family)
    depositor = make.user_in(collection, "submittersGroup")
    draft = deposits.complete_draft(depositor, collection)
    author = visit(f"/workspaceitems/{draft['id']}/edit", depositor)
    author.page.locator("ds-dynamic-form-control-container button:has(.fa-search)").first.click()
    author.page.locator(".modal [data-test=search-box]").fill(family)
    author.page.locator(".modal [data-test=search-button]").click()
    author.sees("1 - 1 of 1")
    with author.page.expect_response("**/core/relationships?*"):
        author.page.locator(".modal ds-selectable-list-item-control input").check()
    item = depositor.get(draft, "item")
    author.settle()
    author.button("Close", ".modal-footer").click()
    author.sees(family)
    author.page.locator("button#deposit").click()
    author.sees("Your submissions", "Archived")
    assert values(depositor.get(item), "dc.contributor.author") == [family]


def test_a_new_version(visit, make, admin, anonymous):
    first = archived(make)
    editor = visit(f"/items/{first['id']}", admin)
    editor.page.locator("ds-dso-edit-menu button").first.click()
    editor.page.get_by_text("Create new version").click()
    editor.page.locator(".modal input#summary").fill("Mended the title")
    editor.button("Create", ".modal").click()
    editor.sees("Describe")
    editor.page.locator("button#deposit").click()
    editor.sees("Your submissions")
    [second] = hits(search(anonymous, first["name"]))
    assert second["handle"] == f"{first['handle']}.2"
    editor.open(f"/items/{second['id']}/edit/versionhistory")
    editor.sees("Mended the title")
    visit(f"/items/{first['id']}").sees("This is not the latest version")
    visit(f"/items/{second['id']}/full").sees("Version History", "Mended the title")


def test_registering_a_doi(visit, make, admin):
    if admin.status("GET", "config/properties/identifiers.item-status.register-doi") != 200:
        pytest.skip("the server needs a doi_prefix, and doi_on_archive false")
    item = make.item()
    editor = visit(f"/items/{item['id']}/edit/status", admin)
    editor.page.locator("ds-item-operation").get_by_text("Register DOI").click()
    editor.page.locator("button.perform-action").click()
    # The UI's page for this has no code that leaves it.
    assert eventually(lambda: admin.get(item, "identifiers")["identifiers"][0]["identifierType"] == "doi", 20)
    editor.open(f"/items/{item['id']}/edit/status")
    editor.sees("https://doi.org/", "Queued for registration")


def test_thumbnails_and_a_search_inside_files(visit, make, anonymous):
    item = make.item()
    word = unique("quillwort")
    bundle = make.bundle(item)
    make.file(bundle, "paper.pdf", report([word]))
    make.embargo(make.file(bundle, "restricted.png", picture("png")))
    eventually(
        lambda: ids(hits(search(anonymous, word))) == [item["id"]] and anonymous.status("GET", item, "thumbnail") == 200
    )
    reader = visit(f"/search?query={word}")
    reader.sees(item["name"])
    reader.open(f"/items/{item['id']}/full")
    reader.sees("paper.pdf", "restricted.png")
    assert reader.page.locator("ds-thumbnail img").evaluate_all("all => all.map(one => one.naturalHeight)") == [320]


def test_the_harvest_buttons(visit, make, admin, url):
    """The server harvests itself, so its own host must be in harvest_hosts."""
    there = make.collection()
    collection = make.collection()
    item = make.item(there)
    editor = visit(f"/collections/{collection['id']}/edit/source", admin)
    editor.page.locator("#externalSourceCheck").check()
    editor.fill(oaiSource=f"{url}/oai/request", oaiSetId=f"col_{there['handle'].replace('/', '_')}")
    editor.page.locator("select#metadataConfigId").select_option(label="DSpace Intermediate Metadata")
    editor.button("Save").click()
    editor.is_told_of_success()
    editor.button("Test configuration").click()
    editor.sees("answers, and has records")
    editor.button("Import now").click()
    editor.sees("1 new, 0 changed")
    editor.button("Reset and reimport").click()
    editor.sees("0 new, 1 changed")
    assert [one["name"] for one in hits(search(admin, scope=collection["id"]))] == [item["name"]]


def test_processes(visit, admin):
    operator = visit("/processes/new", admin)
    operator.page.locator("#process-script").click()
    operator.page.get_by_role("menuitem", name="filter-media").click()
    operator.sees("Also do the files that were done before")
    operator.button("Save").click()
    operator.sees("Succeeded processes")
    operator.follow("filter-media")
    operator.sees("COMPLETED")
    operator.button("Retrieve process output").click()
    operator.sees("Each file that needs it has a job now")
