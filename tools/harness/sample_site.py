"""A sample site, with one of everything that must survive a backup or an import."""

from harness import deposits
from harness.builder import Builder, day, unique
from harness.client import Json, metadata, op
from harness.world import AUTHOR, new_format, new_schema


class SampleSite:
    """Fills a server through its API. The attributes are the objects that it made."""

    def __init__(self, make: Builder) -> None:
        self.make = make
        self.reader = make.user()
        self.readers = make.group(make.group(self.reader.person))
        self.community = make.community(make.community())
        self.collection = make.collection(self.community)
        self.other = make.collection(self.community)
        self.add_structure()
        self.add_items()
        self.add_links()

    def add_structure(self) -> None:
        """Adds registry entries, roles, a template and logos."""
        make = self.make
        admin = self.make.admin
        schema = admin.create("core/metadataschemas", body=new_schema())
        admin.create("core/metadatafields", body={"element": "shelf", "scopeNote": "Where"}, schemaId=schema["id"])
        admin.create("core/bitstreamformats", body=new_format() | {"extensions": ["bee"]})
        self.field = f"{schema['prefix']}.shelf"
        make.role(self.community, "adminGroup", make.person())
        for role in ["submittersGroup", "itemReadGroup", "workflowGroups/editor"]:
            make.role(self.other, role, self.reader.person)
        admin.create(self.other, "itemtemplate", {"metadata": metadata(dc_type="Book")})
        for container in [self.community, self.collection]:
            admin.expect(201, "POST", container, "logo", files={"file": ("logo.bee", unique("logo").encode())})

    def add_items(self) -> None:
        """Adds an item with awkward metadata and several files, and items that are not fully public."""
        make = self.make
        admin = self.make.admin
        self.item = make.item(self.collection, 'Bienen, "Würmer" & <蜂>', dc_contributor_author=["B, A", "A, B"])
        value = {"value": " two\nlines ", "language": "de_CH", "authority": "a1", "confidence": 600}
        admin.patch(self.item, op("add", f"/metadata/{self.field}", [value]))
        admin.expect(204, "POST", self.item, "mappedCollections", uris=[self.other])
        self.bundle = make.bundle(self.item)
        self.files = []
        for number in range(3):
            self.files.append(make.file(self.bundle, f"{number}ไทย.bee", unique("text").encode() * number))
        admin.expect(201, "POST", self.bundle, "primaryBitstream", uris=[self.files[1]])
        admin.patch(self.bundle, op("move", "/_links/bitstreams/0/href", source="/_links/bitstreams/2/href"))
        self.embargoed = make.file(self.bundle, "embargoed.bee", b"not yet" * 200_000)
        make.embargo(self.embargoed)
        make.policy(self.embargoed, "READ", self.readers, name="staff", endDate=day(99))
        self.restricted = make.item(self.collection)
        self.withdrawn = make.item(self.collection)
        self.private = make.item(self.collection)
        make.restrict(self.restricted)
        make.policy(self.restricted, "READ", self.reader.person)
        self.withdrawn_file = make.file(make.bundle(self.withdrawn), "gone.bee")
        admin.patch(self.withdrawn, op("replace", "/withdrawn", True))
        admin.patch(self.private, op("replace", "/discoverable", False))

    def add_links(self) -> None:
        """Adds entities with relationships, and an item with two versions."""
        make = self.make
        admin = self.make.admin
        self.publication = make.entity("Publication", self.collection, dc_contributor_author="Plain, P")
        self.authors = [make.entity("Person", self.collection, person_familyName=name) for name in "XY"]
        make.relate(self.publication, AUTHOR, self.authors[0], rightwardValue="X, variant")
        make.relate(self.publication, AUTHOR, self.authors[1])
        draft = deposits.complete_draft(admin, self.collection, title=unique("Versioned"))
        self.first: Json = admin.get(draft, "item")
        deposits.deposit(admin, draft)
        self.second = admin.get(make.version(self.first, summary="Mended"), "item")
        deposits.deposit(admin, admin.get(f"{deposits.DRAFTS}/search/item", uuid=self.second["id"]))
