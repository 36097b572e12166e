"""DSpace's batch metadata format, from the command line and as scripts."""

import csv
import io
import json
import os
import pty
import random
import subprocess

import pytest

from harness.builder import unique
from harness.client import ids, op, values
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, CARREL, begin_command
from harness.world import AUTHOR
from support import SAMPLES, differs, eventually
from support.commands import carrel, outcome
from support.flaky_proxy import FlakyProxy
from support.records import content
from support.search import hits, search, total

pytestmark = differs("the commands need Carrel's bulk endpoints")
SAMPLE = (SAMPLES / "items.csv").read_text()
AUTHORS = "dc.contributor.author"


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


class CsvCommands:
    def __init__(self, make, path):
        self.make = make
        self.admin = make.admin
        self.url = make.admin.server_url
        self.path = path
        self.collection = make.collection()
        self.handle = self.collection["handle"]

    def load(self, csv_file, *flags, fails=False):
        csv_file = written(csv_file) if isinstance(csv_file, list) else csv_file
        self.path.write_bytes(csv_file if isinstance(csv_file, bytes) else csv_file.encode())
        return carrel(self.url, "import", "csv", self.path, *(flags or ["--yes"]), fails=fails)

    def export(self, *flags):
        carrel(self.url, "export", "csv", self.path, "--scope", self.handle, *flags)
        with self.path.open(newline="") as file:
            return list(csv.reader(file))

    def items(self):
        return {item["name"]: item for item in hits(search(self.admin, scope=self.collection["id"]))}

    def sample(self):
        return SAMPLE.replace("123456789/2", self.handle)


@pytest.fixture
def batch(make, tmp_path):
    return CsvCommands(make, tmp_path / "batch.csv")


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


SAVED = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: written(rows_of(text), delimiter="\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252 with semicolons": lambda text: written(rows_of(text), delimiter=";").encode("cp1252"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "empty rows and columns": lambda text: ("\n,,,\n" + text.replace("\n", ",,\n,,,,,,,\n\n")).encode(),
    "a title": lambda text: ("sep=,\nTheses, spring; final\n\n" + text).encode(),
    "a stray header": lambda text: text.replace(
        "id,collection,dc.title[en]", " ID , Collection,DC.Title [EN] "
    ).encode(),
    "spaces": lambda text: text.replace("||", " || ").replace("+,", " + , ").encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_spreadsheets_save_them(batch, save):
    assert "Done: 3 created" in batch.load(save(batch.sample()))
    items = batch.items()
    bees = items["Bees of Zürich"]
    assert items.keys() == {"Bees of Zürich", "Café culture", "Wasps"}
    assert bees["metadata"]["dc.title"][0]["language"] == "en"
    assert values(bees, AUTHORS) + values(bees, "dc.description.abstract") == [
        "Müller, Anna",
        "Öztürk, Can",
        "They hum; it’s “loud”, too.",
    ]
    assert "3 unchanged" in batch.load(batch.sample())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1999", "3/4/1999", "row 3, refused: column dc.date.issued: `3/4/1999` is a date as a spreadsheet"),
        ("Short.", "9.78316E+12", "row 4, refused: column dc.description.abstract: `9.78316E+12` is a number"),
        ("Wasps", "Wasps, hornets", "row 4, refused: column G: `Short.` has no heading"),
        ("Short.", '"Short.', "row 4, refused: column F: a quote is never closed"),
        ("Wasps", "Wa\udcffsps", "row 4, refused: column dc.title[en]: `Wa\ufffdsps` has bytes"),
        ("Short.\n", "Short.\nTotal,3\n", "row 5, refused: column id: `Total` must be +"),
        ("dc.date.issued", "dc.date.isued", "row 2, refused: column dc.date.isued: the registry has no such field"),
        ("dc.date.issued", "DC.TITLE[en]", "row 1, column E: `DC.TITLE[en]` heads an earlier column"),
        ("dc.date.issued", "Notes", "row 1, column E: `Notes` is none of"),
        (",Wasps", "0000,Wasps", "row 4, refused: column collection: there is no collection"),
        ("id,", "key,", "has no header"),
    ],
)
def test_one_fault_refuses_the_whole_file(batch, old, new, message):
    assert message in batch.load(batch.sample().replace(old, new).encode(errors="surrogateescape"), fails=True)
    assert batch.items() == {}


