"""A collection that harvests from a source."""

from support.commands import run_script
from support.records import files_in
from support.search import hits, search

FILES = "METADATA_AND_BITSTREAMS"
REFERENCES = "METADATA_AND_REF"


class Harvesting:
    """A server, and a collection of it that harvests."""

    def __init__(self, server, source, kind="METADATA_ONLY", form="dc", spec="all"):
        self.server = server
        self.make = server.builder()
        self.admin = self.make.admin
        self.collection = self.make.collection()
        settings = {"harvest_type": kind, "oai_source": source, "oai_set_id": spec, "metadata_config_id": form}
        self.admin.expect(200, "PUT", self.collection, "harvester", json=settings)

    def run(self, action="-r"):
        return run_script(self.server, self.make, "harvest", action, c=self.collection["id"])

    def items(self):
        return {item["name"]: item for item in hits(search(self.admin, scope=self.collection["id"]))}

    def state(self):
        return self.admin.get(self.collection, "harvester")

    def contents(self, title):
        files = files_in(self.admin, self.items()[title])
        return {file["name"]: self.admin.send("GET", file, "content").content for file in files}
