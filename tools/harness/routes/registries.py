"""The registries of metadata fields and file formats."""

from harness.routes.case import ANYONE, ENTITLED, Case, unchanged
from harness.world import new_format, new_schema

CASES = [
    # Schemas
    Case("GET /api/core/metadataschemas", ANYONE),
    Case("POST /api/core/metadataschemas", ENTITLED, json=new_schema),
    Case("GET /api/core/metadataschemas/{id}", ANYONE),
    Case("PUT /api/core/metadataschemas/{id}", ENTITLED, json=unchanged("metadataschema")),
    Case("DELETE /api/core/metadataschemas/{id}", ENTITLED),
    # Fields
    Case("GET /api/core/metadatafields", ANYONE),
    Case("POST /api/core/metadatafields", ENTITLED, query="schemaId={metadataschema}", json={"element": "b"}),
    Case("GET /api/core/metadatafields/search/byFieldName", ANYONE),
    Case("GET /api/core/metadatafields/search/bySchema", ANYONE, query="schema=dc"),
    Case("GET /api/core/metadatafields/{id}", ANYONE),
    Case("PUT /api/core/metadatafields/{id}", ENTITLED, json=unchanged("metadatafield")),
    Case("DELETE /api/core/metadatafields/{id}", ENTITLED),
    Case("GET /api/core/metadatafields/{id}/schema", ANYONE),
    # Formats
    Case("GET /api/core/bitstreamformats", ANYONE),
    Case("POST /api/core/bitstreamformats", ENTITLED, json=new_format),
    Case("GET /api/core/bitstreamformats/{id}", ANYONE),
    Case("PUT /api/core/bitstreamformats/{id}", ENTITLED, json=unchanged("bitstreamformat")),
    Case("DELETE /api/core/bitstreamformats/{id}", ENTITLED),
]
