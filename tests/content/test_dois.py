"""DOIs, and their registration with DataCite."""

import pytest

from harness.client import op, values
from harness.datacite import DataCite
from support.database import hurry_jobs, let_a_day_pass
from support.records import archive_version, archived, features, withdraw

MINT = "pid/identifiers"


@pytest.fixture
def registry(start):
    with DataCite() as mock:
        yield mock


def doi(client, item):
    """Its name and status."""
    found = [one for one in client.get(item, "identifiers")["identifiers"] if one["identifierType"] == "doi"]
    return [(one["value"].removeprefix("https://doi.org/"), one["identifierStatus"]) for one in found][0]


def test_a_dois_life(start, registry):
    server = start(**registry.variables())
    make = server.builder()
    admin = make.admin
    item = make.item(dc_contributor_author="Eze, <Ada>", dc_date_issued="2021-03", dc_type="Thesis")
    name, status = doi(admin, item)
    assert status == "TO_BE_REGISTERED"
    assert server.work().returncode == 0
    assert doi(admin, item)[1] == "IS_REGISTERED"
    record = registry.dois[name]
    assert record["state"] == "findable"
    assert record["creators"] == [{"name": "Eze, <Ada>"}]
    assert record["publicationYear"] == 2021
    assert record["url"] == f"http://localhost:4000/handle/{item['handle']}"
    assert registry.calls == 1
    assert f"https://doi.org/{name}" in values(admin.get(item), "dc.identifier.uri")
    assert admin.send("GET", "pid/find", params={"id": f"doi:{name.upper()}"}).headers["Location"] == admin.url(item)

    admin.patch(item, op("replace", "/metadata/dc.title/0", {"value": "Renamed"}))
    assert doi(admin, item)[1] == "UPDATE_REGISTERED"
    server.work()
    assert registry.dois[name]["titles"] == [{"title": "Renamed"}]
    for change, state in [
        (lambda: withdraw(admin, item), "registered"),
        (lambda: withdraw(admin, item, False), "findable"),
        (lambda: admin.delete(admin.get(item, "owningCollection")), "registered"),
    ]:
        change()
        assert server.work().returncode == 0
        assert registry.dois[name]["state"] == state


def test_datacite_hears_nothing_of_a_restricted_item(start, registry):
    server = start(**registry.variables())
    make = server.builder()
    item = make.item()
    gone = make.item()
    make.embargo(item, 1)
    make.admin.delete(gone)
    assert server.work().returncode == 0
    assert registry.calls == 0
    assert doi(make.admin, item)[1] == "PENDING"
    let_a_day_pass(server)
    server.work()
    assert registry.calls == 1
    assert doi(make.admin, item)[1] == "IS_REGISTERED"


def test_a_failed_registration_is_tried_again(start, registry):
    server = start(**registry.variables())
    make = server.builder()
    registry.is_down = True
    item = make.item()
    assert server.work().returncode == 1
    assert doi(make.admin, item)[1] == "TO_BE_REGISTERED"
    assert "DataCite answered 503" in str(make.admin.get("system/jobs"))
    registry.is_down = False
    hurry_jobs(server)
    assert server.work().returncode == 0
    assert doi(make.admin, item)[1] == "IS_REGISTERED"


def test_who_gets_one_unasked(start, registry):
    server = start(**registry.variables())
    make = server.builder()
    first = archived(make)
    for item in [make.entity("Person"), make.item(dc_identifier_doi="10.1000/theirs")]:
        assert len(make.admin.all(f"{MINT}/search/findByItem", uuid=item["id"])) == 1
    server.work()
    second = archive_version(make.admin, make.version(first))
    server.work()
    names = [doi(make.admin, item)[0] for item in [first, second]]
    assert [registry.dois[name]["state"] for name in names] == ["findable"] * len(registry.dois)
    assert [uri for uri in values(make.admin.get(second), "dc.identifier.uri") if "doi" in uri] == [
        f"https://doi.org/{names[1]}"
    ]


def test_asking_for_one(start, registry):
    server = start(**registry.variables(), doi_on_archive="false")
    make = server.builder()
    item = make.item()
    asked = {"params": {"type": "doi"}}
    make.admin.patch(item, op("replace", "/discoverable", False))
    assert "canRegisterDOI" in features(make.admin, item)
    make.admin.expect(400, "POST", MINT, uris=[item], params={"type": "ark"})
    assert make.admin.expect(201, "POST", MINT, uris=[item], **asked)["identifierStatus"] == "TO_BE_REGISTERED"
    make.admin.expect(400, "POST", MINT, uris=[item], **asked)
    server.work()
    assert [record["state"] for record in registry.dois.values()] == ["registered"]


def test_they_are_off_without_a_prefix(start):
    make = start().builder()
    item = make.item()
    assert "doi_prefix" in make.admin.expect(400, "POST", MINT, uris=[item], params={"type": "doi"})["message"]
    assert "canRegisterDOI" not in features(make.admin, item)
