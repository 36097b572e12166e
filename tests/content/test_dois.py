"""DOIs, and their registration with DataCite."""

import pytest

from harness.client import op, values
from harness.datacite import PAGES, PREFIX, DataCite
from support.commands import run_script
from support.database import hurry_jobs, let_a_day_pass, query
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
    assert [creator["name"] for creator in record["creators"]] == ["Eze, <Ada>"]
    assert record["publicationYear"] == 2021
    assert record["url"] == f"{PAGES}/handle/{item['handle']}"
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


def restart(server, **variables):
    server.stop()
    server.variables |= variables
    return server.start().builder()


def test_no_doi_leads_to_an_address_that_is_not_public(start, registry):
    server = start(**registry.variables() | {"ui_url": "http://localhost:4000"})
    make = server.builder()
    item, withdrawn = make.item(), make.item()
    server.work()
    assert registry.calls == 0
    assert "public_url" in str(make.admin.get("system/jobs"))

    for address in [PAGES, "https://moved.example.org"]:
        admin = restart(server, ui_url=address).admin
        assert server.work().returncode == 0
        urls = {record["url"] for record in registry.dois.values()}
        assert urls == {f"{address}/handle/{one['handle']}" for one in [item, withdrawn]}
        if address == PAGES:
            withdraw(admin, f"core/items/{withdrawn['id']}")
            server.work()
    assert [record["state"] for record in registry.dois.values()] == ["findable", "registered"]
    assert registry.calls == 5


def test_the_record_has_people_versions_and_dates(start, registry):
    server = start(**registry.variables())
    make = server.builder()
    book = make.entity("Publication", dc_contributor_editor="Lee, Cy", dc_date_issued="c1923", dc_type="book")
    person = make.entity("Person", person_familyName="Eze", person_identifier_orcid="0000-0002-1825-0097")
    first = archived(make)
    server.work()
    assert [creator["name"] for creator in registry.dois[doi(make.admin, book)[0]]["creators"]] == ["Lee, Cy"]

    make.relate(book, "isAuthorOfPublication", person)
    old_doi = doi(make.admin, first)[0]
    make.admin.patch(first, op("add", "/metadata/dc.identifier.doi", [{"value": f"doi.org/{old_doi}"}]))
    second = archive_version(make.admin, make.version(first))
    assert server.work().returncode == 0
    record = registry.dois[doi(make.admin, book)[0]]
    assert record["creators"][0]["nameIdentifiers"][0]["nameIdentifier"] == "https://orcid.org/0000-0002-1825-0097"
    assert (record["publicationYear"], record["types"]["resourceTypeGeneral"]) == (1923, "Book")
    new_doi = doi(make.admin, second)[0]
    assert "dc.identifier.doi" not in make.admin.get(second)["metadata"]
    for own, relation, other in [(old_doi, "IsPreviousVersionOf", new_doi), (new_doi, "IsNewVersionOf", old_doi)]:
        [related] = registry.dois[own]["relatedIdentifiers"]
        assert (related["relationType"], related["relatedIdentifier"]) == (relation, other)


def test_what_an_earlier_system_registered_stays(start, registry):
    server = start(**registry.variables(), doi_on_archive="false")
    make = server.builder()
    item = make.item(None, "Old title", dc_contributor_author="Eze, Ada", dc_subject="Bees")
    name = f"{PREFIX}/dspace-7"
    [record] = make.admin.get(f"transfer/records/{item['id']}")["records"]
    record["item"]["doi"] = {"name": name, "isRegistered": True, "isSent": True}
    as_import = {"source": "old", "overwrite": "true"}
    assert make.admin.status("POST", "transfer/records", json=[record], params=as_import) == 200
    registry.dois[name] = theirs = {
        "state": "findable",
        "url": "https://old.example.org/handle/1/7",
        "titles": [{"title": "Old title"}],
        "creators": [{"name": "Eze, Ada", "affiliation": [{"name": "Hive"}]}],
        "subjects": [{"subject": "Bees"}, {"subject": "Known only there"}],
        "fundingReferences": [{"funderName": "A fund"}],
        "publisher": {"name": "Their Press"},
    }
    # As an earlier release left it.
    query(server, "UPDATE dois SET work_digest = NULL, text_hashes = ''")
    make = restart(server, hidden_metadata="dc.description.provenance,dc.rights")
    assert run_script(server, make, "index-discovery")[0] == "COMPLETED"
    assert registry.calls == 0

    path = f"core/items/{item['id']}"
    make.admin.patch(
        path, op("replace", "/metadata/dc.title/0", {"value": "New"}), op("remove", "/metadata/dc.subject")
    )
    assert server.work().returncode == 0
    sent = registry.dois[name]
    assert (sent["titles"], sent["subjects"]) == ([{"title": "New"}], [{"subject": "Known only there"}])
    assert sent["creators"][0]["affiliation"] == [{"name": "Hive"}]
    assert [sent[kept] for kept in ["publisher", "fundingReferences"]] == [
        theirs["publisher"],
        theirs["fundingReferences"],
    ]

    query(server, "UPDATE dois SET sent_digest = NULL")
    withdraw(make.admin, path)
    server.work()
    assert registry.dois[name]["state"] == "registered"


def test_requests_are_paced(start, registry):
    server = start(**registry.variables())
    make = server.builder()
    collection = make.collection()
    for _ in range(3):
        make.item(collection)
    registry.is_busy = True
    assert server.work().returncode == 0
    assert registry.calls == 1
    registry.is_busy = False
    hurry_jobs(server)
    server.work()
    assert len(registry.dois) == 3