@pytest.mark.parametrize(
    ("encoding", "label", "title"),
    [("cp1251", "windows-1251", "Пчёлы и осы Урала"), ("mac-roman", "macintosh", "Café à Genève")],
)
def test_another_code_page_must_be_named(batch, encoding, label, title):
    csv_file = f"id,collection,dc.title\n+,{batch.handle},{title}\n".encode(encoding)
    said = batch.load(csv_file, fails=True)
    assert "row 2, column dc.title: the file is not in UTF-8" in said
    assert title in said
    batch.load(csv_file, "--yes", "--encoding", label)
    assert batch.items().keys() == {title}


def test_an_export_round_trips_and_cannot_run(batch):
    rng = random.Random(7)
    pieces = ["=1+1", "'", "-", "@", "+", "|", "||", "::", "a", " ", "\t", "\r\n", "\n", '"', ";", ",", "é", "1"]
    for _ in range(25):
        texts = ("".join(rng.choices(pieces, k=rng.randrange(1, 5))) for _ in range(4))
        subjects = [{"value": text, "language": rng.choice([None, "", "en", "EN", "en_US"])} for text in texts]
        subjects[0] |= rng.choice([{}, {"authority": "a::b", "confidence": 500}])
        batch.admin.patch(batch.make.item(batch.collection), op("add", "/metadata/dc.subject", subjects))
    item = batch.make.item(batch.collection, dc_contributor_author=["First ", "Second ", "=SUM(1)"])
    rows = batch.export()
    before = batch.items()
    assert not [
        cell
        for row in rows
        for cell in row
        if cell.lstrip().startswith(tuple("=+-@")) or cell.startswith(tuple("\t\r"))
    ]
    assert "dc.description.provenance" in set(batch.export("--all-fields")[0]) - set(rows[0])
    assert "Checked: 26 unchanged" in batch.load(batch.path.read_bytes())
    assert "Checked: 26 unchanged" in batch.load(written(rows, delimiter=";").encode("utf-16"))
    rows[-1][rows[0].index(AUTHORS)] = "First||Second ||=SUM(1)"
    assert batch.load(rows).splitlines() == [
        f'row 27 ({item["handle"]}): {AUTHORS} - "First "',
        f'row 27 ({item["handle"]}): {AUTHORS} + "First"',
        "Done: 1 changed, 25 unchanged.",
    ]
    after = batch.items()
    assert values(after.pop(item["name"]), AUTHORS) == ["First", "Second ", "=SUM(1)"]
    assert all(before[name] == one for name, one in after.items())


def test_changes_are_shown_before_they_are_made(batch, anonymous):
    make = batch.make
    admin = batch.admin
    other = make.collection()
    third = make.collection()
    edited, withdrawn, expunged = (make.item(batch.collection, dc_subject=["A", "B"], dc_type="Book") for _ in range(3))
    make.restrict(edited)
    rows = [
        ["id", "collection", "action", "dc.subject", "dc.subject[de]"],
        [edited["id"], f"{other['handle']}||{third['id']}", "", "B||C::key::600", "Bienen"],
        [withdrawn["handle"], batch.handle, "Withdraw", "", ""],
        [expunged["id"], batch.handle, "expunge"],
    ]
    shown = batch.load(rows, "--dry-run")
    for change in [
        'dc.subject - "A"',
        'dc.subject[de] + "Bienen"',
        f"move to {other['handle']}",
        "map to",
        "withdraw",
        "with its files",
    ]:
        assert change in shown
    assert "give --yes" in carrel(batch.url, "import", "csv", batch.path, fails=True)
    assert len(batch.items()) == 3
    assert admin.get(withdrawn) == withdrawn
    assert "Done: 2 changed, 1 deleted" in batch.load(rows)
    subjects = [
        (one["value"], one["language"], one["authority"]) for one in admin.get(edited)["metadata"]["dc.subject"]
    ]
    assert subjects == [("B", None, None), ("C", None, "key"), ("Bienen", "de", None)]
    assert admin.get(edited, "owningCollection")["id"] == other["id"]
    assert ids(admin.all(edited, "mappedCollections")) == [third["id"]]
    assert anonymous.status("GET", edited) == 401
    assert admin.status("GET", expunged) == 404
    assert values(admin.get(edited), "dc.type") == ["Book"]
    assert admin.get(withdrawn)["withdrawn"]
    assert "3 unchanged" in batch.load(rows)
    assert "ends before this column" in batch.load([rows[0], rows[1][:4]], fails=True)
    assert "an earlier row" in batch.load([*rows, rows[1]], fails=True)
    batch.load([["id", "action"], [withdrawn["id"], "reinstate"]])
    assert anonymous.get(withdrawn)["inArchive"]
    admin.expect(200, "POST", f"system/trash/{expunged['id']}/restore")
    assert anonymous.get(expunged)["handle"] == expunged["handle"]
    assert admin.get(expunged)["metadata"] == expunged["metadata"]


