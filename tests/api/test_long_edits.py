"""Long patches, and edits of an item with many linked authors, take work in proportion to their size.

Each case prepares a job of a given size, and yields before and after the request whose work is counted.
"""

import csv
import re

import pytest

from harness import deposits
from harness.client import op, values
from harness.world import AUTHOR
from support.commands import carrel

pytestmark = pytest.mark.carrel_serve

AUTHORS = "dc.contributor.author"
SUBJECTS = "/metadata/dc.subject"
SIZE = 50
FACTOR = 4


def numbers(size):
    return [str(number) for number in range(size)]


def patch_of_metadata(make, size, _):
    item = make.item()
    yield
    patched = make.admin.patch(item, *(op("add", f"{SUBJECTS}/0", number) for number in numbers(size)))
    yield
    assert values(patched, "dc.subject") == numbers(size)[::-1]


def patch_of_switches(make, size, _):
    item = make.item()
    switches = [op("replace", path, turn % 2 == 1) for turn in range(size) for path in ["/withdrawn", "/discoverable"]]
    yield
    patched = make.admin.patch(item, *switches)
    yield
    assert (patched["withdrawn"], patched["discoverable"]) == (True, True)


def patch_of_a_file_in_a_draft(make, size, _):
    draft = deposits.attach(make.admin, deposits.new_draft(make.admin, make.collection()))
    path = f"{deposits.FILES}/0/metadata/dc.description/-"
    yield
    patched = make.admin.patch(draft, *(op("add", path, {"value": number}) for number in numbers(size)))
    yield
    assert values(patched["sections"]["upload"]["files"][0], "dc.description") == numbers(size)


def patch_of_conditions(make, size, _):
    draft = deposits.attach(make.admin, deposits.new_draft(make.admin, make.collection()))
    path = f"{deposits.FILES}/0/accessConditions"
    make.admin.patch(draft, op("add", path, [{"name": "openaccess"}] * 20))
    yield
    patched = make.admin.patch(draft, *(op("replace", f"{path}/0/description", number) for number in numbers(size)))
    yield
    assert patched["sections"]["upload"]["files"][0]["accessConditions"][0]["description"] == str(size - 1)


def draft_with_files(make, size):
    draft = deposits.new_draft(make.admin, make.collection())
    for first in range(0, size, 50):
        make.admin.expect(201, "POST", draft, files=[("file", (name, b"x")) for name in numbers(size)[first:][:50]])
    return draft


def patch_that_moves_and_removes_files(make, size, _):
    draft = draft_with_files(make, size)
    last_to_first = [op("move", f"{deposits.FILES}/0", source=f"{deposits.FILES}/{size - 1}")] * (size + 1)
    every_other = [op("remove", f"{deposits.FILES}/{place}") for place in range(size // 2)]
    back_to_the_end = op("move", f"{deposits.FILES}/{size // 2 - 1}", source=f"{deposits.FILES}/0")
    yield
    patched = make.admin.patch(draft, *last_to_first, *every_other, back_to_the_end)
    yield
    names = [values(file, "dc.title")[0] for file in patched["sections"]["upload"]["files"]]
    assert names == [*numbers(size)[2::2], "0"]


def patch_of_a_bundle(make, size, _):
    [bundle] = make.admin.all(make.admin.get(draft_with_files(make, size), "item"), "bundles")
    last = f"/_links/bitstreams/{size - 1}/href"
    yield
    make.admin.patch(bundle, *(op("move", f"/_links/bitstreams/{place}/href", source=last) for place in range(size)))
    yield
    assert [file["name"] for file in make.admin.all(bundle, "bitstreams")] == numbers(size)[::-1]


class Authored:
    """A publication, and people who can be its authors. Their family names are numbers."""

    def __init__(self, make, size, folder, are_linked=True):
        self.admin = make.admin
        self.path = folder / "batch.csv"
        collection = make.collection()
        self.work = make.entity("Publication", collection)
        self.names = [f"{self.work['id'][:8]} {number}" for number in range(size)]
        self.people = [make.entity("Person", collection, person_familyName=name) for name in self.names]
        if are_linked:
            self.link(person["id"] for person in self.people)

    def link(self, references):
        with self.path.open("w", newline="") as file:
            csv.writer(file).writerows([["id", f"relation.{AUTHOR}"], [self.work["id"], "||".join(references)]])
        carrel(self.admin.server_url, "import", "csv", self.path, "--yes")

    def authors(self):
        return values(self.admin.get(self.work), AUTHORS)


def csv_that_links_by_name(make, size, folder):
    authored = Authored(make, size, folder, are_linked=False)
    yield
    authored.link(f"person.familyName:{name}" for name in authored.names)
    yield
    assert authored.authors() == authored.names


def csv_that_unlinks_and_reorders(make, size, folder):
    authored = Authored(make, size, folder)
    yield
    authored.link(person["id"] for person in authored.people[::-2])
    yield
    assert authored.authors() == authored.names[::-2]


def patch_that_moves_an_author(make, size, folder):
    authored = Authored(make, size, folder)
    yield
    make.admin.patch(authored.work, op("move", f"/metadata/{AUTHORS}/0", source=f"/metadata/{AUTHORS}/{size - 1}"))
    yield
    assert authored.authors() == [authored.names[-1], *authored.names[:-1]]


def new_version_of_the_work(make, size, folder):
    authored = Authored(make, size, folder)
    yield
    version = make.version(authored.work)
    yield
    assert values(make.admin.get(version, "item"), AUTHORS) == authored.names


def deletion_of_the_work(make, size, folder):
    authored = Authored(make, size, folder)
    yield
    make.admin.expect(204, "DELETE", authored.work, params={"copyVirtualMetadata": "all"})
    yield
    assert values(make.admin.get(authored.people[0]), "relation.isPublicationOfAuthor") == [authored.work["id"]]


# These write only their net effect, so their statements do not grow at all.
NET_EFFECTS = [patch_of_metadata, patch_of_switches, patch_of_a_file_in_a_draft, patch_of_conditions]
OTHERS = [
    patch_that_moves_and_removes_files,
    patch_of_a_bundle,
    csv_that_links_by_name,
    csv_that_unlinks_and_reorders,
    patch_that_moves_an_author,
    new_version_of_the_work,
    deletion_of_the_work,
]


def steps_of(server, case, size):
    """The steps of each statement that SQLite runs for the case. PostgreSQL reports none."""
    phases = case(server.builder(), size, server.folder)
    next(phases)
    start = len(server.log)
    next(phases)
    found = re.findall(r"^sql steps=(\d+)", server.log[start:], re.MULTILINE)
    next(phases, None)
    return [int(steps) for steps in found]


@pytest.mark.parametrize("case", NET_EFFECTS + OTHERS, ids=lambda case: case.__name__)
def test_work_grows_no_faster_than_the_job(start, pytestconfig, case):
    server = start(["--log-sql", "--jobs-interval", 0])
    small = steps_of(server, case, SIZE)
    # On PostgreSQL, only the case's own check of the result applies.
    if not pytestconfig.getoption("--postgresql"):
        large = steps_of(server, case, FACTOR * SIZE)
        assert sum(large) < 1.15 * FACTOR * sum(small)
        assert case in OTHERS or len(large) <= len(small) + 5
