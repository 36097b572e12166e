"""Records that are larger than a request may be, or than an instance could hold."""

from uuid import uuid4

from harness.builder import unique
from harness.client import op
from harness.world import World, new_records
from support.commands import carrel
from support.records import files_in, follow

# It fits in one request, and ten of them do not.
LONG = "x" * 3_500_000


def described_at_length(make, count):
    item = make.item()
    bundle = make.bundle(item)
    for number in range(count):
        file = make.file(bundle, f"{number}.bee", b"%d" % number)
        make.admin.patch(file, op("add", "/metadata/dc.description", [{"value": f"{number}{LONG}"}]))
    return item


def without_people(admin):
    return {name: record for name, record in follow(admin)[0].items() if record["type"] != "eperson"}


def descriptions(item):
    return [file["metadata"]["dc.description"] for file in item["parts"][0]["parts"]]


def test_large_records_of_every_kind_come_back(start, tmp_path):
    source = start()
    make = source.builder()
    item = described_at_length(make, 10)
    group = make.group(make.person())
    for _ in range(3):
        make.policy(group, "READ", make.anonymous_group, description=LONG)
        field = {"element": unique("e"), "scopeNote": LONG}
        make.admin.create("core/metadatafields", body=field, schemaId=1)
    carrel(source.url, "backup", tmp_path / "backup")
    copy = start()
    carrel(copy.url, "restore", tmp_path / "backup")
    admin = copy.builder().admin
    assert without_people(admin) == without_people(make.admin)
    assert "changed" not in carrel(copy.url, "restore", tmp_path / "backup").replace("unchanged", "")

    admin.delete(f"core/items/{item['id']}")
    carrel(copy.url, "restore", tmp_path / "backup", "--scope", item["id"])
    assert descriptions(without_people(admin)[item["id"]]) == descriptions(without_people(make.admin)[item["id"]])


def test_a_large_item_moves_in_an_archive(start, tmp_path):
    source = start()
    described_at_length(source.builder(), 10)
    carrel(source.url, "export", "saf", tmp_path / "archive", "--no-handles")
    make = source.builder()
    flags = ["--collection", make.collection()["handle"], "--map", tmp_path / "map"]
    assert "1 created" in carrel(source.url, "import", "saf", tmp_path / "archive", *flags)
    assert "1 unchanged" in carrel(source.url, "import", "saf", tmp_path / "archive", *flags, "--replace")
    original, imported = [record for record in follow(make.admin)[0].values() if record["type"] == "item"]
    assert descriptions(imported) == descriptions(original)


def test_a_record_in_pieces_is_stored_whole_or_not_at_all(start):
    make = start().builder()
    admin = make.admin
    [record] = new_records(World(make))
    batch = str(uuid4())
    piece = f"transfer/pieces/{batch}"
    sent = record | {"parts": [], "policies": [], "staged": {"batch": batch, "lists": {"parts": [0], "policies": [1]}}}

    def send(*pieces):
        for number, entries in enumerate(pieces):
            admin.expect(204, "PUT", piece, params={"number": number}, json=entries)
        assert admin.status("GET", f"core/items/{record['id']}") == 404
        return admin.send("POST", "transfer/records?source=x", json=[sent]).json()[0]

    assert send(record["parts"])["notes"] == ["Its piece 1 has not been sent"]
    assert "no list of policies" in send(record["parts"], record["parts"])["notes"][0]
    assert "out of place" in send(record["parts"][0]["parts"], record["policies"])["notes"][0]
    assert admin.status("PUT", piece, params={"number": 0}, json={}) == 422
    assert send(record["parts"], record["policies"])["status"] == "created"
    item = admin.get(f"core/items/{record['id']}")
    assert (len(files_in(admin, item)), len(make.policies(item))) == (1, 1)
