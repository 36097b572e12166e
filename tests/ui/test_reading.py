"""End-to-end tests of what a visitor does."""

import pytest
from playwright.sync_api import expect

from harness.builder import PASSWORD, unique
from support.documents import pdf


@pytest.fixture(scope="module")
def shelf(browser, make):
    word = unique("lichen")
    community = make.community()
    collection = make.collection(community)
    described = {"dc_description_abstract": "What grows on walls.", "dc_subject": "Botany"}
    item = make.item(collection, f"On {word}", dc_contributor_author="Moss, Ida", dc_date_issued="2019", **described)
    make.item(collection, f"More {word}", dc_contributor_author="Fern, Leo", dc_date_issued="2023")
    make.file(make.bundle(item), "walls.pdf", pdf("Walls"))
    return word, community, collection, item


def test_from_the_home_page_to_an_item(visit, shelf):
    _, community, collection, item = shelf
    reader = visit("/home")
    reader.sees("Communities in DSpace", "Recent Submissions")
    reader.open(f"/communities/{community['id']}")
    reader.sees(item["name"])
    reader.page.get_by_role("tab", name="Subcommunities and Collections").click()
    reader.follow(collection["name"])
    reader.sees(item["name"], "Moss, Ida")
    reader.follow(item["name"])
    reader.sees("What grows on walls.", "walls.pdf", collection["name"])
    reader.page.get_by_text("Full item page").click()
    reader.sees("dc.contributor.author", "Original bundle", "walls.pdf")


def test_download_and_statistics(visit, make):
    item = make.item()
    content = b"PK\x03\x04 counts"
    make.file(make.bundle(item), "counts.zip", content)
    reader = visit(f"/handle/{item['handle']}")
    with reader.page.expect_download() as download:
        reader.page.get_by_text("counts.zip").click()
    assert download.value.path().read_bytes() == content
    reader.open(f"/statistics/items/{item['id']}")
    reader.sees("Total visits", "counts.zip")
    reader.open("/statistics")
    expect(reader.page.locator("ds-statistics-table tr").first).to_be_visible()


def test_search_with_facets(visit, shelf):
    word, *_ = shelf
    reader = visit("/search")
    reader.page.locator("[data-test=search-box]").fill(word)
    reader.page.locator("[data-test=search-button]").click()
    reader.sees("1 - 2 of 2")
    reader.page.locator("ds-search-facet-option").get_by_text("Moss, Ida").click()
    reader.sees("1 - 1 of 1")
    expect(reader.page.locator("ds-search-results em")).to_have_text(word)
    for facet, value in [("Subject", "Botany"), ("Date", "Start")]:
        reader.button(facet, "ds-search-filters").click()
        reader.sees(value)


def test_browse(visit, shelf):
    word, _, collection, item = shelf
    reader = visit(f"/collections/{collection['id']}/browse/author")
    reader.sees("Fern, Leo")
    reader.follow("Moss, Ida")
    reader.sees(item["name"], "1 - 1 of 1")
    for index in ["title", "dateissued"]:
        reader.open(f"/collections/{collection['id']}/browse/{index}")
        reader.sees(f"More {word}", "1 - 2 of 2")
    reader.open("/browse/srsc")
    expect(reader.page.locator("cdk-tree-node").first).to_be_visible()


def test_log_in_and_out(visit, make):
    reader = visit("/login")
    reader.page.locator("main [data-test=email]").fill(make.user().person["email"])
    reader.page.locator("main [data-test=password]").fill(PASSWORD)
    reader.page.locator("main [data-test=login-button]").click()
    reader.page.locator("#user-agreement-accept").check()
    reader.page.locator("#button-save").click()
    reader.is_told_of_success()
    reader.open("/profile")
    reader.sees("Update Profile")
    reader.page.locator("[data-test=user-menu]").click()
    reader.page.locator("[data-test=logout-button]").filter(visible=True).click()
    expect(reader.page.locator("[data-test=login-menu]")).to_be_visible()
