"""Stops a server again and again amid writes, and then checks what it kept."""

import random
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from faults.power import Disk
from faults.writers import Writer
from harness.client import Client
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, Server, run_command
from harness.services import Postgres

WRITERS = 4
# A crash comes after up to so many writes. Counting them makes a slow machine's test as thorough as a fast one's.
MOST_WRITES = 30


class Kill:
    """The server's process is killed. All that it wrote stays in the system's cache."""

    def __init__(self, server: Server) -> None:
        self.server = server

    def strike(self) -> None:
        self.server.stop(signal.SIGKILL)

    def recover(self) -> None:
        self.server.start()


class PowerCut(Kill):
    """The server and its PostgreSQL stop, and lose what they had not synced. Make this while neither runs."""

    def __init__(self, server: Server, cluster: Postgres | None = None, seed: int = 0) -> None:
        super().__init__(server)
        self.cluster = cluster
        self.state = Disk(server, server.state, seed)
        # PostgreSQL restores its tables from its log, so the log decides which commits outlive a cut.
        self.log = Disk(cluster, cluster.folder / "data/pg_wal", seed) if cluster else None
        # From the first cut on, syncs of the "records" or of the "files" have no effect. A check must then fail.
        self.ignored_syncs: str | None = None

    def strike(self) -> None:
        super().strike()
        if self.cluster and self.log:
            # At SIGQUIT it ends all of its processes, and writes nothing out.
            self.cluster.stop(signal.SIGQUIT)
            self.log.cut()
        self.state.cut()

    def recover(self) -> None:
        if self.cluster:
            self.cluster.start()
        super().recover()
        if self.ignored_syncs == "files":
            self.state.ignore_syncs("sqlite_key_value.*")
        elif self.ignored_syncs == "records" and self.log:
            self.log.ignore_syncs("*")
        elif self.ignored_syncs == "records":
            self.state.ignore_syncs("sqlite_db.*")

    def undone(self) -> Counter[str]:
        """How many unsynced changes were lost, in each of Carrel's files and in PostgreSQL's log."""
        return self.state.undone + Counter({"pg_wal": self.log.undone.total() if self.log else 0})


class Traffic:
    """Keeps writers at work for as long as the server is up."""

    def __init__(self) -> None:
        self.is_up = threading.Event()
        self.has_ended = False
        self.writes = threading.Semaphore(0)

    def keep_busy(self, writer: Writer, steps: list[Callable[[], None]], is_counted: bool) -> None:
        while self.is_up.wait() and not self.has_ended:
            writes = self.writes
            writer.take_step(steps)
            if is_counted:
                writes.release()

    def run_for(self, writes: int) -> None:
        """Returns after so many steps have ended. The writers go on."""
        self.writes = threading.Semaphore(0)
        self.is_up.set()
        for _ in range(writes):
            if not self.writes.acquire(timeout=120):
                raise TimeoutError("no write has ended for two minutes")

    def end(self) -> None:
        self.has_ended = True
        self.is_up.set()


def run(crash: Kill, times: int, seed: int = 0) -> tuple[Counter[str], list[str]]:
    """Crashes a running server so many times. Returns how many steps ended in each way, and the faults."""
    server = crash.server
    clients = [Client(server.url).log_in(ADMIN_EMAIL, ADMIN_PASSWORD) for _ in range(WRITERS + 1)]
    rng = random.Random(seed)
    job_runner, *writers = [Writer(client, rng.getrandbits(32)) for client in clients]
    traffic = Traffic()
    with ThreadPoolExecutor(len(clients)) as pool:
        working = [pool.submit(traffic.keep_busy, job_runner, [job_runner.run_jobs], False)]
        working += [pool.submit(traffic.keep_busy, writer, writer.steps(), True) for writer in writers]
        try:
            for _ in range(times):
                traffic.run_for(rng.randint(1, MOST_WRITES))
                # Without this pause, every crash would come just after a reply.
                time.sleep(rng.uniform(0, 0.02))
                traffic.is_up.clear()
                crash.strike()
                crash.recover()
        finally:
            traffic.end()
    for done in working:
        done.result()
    counts = sum((writer.counts for writer in [job_runner, *writers]), Counter[str]())
    return counts, job_runner.wrong_replies + faults_of(server, writers)


def faults_of(server: Server, writers: list[Writer]) -> list[str]:
    """Lets the jobs finish, and then holds the server to all that it acknowledged."""
    server.work()
    items = writers[0].admin.all("core/items", embed="owningCollection")
    with ThreadPoolExecutor() as pool:
        found = pool.map(lambda writer: list(writer.faults(items)), writers)
        faults = [fault for of_writer in found for fault in of_writer]
    verified = run_command(server.url, "verify")
    if verified.returncode:
        faults.append(verified.stdout + verified.stderr)
    return faults
