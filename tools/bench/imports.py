"""How fast items come in, and how the memory that it takes depends on their number."""

import csv
import random
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness.builder import Builder
from harness.servers import Server, begin_command

HEADER = "id collection dc.title dc.contributor.author dc.date.issued dc.type dc.subject dc.description.abstract"
SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]


def write_sheet(path: Path, collections: list[str], count: int) -> None:
    """Words, authors and subjects are drawn so that a few are common and most are rare."""
    dice = random.Random(count)
    words = ["".join(dice.choices(SYLLABLES, k=dice.randint(2, 4))) for _ in range(30_000)]

    def some(number: int, among: int, between: str = " ") -> str:
        return between.join(words[int(among ** dice.random())] for _ in range(number))

    with path.open("w", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(HEADER.split())
        for _ in range(count):
            authors = "||".join(f"{some(1, 20_000).title()}, {some(1, 30).title()}" for _ in range(3))
            facts = [dice.randint(1990, 2026), dice.choice(["Article", "Thesis", "Book"]), some(4, 2000, "||")]
            sheet.writerow(["+", dice.choice(collections), some(9, 29_000), authors, *facts, some(100, 29_000)])


def megabytes(pid: int) -> float:
    """What a process holds that is no file's cache, or 0 once it has ended."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith("RssAnon")) / 1000


def run(make: Builder, server: Server, count: int) -> None:
    sheet = server.folder / "items.csv"
    write_sheet(sheet, [make.collection()["handle"] for _ in range(20)], count)
    started, peaks = time.monotonic(), [0.0, 0.0]
    command = begin_command(server.url, "import", "csv", sheet, "--yes")
    with ThreadPoolExecutor() as pool:
        printed = pool.submit(lambda: list(command.stdout or [])[-1])
        while not printed.done():
            held = [megabytes(command.pid), sum(map(megabytes, server.pids()))]
            peaks = list(map(max, peaks, held))
            time.sleep(0.1)
    if command.wait() or printed.result() != f"Done: {count} created.\n":
        raise RuntimeError(command.communicate()[1])
    print(f"| {count:,} | {count / (time.monotonic() - started):.0f} | {peaks[0]:.0f} | {peaks[1]:.0f} |", flush=True)
