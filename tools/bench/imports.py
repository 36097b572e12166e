"""How fast items come in, and how the memory that it takes depends on their number."""

import csv
import random
import time
from pathlib import Path

from bench import hosts
from bench.memory import watched
from harness.servers import Server, begin_command

HEADER = "id collection dc.title dc.contributor.author dc.date.issued dc.type dc.subject dc.description.abstract"
SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]


def write_csv(path: Path, collections: list[str], count: int) -> None:
    """Words, authors and subjects are drawn so that a few are common and most are rare."""
    rng = random.Random(count)
    words = ["".join(rng.choices(SYLLABLES, k=rng.randint(2, 4))) for _ in range(30_000)]

    def some(number: int, among: int, between: str = " ") -> str:
        """So many words from the first `among`, with the earliest drawn most often."""
        return between.join(words[int(among ** rng.random())] for _ in range(number))

    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER.split())
        for _ in range(count):
            authors = "||".join(f"{some(1, 20_000).title()}, {some(1, 30).title()}" for _ in range(3))
            facts = [rng.randint(1990, 2026), rng.choice(["Article", "Thesis", "Book"]), some(4, 2000, "||")]
            writer.writerow(["+", rng.choice(collections), some(9, 29_000), authors, *facts, some(100, 29_000)])


def run(server: Server, count: int) -> None:
    """Imports so many rows from CSV, and prints a row of the table."""
    make = hosts.builder(server)
    csv_file = server.folder / "items.csv"
    write_csv(csv_file, [make.collection()["handle"] for _ in range(20)], count)
    started = time.monotonic()
    command = begin_command(server.url, "import", "csv", csv_file, "--yes")
    with watched([command.pid], "Pss_Anon", 0.5) as own, watched(server.pids(), "Pss_Anon", 0.5) as servers:
        printed, errors = command.communicate()
    if command.returncode or not printed.endswith(f"Done: {count} created.\n"):
        raise RuntimeError(errors)
    rate = count / (time.monotonic() - started)
    print(f"| {count:,} | {rate:.0f} | {max(own):.0f} | {max(servers):.0f} |", flush=True)
