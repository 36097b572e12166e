"""A disk that loses power: what a killed process had not synced is undone, wholly or in part."""

import random
import shutil
import struct
import subprocess
from collections import Counter
from enum import IntEnum
from pathlib import Path
from typing import BinaryIO, NamedTuple

from harness.servers import Process

SOURCE = Path(__file__).with_name("unsynced.c")
HEADER = struct.Struct("=5q")
# A disk writes a block wholly or not at all.
BLOCK_BYTES = 4096


class Kind(IntEnum):
    WRITTEN = 0
    RESIZED = 1
    CREATED = 2
    REMOVED = 3


class Note(NamedTuple):
    """One change that was not synced. unsynced.c explains the fields."""

    kind: Kind
    place: int
    length: int
    old_size: int
    saved: bytes


def read_notes(path: Path) -> list[Note]:
    """The notes in a file, oldest first. One that the kill cut short is left out, as its change was never made."""
    content = path.read_bytes() if path.exists() else b""
    notes = []
    start = 0
    while start + HEADER.size <= len(content):
        kind, place, length, old_size, saved = HEADER.unpack_from(content, start)
        start += HEADER.size + saved
        if start <= len(content):
            notes.append(Note(Kind(kind), place, length, old_size, content[start - saved : start]))
    return notes


class Disk:
    """One folder that a process writes to. Make this before the process starts."""

    def __init__(self, process: Process, folder: Path, seed: int) -> None:
        self.process = process
        self.folder = folder
        self.notes = process.folder / "unsynced"
        self.rng = random.Random(seed)
        # The share of the unsynced changes that reach the disk. Each cut takes one of these.
        self.chances = [0.0, 0.0, 0.5, 0.95]
        # How many changes were undone in each file, wholly or in part.
        self.undone = Counter[str]()

        library = process.folder / "unsynced.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-O1", "-Wall", "-Werror", "-o", library, SOURCE, "-ldl"], check=True)
        self.clear_notes()
        process.environment |= {
            "LD_PRELOAD": str(library),
            "UNSYNCED_FOLDER": str(folder.resolve()),
            "UNSYNCED_NOTES": str(self.notes),
        }

    def ignore_syncs(self, pattern: str) -> None:
        """Makes the next cut undo every write from now on to the files that match, whether it is synced or not."""
        for path in self.folder.glob(pattern):
            (self.notes / f"ignored-{path.stat().st_ino}").touch()
        self.chances = [0.0]

    def clear_notes(self) -> None:
        if self.notes.exists():
            shutil.rmtree(self.notes)
        self.notes.mkdir()
        if self.process.user:
            shutil.chown(self.notes, self.process.user)

    def notes_of(self, path: Path) -> list[Note]:
        return read_notes(self.notes / str(path.stat().st_ino))

    def cut(self) -> None:
        """Leaves the folder as a power cut might have. The process must be dead."""
        chance = self.rng.choice(self.chances)
        self.undo_names(chance)
        for path in sorted(self.folder.iterdir()):
            if path.is_file() and (notes := self.notes_of(path)):
                with path.open("r+b") as file:
                    self.undone[path.name] += self.undo_contents(file, notes, chance)
        self.clear_notes()

    def undo_names(self, chance: float) -> None:
        """Changes to a folder reach the disk in their order, so it is the latest that are lost."""
        notes = self.notes_of(self.folder)
        while notes and self.rng.random() < chance:
            notes.pop(0)
        for note in reversed(notes):
            path = self.folder / note.saved.decode()
            path.unlink(missing_ok=True)
            if note.kind == Kind.REMOVED:
                path.hardlink_to(self.notes / f"removed-{note.place}")
            self.undone[path.name] += 1

    def undo_contents(self, file: BinaryIO, notes: list[Note], chance: float) -> int:
        """Undoes every change, and then makes some of them again. Returns how many are not whole."""
        changes = []
        for note in reversed(notes):
            file.seek(note.place)
            changes.append((note, file.read(note.length)))
            file.seek(note.place)
            file.write(note.saved)
            file.truncate(note.old_size)
        return sum(not self.redo(file, note, written, chance) for note, written in reversed(changes))

    def redo(self, file: BinaryIO, note: Note, written: bytes, chance: float) -> bool:
        """Gives each block of a change its chance, so a write may be torn. Returns whether all of it was made."""
        if note.kind == Kind.RESIZED:
            is_made = self.rng.random() < chance
            if is_made:
                file.truncate(note.place)
            return is_made

        is_whole = True
        start = 0
        while start < len(written):
            end = start + BLOCK_BYTES - (note.place + start) % BLOCK_BYTES
            if self.rng.random() < chance:
                file.seek(note.place + start)
                file.write(written[start:end])
            else:
                is_whole = False
            start = end
        return is_whole
