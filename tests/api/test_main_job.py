"""DSpace's own Python client, unmodified, deposits a file; a reader fetches it after a restart."""

import hashlib
import signal

from dspace_rest_client.client import DSpaceClient
from dspace_rest_client.models import Item

from harness.client import metadata, values
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD
from support.documents import pdf


def test_a_deposit_outlives_a_crash(start, store, tmp_path):
    server = start(**store)
    thesis = tmp_path / "thesis.pdf"
    thesis.write_bytes(pdf("On the habits of bees"))
    client = DSpaceClient(f"{server.url}/api", ADMIN_EMAIL, ADMIN_PASSWORD)
    assert client.authenticate()
    community = client.create_community(None, {"name": "Biology", "metadata": metadata(dc_title="Biology")})
    collection = client.create_collection(community.uuid, {"name": "Theses", "metadata": metadata(dc_title="Theses")})
    record = {"name": "Bees", "metadata": metadata(dc_title="Bees"), "inArchive": True, "discoverable": True}
    item = client.create_item(collection.uuid, Item(record))
    client.add_metadata(item, "dc.subject", "Apiculture")
    bundle = client.create_bundle(item)
    file = client.create_bitstream(bundle, "thesis.pdf", str(thesis), "application/pdf")
    assert file.checkSum["value"] == hashlib.md5(thesis.read_bytes()).hexdigest()
    assert client.download_bitstream(file.uuid).content == thesis.read_bytes()

    server.restart(signal.SIGKILL)

    reader = server.client()
    found = reader.get(f"core/items/{item.uuid}", embed="bundles/bitstreams")
    assert found["name"] == "Bees"
    assert values(found, "dc.subject") == ["Apiculture"]
    [original] = found["_embedded"]["bundles"]["_embedded"]["bundles"]
    [listed] = original["_embedded"]["bitstreams"]["_embedded"]["bitstreams"]
    download = reader.send("GET", listed["_links"]["content"]["href"])
    assert (download.headers["Content-Type"], download.content) == ("application/pdf", thesis.read_bytes())
