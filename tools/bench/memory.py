"""What processes hold in memory."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def family(pid: int) -> Iterator[int]:
    yield pid
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            for child in children.read_text().split():
                yield from family(int(child))


def megabytes(pid: int, key: str) -> float:
    """`Pss` has each shared page once among its sharers. `Pss_Anon` leaves out mapped files. An ended process has 0."""
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        return sum(int(line.split()[1]) for line in lines if line.startswith(f"{key}:")) * 1024 / 1e6
    return 0


@contextmanager
def watched(pids: Iterable[int], key: str = "Pss", seconds: float = 2) -> Iterator[list[float]]:
    """Samples of the sum over these processes and their descendants."""
    roots, samples, stop = list(pids), list[float](), threading.Event()

    def watch() -> None:
        while not stop.wait(seconds):
            samples.append(sum(megabytes(pid, key) for pid in {pid for root in roots for pid in family(root)}))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        stop.set()
        watcher.join()
