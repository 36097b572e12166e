"""The registries of metadata fields and file formats."""

import pytest

from harness.builder import unique
from harness.client import op
from support import differs

FIELDS = "core/metadatafields"


@pytest.fixture
def schema(admin):
    prefix = unique("s")
    return admin.create("core/metadataschemas", body={"prefix": prefix, "namespace": f"http://example.org/{prefix}"})


def add_field(admin, schema, element="colour", qualifier=None):
    return admin.create(FIELDS, body={"element": element, "qualifier": qualifier}, schemaId=schema["id"])


def test_first_start_data(start):
    client = start().client()
    fields = client.all(FIELDS)
    formats = client.all("core/bitstreamformats")
    assert len(client.all("core/metadataschemas")) == 21
    assert len(fields) == 279
    assert len(formats) == 87
    assert all(field["scopeNote"] for field in fields)
    assert formats[0]["shortDescription"] == "Unknown"
    assert [entry["shortDescription"] for entry in formats if entry["internal"]] == ["License", "CC License"]


def test_a_schema(admin, anonymous, schema):
    changed = admin.expect(200, "PUT", schema, json=schema | {"namespace": schema["namespace"] + "/2"})
    assert anonymous.get(schema)["namespace"] == changed["namespace"] == schema["namespace"] + "/2"
    admin.expect(422, "PUT", schema, json=schema | {"prefix": "other"})
    admin.expect(422, "POST", "core/metadataschemas", json={"prefix": schema["prefix"], "namespace": unique("n")})
    field = add_field(admin, schema)
    admin.delete(schema)
    assert anonymous.status("GET", schema) == 404
    assert anonymous.status("GET", field) == 404


@pytest.mark.parametrize("part", ["", "a.b", "a b", "a,b", "x" * 65])
def test_names_that_cannot_be_part_of_a_field(admin, schema, part):
    admin.expect(422, "POST", "core/metadataschemas", json={"prefix": part, "namespace": unique("n")})
    admin.expect(422, "POST", FIELDS, json={"element": part}, params={"schemaId": schema["id"]})


def test_a_new_field_can_be_used_at_once(admin, anonymous, make, schema):
    field = add_field(admin, schema, "colour", "cover")
    name = f"{schema['prefix']}.colour.cover"
    assert name in admin.patch(make.item(), op("add", f"/metadata/{name}/-", {"value": "red"}))["metadata"]
    same = {"element": "colour", "qualifier": "cover"}
    admin.expect(422, "POST", FIELDS, json=same, params={"schemaId": schema["id"]})
    admin.expect(200, "PUT", field, json=same | {"id": field["id"], "scopeNote": "Of the cover"})
    admin.expect(422, "PUT", field, json=same | {"id": field["id"], "element": "shade"})
    assert anonymous.get(field)["scopeNote"] == "Of the cover"
    assert anonymous.get(field, "schema")["id"] == schema["id"]


@differs("a field in use gets 422, not 500")
def test_a_field_in_use_cannot_be_deleted(admin, make, schema):
    field = add_field(admin, schema)
    item = make.item(**{f"{schema['prefix']}_colour": "red"})
    assert admin.status("DELETE", field) == 422
    assert admin.status("DELETE", schema) == 422
    admin.delete(item)
    admin.delete(field)


def test_searching_fields(anonymous):
    def found(search, **asked):
        fields = anonymous.all(f"{FIELDS}/search/{search}", **asked)
        return {
            ".".join(filter(None, [f["_embedded"]["schema"]["prefix"], f["element"], f["qualifier"]])) for f in fields
        }

    assert found("bySchema", schema="workflow") == {"workflow.score", "workflow.review"}
    assert found("bySchema", schema="nothing") == set()
    assert found("byFieldName", exactName="dc.title", schema="", query="") == {"dc.title"}
    assert found("byFieldName", schema="dc", element="title") == {"dc.title", "dc.title.alternative"}
    assert found("byFieldName", query="dc.date.acc") == {"dc.date.accessioned"}


def test_a_format_is_detected_and_its_files_outlive_it(admin, make):
    name = unique("f")
    body = {"shortDescription": name, "mimetype": f"text/x-{name}", "supportLevel": "KNOWN", "extensions": [name]}
    made = admin.create("core/bitstreamformats", body=body)
    file = make.file(name=f"data.{name}")
    assert admin.get(file, "format")["id"] == made["id"]
    assert admin.expect(200, "PUT", made, json=made | {"description": "Rare"})["description"] == "Rare"
    admin.expect(400, "PUT", made, json=made | {"supportLevel": "LOVED"})
    admin.delete(made)
    assert admin.get(file, "format")["shortDescription"] == "Unknown"
