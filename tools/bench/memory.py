"""What processes hold in memory."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def process_tree(pid: int) -> Iterator[int]:
    """The process and all its descendants."""
    yield pid
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        # A thread may end at any moment.
        with suppress(OSError):
            for child in children.read_text().split():
                yield from process_tree(int(child))


def megabytes(pid: int, key: str) -> float:
    """One of Linux's figures for a process's memory, or 0 if the process has ended.

    `Pss` divides each shared page among the processes that share it. `Pss_Anon` leaves out mapped files.
    """
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        return sum(int(line.split()[1]) for line in lines if line.startswith(f"{key}:")) * 1024 / 1e6
    return 0


@contextmanager
def watched(pids: Iterable[int], key: str = "Pss", seconds: float = 2) -> Iterator[list[float]]:
    """Gives a list that fills with samples of the memory of these processes and their descendants."""
    roots = list(pids)
    samples: list[float] = []
    stop = threading.Event()

    def watch() -> None:
        while not stop.wait(seconds):
            processes = {pid for root in roots for pid in process_tree(root)}
            samples.append(sum(megabytes(pid, key) for pid in processes))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        stop.set()
        watcher.join()
