"""End-to-end tests of editing an item and its files."""

from harness.client import ids, values
from support import eventually, names


def test_metadata(visit, make, admin):
    item = make.item()
    editor = visit(f"/items/{item['id']}/edit/metadata", admin)
    editor.add_metadata("dc.publisher", "Nowhere Press")
    assert values(admin.get(item), "dc.publisher") == ["Nowhere Press"]


def test_files(visit, make, admin):
    item = make.item()
    bundle = make.bundle(item)
    make.file(bundle, "old.txt")
    editor = visit(f"/items/{item['id']}/bitstreams/new?bundle={bundle['id']}", admin)
    editor.upload("new.txt", b"newer notes", "text/plain")
    editor.sees("Primary File")
    editor.fill(description="The second draft")
    editor.button("Save").click()
    editor.is_told_of_success()
    editor.sees("old.txt", "The second draft")
    editor.button("Remove", "tr:has-text('old.txt')").click()
    editor.button("Save").click()
    assert eventually(lambda: names(admin.all(bundle, "bitstreams")) == ["new.txt"], 20)


def test_policies(visit, make, admin):
    item = make.item()
    make.file(make.bundle(item))
    editor = visit(f"/items/{item['id']}/edit/authorizations", admin)
    editor.sees("Anonymous")
    editor.button("Edit policy").click()
    editor.fill(name="Open to all")
    editor.button("Save").click()
    editor.sees("Open to all")
    editor.button("Add", "ds-resource-policies").click()
    editor.page.locator("select#action").select_option(label="WRITE")
    editor.page.locator("select#policyType").select_option(label="TYPE_CUSTOM")
    editor.button("Select", "ds-eperson-group-list").click()
    editor.button("Save").click()
    editor.sees("TYPE_CUSTOM")
    assert len(make.policies(item, "WRITE")) == 1


def test_move_and_map(visit, make, admin):
    item = make.item()
    target = make.collection()
    other = make.collection()
    editor = visit(f"/items/{item['id']}/edit/move", admin)
    editor.page.locator("main input[type=search]").fill(target["name"])
    editor.button(target["name"]).click()
    editor.page.locator("main button.btn-primary").click()
    editor.is_told_of_success()
    assert admin.get(item, "owningCollection")["id"] == target["id"]
    editor.open(f"/items/{item['id']}/edit/mapper")
    editor.page.get_by_text("Map new collections").click()
    editor.page.locator("main [data-test=search-box]").fill(other["name"])
    editor.page.locator("main [data-test=search-button]").click()
    editor.sees("1 - 1 of 1")
    editor.page.locator("input.collection-checkbox").check()
    editor.page.locator("button.collection-confirm").click()
    editor.is_told_of_success()
    assert ids(admin.all(item, "mappedCollections")) == [other["id"]]
    editor.open(f"/collections/{other['id']}/edit/mapper")
    editor.sees(item["name"])


def test_withdraw_and_delete(visit, make, admin):
    item = make.item()
    editor = visit(f"/items/{item['id']}/edit/status", admin)
    editor.page.locator("ds-item-operation").get_by_text("Withdraw this item").click()
    editor.page.locator("button.perform-action").click()
    editor.is_told_of_success()
    visit(f"/items/{item['id']}").sees("This item has been withdrawn")
    editor.open(f"/admin/search?query={item['name']}")
    editor.sees(item["name"], "Withdrawn")
    editor.open(f"/items/{item['id']}/edit/delete")
    editor.page.locator("button.perform-action").click()
    editor.is_told_of_success()
    assert admin.status("GET", item) == 404
