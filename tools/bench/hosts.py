"""Carrel on a host, for as long as a part of the benchmark needs it."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bench import catalogue
from harness.builder import Builder
from harness.client import Client
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, CARREL, ROOT, Server

# Filled state folders are kept, since a million items take long to make.
KEPT = ROOT / "target/bench"


def name(spin: str | None) -> str:
    """What the tables call a host."""
    return "Spin" if spin else "`carrel serve`"


@contextmanager
def running(
    spin: str | None, state: Path | None = None, binary: Path = CARREL, **variables: object
) -> Iterator[Server]:
    """A server on this state folder, or on a new and empty one."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--quiet", "--max-instance-memory", 256 << 20]
        server = Server(Path(folder), spin, flags, **variables)
        server.binary = binary
        server.state = state or server.state
        try:
            yield server.start()
        finally:
            server.stop()


def builder(server: Server) -> Builder:
    return Builder(Client(server.url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD))


def filled(size: int) -> Path:
    """The kept state folder that holds so many items. It is filled the first time."""
    state = KEPT / str(size)
    unfinished = KEPT / "unfinished" / str(size)
    if not state.exists():
        shutil.rmtree(unfinished, ignore_errors=True)
        with running(None, unfinished) as server:
            catalogue.load(server.url, size)
        unfinished.rename(state)
    return state


@contextmanager
def copy_of(state: Path) -> Iterator[Path]:
    """A temporary copy of a state folder, for a run that writes."""
    with tempfile.TemporaryDirectory(dir=KEPT) as folder:
        copy = Path(shutil.copytree(state, Path(folder, "state")))
        # Or the first commits would wait for the copy to reach the disk.
        os.sync()
        yield copy
