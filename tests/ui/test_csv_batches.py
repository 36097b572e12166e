"""The UI's metadata export and import."""

from harness.client import values
from support.records import content


def test_metadata_is_exported_and_imported(visit, make, admin):
    collection = make.collection()
    item = make.item(collection, dc_subject="Bees")
    editor = visit(f"/collections/{collection['id']}", admin)
    editor.page.locator("#admin-sidebar").hover()
    editor.page.locator("ds-admin-sidebar").get_by_text("Export", exact=True).click()
    editor.page.locator("ds-admin-sidebar").get_by_text("Metadata", exact=True).filter(visible=True).click()
    editor.button(collection["name"], "ngb-modal-window").click()
    editor.button("Confirm", "ds-confirmation-modal").click()
    editor.sees("COMPLETED", ".csv")
    process = admin.all("system/processes/search/byProperty", scriptName="metadata-export")[0]
    exported = content(admin, admin.get(process, "files/exportCSV"))

    editor.open("/admin/metadata-import")
    editor.upload("edited.csv", exported.replace(b'"Bees"', b'"Bees||Wasps"'), "text/csv")
    editor.page.locator("#validateOnly").uncheck()
    editor.button("Proceed").click()
    editor.sees("COMPLETED")
    editor.button("Retrieve process output").click()
    editor.sees('dc.subject + "Wasps"')
    assert values(admin.get(item), "dc.subject") == ["Bees", "Wasps"]