def test_a_terminal_is_asked_and_shown_a_bar(batch):
    batch.path.write_text(batch.sample())
    ours, theirs = pty.openpty()
    login = {"CARREL_URL": batch.url, "CARREL_EMAIL": ADMIN_EMAIL, "CARREL_PASSWORD": ADMIN_PASSWORD, "TERM": "xterm"}
    os.write(ours, b"y\n")
    subprocess.run(
        [CARREL, "import", "csv", batch.path], env=login, stdin=theirs, stdout=theirs, stderr=theirs, check=True
    )
    os.set_blocking(ours, False)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours)
    os.close(theirs)
    assert "Make these changes? [y/N]" in shown
    assert "/3, " in shown
    assert len(batch.items()) == 3


def test_relationships(batch):
    key = unique("key")
    known = batch.make.entity("Person", person_familyName="Known", dc_identifier_other=key)
    rows = [
        ["id", "collection", "rowName", "dspace.entity.type", "dc.title", "person.familyName", f"relation.{AUTHOR}"],
        [
            "+",
            batch.handle,
            "",
            "Publication",
            "Paper",
            "",
            f"rowName:ada||dc.identifier.other:{key}||person.familyName:Obi",
        ],
        ["+", batch.handle, "ada", "Person", "Ada", "Eze", ""],
        ["+", batch.handle, "", "Person", "Chi", "Obi", ""],
    ]
    assert "from a Publication to this Project" in batch.load(
        written(rows).replace("ada,Person", "ada,Project"), fails=True
    )
    assert "is no row" in batch.load(written(rows).replace("rowName:ada", "rowName:eve"), fails=True)
    assert batch.items() == {}
    batch.load(rows)
    paper = batch.items()["Paper"]
    assert values(paper, AUTHORS) == ["Eze", "Known", "Obi"]
    assert "Checked: 3 unchanged" in batch.load(rows)
    assert "Checked: 3 unchanged" in batch.load(batch.export())
    batch.load([["id", f"relation.{AUTHOR}"], [paper["id"], f"{batch.items()['Chi']['id']}||{known['handle']}"]])
    assert values(batch.admin.get(paper), AUTHORS) == ["Obi", "Known"]


def test_an_import_that_dies_is_run_again(batch):
    rows = [["id", "collection", "dc.title"]] + [["+", batch.handle, f"Twin {number // 2}"] for number in range(800)]
    batch.path.write_text(written(rows))
    with FlakyProxy(int(batch.url.split(":")[2].split("/")[0])) as proxy:
        proxy.fault = lambda _, path: process.kill() if "dryRun=false" in path else None
        process = begin_command(proxy.url, "import", "csv", batch.path, "--yes")
        process.communicate()
    assert process.returncode == -9
    eventually(lambda: total(search(batch.admin, scope=batch.collection["id"])) == 500)
    rows[-1][2] = "Mended"
    assert "300 created, 500 unchanged" in batch.load(rows)
    assert total(search(batch.admin, scope=batch.collection["id"])) == 800


def test_the_scripts_of_the_web_ui(start, tmp_path):
    server = start()
    batch = CsvCommands(server.builder(), tmp_path / "batch.csv")
    admin = batch.admin

    def upload(text, *switches, status=202):
        named = [{"name": "-f", "value": "a.csv"}] + [{"name": name, "value": True} for name in switches]
        parts = {"properties": (None, json.dumps(named)), "file": ("a.csv", text)}
        process = admin.expect(status, "POST", "system/scripts/metadata-import/processes", files=parts)
        return server.work() and status == 202 and outcome(admin, process)

    csv_file = SAVED["UTF-16 with tabs"](batch.sample())
    assert upload(csv_file, "-v") == ("COMPLETED", batch.load(csv_file, "--dry-run"))
    assert upload(batch.sample().replace("1999", "1/2/99"))[0] == "FAILED"
    assert batch.items() == {}
    assert upload(b"PK\x03\x04") == ("FAILED", "The file is a workbook or an archive. Save it as CSV.\n")
    assert upload(csv_file)[1].endswith("Done: 3 created.\n")
    assert ADMIN_EMAIL in values(batch.items()["Wasps"], "dc.description.provenance")[0]
    batch.make.process("metadata-import", f="absent.csv", status=422)
    process = batch.make.process("metadata-export", i=batch.handle)
    server.work()
    file = admin.get(process, "files/exportCSV")
    assert batch.export()
    assert content(admin, file) == batch.path.read_bytes()
    assert server.client().status("GET", file, "content") == 401
