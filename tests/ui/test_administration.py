"""End-to-end tests of what administrators do."""

from harness.builder import unique
from harness.client import ids, values
from support import eventually

LOGO = bytes.fromhex("47494638396101000100800000336699ffffff2c00000000010001000002024401003b")


def test_a_collection_with_logo_roles_and_template(visit, make, admin):
    community = make.community()
    title = unique("Maps")
    manager = visit(f"/collections/create?parent={community['id']}", admin)
    manager.fill(title=title)
    manager.upload("logo.gif", LOGO, "image/gif")
    manager.button("Save").click()
    manager.is_told_of_success()
    [collection] = admin.all(community, "collections")
    edit = f"/collections/{collection['id']}/edit"
    manager.open(f"{edit}/metadata")
    assert admin.get(collection, "logo")["sizeBytes"] == len(LOGO)
    manager.fill(description="Old and new")
    manager.button("Save").click()
    manager.sees("Old and new", "Browse")
    manager.open(f"{edit}/roles")
    manager.button("Create", "ds-comcol-role:has(h2:text('Submitters'))").click()
    manager.sees(f"COLLECTION_{collection['id']}_SUBMIT")
    manager.open(f"{edit}/source")
    manager.sees("This collection harvests its content")
    manager.open(f"{edit}/metadata")
    manager.button("Add", "main").click()
    manager.add_metadata("dc.publisher", "Nowhere Press")
    assert values(admin.get(collection, "itemtemplate"), "dc.publisher") == ["Nowhere Press"]


def test_people_and_groups(visit, make, admin):
    email = f"{unique('new')}@example.org"
    name = unique("Readers")
    manager = visit("/access-control/epeople", admin)
    manager.page.locator(".addEPerson-button").click()
    manager.fill(firstName="Test", lastName="Newcomer", email=email)
    manager.button("Create").click()
    manager.is_told_of_success()
    person = admin.get("eperson/epersons/search/byEmail", email=email)
    manager.open("/access-control/groups")
    manager.sees("Administrator")
    manager.button("Add group").click()
    manager.fill(groupName=name)
    manager.button("Save").click()
    manager.page.locator("ds-members-list input#query").fill(email)
    manager.page.locator("ds-members-list .search-button").click()
    manager.page.locator(f"#epersonsSearch tr:has-text('{email}') button").click()
    assert eventually(lambda: ids(admin.all(make.group_named(name), "epersons")) == [person["id"]], 20)
    manager.open(f"/access-control/epeople/{person['id']}/edit")
    manager.sees(name)


def test_registries(visit, admin):
    prefix = unique("s")
    kind = unique("Format")
    manager = visit("/admin/registries/metadata", admin)
    manager.fill(namespace=f"https://example.org/{prefix}", name=prefix)
    manager.button("Save").click()
    manager.is_told_of_success()
    manager.open(f"/admin/registries/metadata/{prefix}")
    manager.fill(element="colour")
    manager.button("Save").click()
    manager.sees(f"{prefix}.colour")
    manager.open("/admin/registries/bitstream-formats/add")
    manager.fill(shortDescription=kind, mimetype="application/x-test")
    manager.page.locator("main button[type=submit]").click()
    manager.is_told_of_success()
    assert kind in [found["shortDescription"] for found in admin.all("core/bitstreamformats")]


def test_health(visit, admin):
    visit("/health", admin).sees("Database", "No issues detected")


def test_an_alert(visit, admin):
    message = unique("Closed on Monday ")
    manager = visit("/admin/system-wide-alert", admin)
    manager.page.locator("ui-switch").first.click()
    manager.fill(formMessage=message)
    manager.button("Save").click()
    manager.is_told_of_success()
    [alert] = admin.all("system/systemwidealerts")
    try:
        visit("/search").sees(message)
    finally:
        admin.expect(200, "PUT", alert, json=alert | {"active": False})
