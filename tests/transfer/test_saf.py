"""DSpace's Simple Archive Format."""

import shutil
import zipfile

import dspyce
import pytest
from dspyce.saf import saf_packages

from harness.builder import unique
from harness.client import ids, values
from harness.sample_site import SampleSite
from harness.world import AUTHOR
from support import differs, names
from support.commands import carrel
from support.records import content, files_in
from support.search import hits, search

pytestmark = differs("the commands need Carrel's bulk endpoints")


def xml(title, schema="dc", element="title"):
    return (
        f'<dublin_core schema="{schema}"><dcvalue element="{element}" qualifier="none">{title}</dcvalue></dublin_core>'
    )


class Archive:
    def __init__(self, make, folder):
        self.make = make
        self.admin = make.admin
        self.folder = folder
        self.collection = make.collection()

    def add(self, name, **files):
        (self.folder / name).mkdir(parents=True, exist_ok=True)
        for file, text in ({"dublin_core.xml": xml(name)} | files).items():
            (self.folder / name / file).write_bytes(text if isinstance(text, bytes) else text.encode())

    def load(self, *flags, path=None, fails=False):
        return carrel(
            self.admin.server_url,
            "import",
            "saf",
            path or self.folder,
            "-c",
            self.collection["handle"],
            *flags,
            fails=fails,
        )

    def items(self):
        return {item["name"]: item for item in hits(search(self.admin, scope=self.collection["id"]))}


@pytest.fixture
def archive(make, tmp_path):
    return Archive(make, tmp_path / "archive")


def test_the_options_of_contents_and_the_map_file(archive, make, admin, anonymous, user, tmp_path):
    group = make.group(user.person, name=unique("Staff o'the "))
    handle = unique("2/x")
    mapfile = tmp_path / "map"
    lines = "a b.bee\tdescription:All of it\tprimary:true\r\n\r\n"
    lines += f"b.bee\tpermissions:-r '{group['name']}'\r\nlicense.txt\nc.bee\tbundle:DATA\tiiif-label:One"
    files = {
        "a b.bee": "A",
        "b.bee": "B",
        "license.txt": "L",
        "c.bee": "A",
        "metadata_dcterms.xml": xml("Many", "dcterms", "extent"),
    }
    archive.add("item_1", contents=lines.encode("utf-16"), handle=handle, **files)
    archive.add(
        "item 2", **{"dublin_core.xml": ('<?xml version="1.0" encoding="ISO-8859-2"?>' + xml("Łódź")).encode("latin2")}
    )
    assert "Checked: 2 created" in archive.load("--dry-run", "--map", mapfile)
    assert not mapfile.exists()
    assert "Done: 2 created" in archive.load("--map", mapfile)
    item = archive.items()["item_1"]
    bare = archive.items()["Łódź"]
    assert sorted(mapfile.read_text().splitlines()) == [f"item 2 {bare['handle']}", f"item_1 {handle}"]
    first, second = files_in(admin, item)
    assert values(item, "dcterms.extent") == ["Many"]
    assert values(first, "dc.description") == ["All of it"]
    assert admin.get(admin.get(first, "bundle"), "primaryBitstream")["id"] == first["id"]
    assert content(anonymous, first) == b"A"
    assert content(user, second) == b"B"
    assert anonymous.status("GET", second, "content") == 401
    assert [policy["policyType"] for policy in make.policies(second)] == ["TYPE_CUSTOM"]
    assert names(files_in(admin, item, "LICENSE")) == ["license.txt"]
    assert values(files_in(admin, item, "DATA")[0], "iiif.label") == ["One"]
    assert "Done: 2 unchanged" in archive.load()

    make.embargo(first)
    archive.add("item_1", contents="a b.bee\nb.bee", **{"a b.bee": "new", "dublin_core.xml": xml("Mended")})
    assert "Done: 2 unchanged" in archive.load("--map", mapfile)
    assert "Done: 1 changed, 1 unchanged" in archive.load("--map", mapfile, "--replace")
    kept, replaced = files_in(admin, item)
    assert kept["id"] == second["id"]
    assert content(admin, replaced) == b"new"
    assert anonymous.status("GET", replaced, "content") == 401
    assert values(admin.get(item), "dc.identifier.uri") == values(item, "dc.identifier.uri")
    assert files_in(admin, item, "DATA") == []
    assert admin.get(item)["name"] == "Mended"
    assert "Done: 2 unchanged" in archive.load("--map", mapfile, "--replace")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"contents": "absent.pdf"}, "contents, line 1: there is no file `absent.pdf`"),
        ({"contents": "../sound/dublin_core.xml"}, "not inside the item's folder"),
        ({"contents": "link"}, "not a file inside the item's folder"),
        ({"contents": "a\tpermission:-r 'Staff'", "a": ""}, "no option `permission`"),
        ({"contents": "a\tpermissions:-r 'Nobody at all'", "a": ""}, "no group named Nobody at all"),
        ({"contents": "-r -s 0 -f a"}, "cannot be registered"),
        ({"dublin_core.xml": xml("A <i>B</i>")}, "dublin_core.xml: line 1: each entry must be"),
        ({"dublin_core.xml": '<!DOCTYPE d [<!ENTITY a "b">]>' + xml("&a;")}, "DTD"),
        ({"dublin_core.xml": xml("A", element="titel")}, "dc.titel is not in the registry"),
        ({"relationships": f"relation.{AUTHOR} folderName:absent"}, "no sound folder absent"),
        ({"relationships": f"relation.{AUTHOR} folderName:sound"}, "does not lead from a plain item"),
        ({"handle": "no handle"}, "is not a handle"),
    ],
)
def test_one_fault_refuses_the_whole_archive(archive, files, message):
    archive.add("sound")
    archive.add("unsound", **files)
    (archive.folder / "unsound/link").symlink_to(archive.folder / "sound/dublin_core.xml")
    said = archive.load(fails=True)
    assert "unsound, refused" in said
    assert message in said
    assert archive.items() == {}


@pytest.mark.parametrize(
    ("name", "code_page"), [("Größe.bee", "cp437"), ("Ørsted.bee", "cp850"), ("論文.bee", "cp932")]
)
def test_a_zip_from_windows(archive, tmp_path, name, code_page):
    raw = name.encode(code_page)
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as packed:
        for inner, text in [("dublin_core.xml", xml("Zipped")), ("contents", name), ("?" * len(raw), "bytes")]:
            packed.writestr(f"top/item_1/{inner}", text)
        packed.writestr("__MACOSX/top/._item_1", "")
    before = path.read_bytes().replace(b"?" * len(raw), raw)
    path.write_bytes(before)
    archive.load(path=path)
    [file] = files_in(archive.admin, archive.items()["Zipped"])
    assert file["name"] == name
    assert content(archive.admin, file) == b"bytes"
    assert path.read_bytes() == before


def test_a_zip_cannot_escape_or_explode(archive, tmp_path):
    with zipfile.ZipFile(tmp_path / "out.zip", "w") as packed:
        packed.writestr("../escaped", "")
    assert "leads out of the archive" in archive.load(path=tmp_path / "out.zip", fails=True)
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("item/big", b"")
        packed.filelist[0].file_size = 3 << 29
    assert "would unpack to" in archive.load(path=tmp_path / "bomb.zip", fails=True)


def test_packages_that_dspyce_writes(archive, make, admin, anonymous, tmp_path):
    author = make.entity("Person", person_familyName="Eze")
    other = make.collection()
    group = make.group()
    (tmp_path / "notes.bee").write_text("some notes")
    item = dspyce.Item(collections=[dspyce.Collection(handle=one["handle"]) for one in [archive.collection, other]])
    item.add_metadata("dc.title", "Bienen & Wespen < 3", "de")
    item.enable_entity("Publication")
    item.add_relation(AUTHOR, author["id"])
    item.add_content("notes.bee", str(tmp_path), "My notes", permissions=[("r", group["name"])])
    saf_packages([item], str(tmp_path))
    carrel(admin.server_url, "import", "saf", tmp_path / "archive_directory")
    made = archive.items()["Bienen & Wespen < 3"]
    [file] = files_in(admin, made)
    assert values(made, "dc.contributor.author") == ["Eze"]
    assert ids(admin.all(made, "mappedCollections")) == [other["id"]]
    assert values(file, "dc.description") == ["My notes"]
    assert content(admin, file) == b"some notes"
    assert anonymous.status("GET", file, "content") == 401


@pytest.mark.parametrize("name", ["out", "out.zip"])
def test_an_export_imports(archive, make, admin, anonymous, tmp_path, name):
    site = SampleSite(make)
    path = tmp_path / name
    for awkward in ["contents", "../up.bee", "-r -s 0", "1ไทย.bee"]:
        make.file(site.bundle, awkward, awkward.encode())
    export = ["export", "saf", path, "--scope", site.community["handle"], "--no-handles"]
    assert "7 items would be" in carrel(admin.server_url, *export, "--dry-run")
    assert not path.exists()
    assert f"item {site.restricted['handle']} is not public" in carrel(admin.server_url, *export)
    if path.is_dir():
        shutil.rmtree(path / site.publication["id"])
        carrel(admin.server_url, *export)
    assert "7 created" in archive.load(path=path)
    items = archive.items()
    copy = items[site.item["name"]]
    originals = files_in(admin, site.item)
    assert [content(admin, file) for file in files_in(admin, copy)] == [content(admin, file) for file in originals]
    assert [anonymous.status("GET", file, "content") for file in files_in(admin, copy)] == [200] * 3 + [401] + [200] * 4
    assert copy["metadata"][site.field] == [admin.get(site.item)["metadata"][site.field][0] | {"value": "two\nlines"}]
    assert values(items[site.publication["name"]], "dc.contributor.author") == ["Plain, P", "X", "Y"]
