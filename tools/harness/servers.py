"""Real servers on loopback, each in a process of its own."""

import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

import requests

ROOT = Path(__file__).resolve().parents[2]
CARREL = Path(os.environ.get("CARREL_BINARY", ROOT / "target/release/carrel"))
S3_SERVER = Path(os.environ.get("S3_SERVER", ROOT / "target/tools/bin/s3s-fs")).absolute()
EDGE_MANIFEST = ROOT / "deploy/edge/spin.toml"
ADMIN_EMAIL = "admin@example.org"
ADMIN_PASSWORD = "correct horse battery"
JOBS_SECRET = "a secret for the worker"
# Tests give each component instance little memory, so that code which holds a whole file fails.
SMALL_GUESTS = ["--max-instance-memory", 64 << 20]
EDGE_GUESTS = ["--max-instance-memory", 128 << 20]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def login_from_environment() -> tuple[str, str]:
    """The administrator's email and password, which the environment gives for a server that is already running."""
    return os.environ.get("CARREL_EMAIL", ADMIN_EMAIL), os.environ.get("CARREL_PASSWORD", ADMIN_PASSWORD)


def begin_command(url: str, *words: object, **environment: str) -> subprocess.Popen[str]:
    """Starts a client command of `carrel`, as the first administrator. An empty variable is left unset."""
    login = {"CARREL_URL": url, "CARREL_EMAIL": ADMIN_EMAIL, "CARREL_PASSWORD": ADMIN_PASSWORD} | environment
    given = {name: value for name, value in login.items() if value}
    return subprocess.Popen(
        [str(CARREL), *map(str, words)],
        env=given,
        text=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def run_command(url: str, *words: object, **environment: str) -> subprocess.CompletedProcess[str]:
    """Runs a client command of `carrel` to its end, as the first administrator."""
    process = begin_command(url, *words, **environment)
    printed, errors = process.communicate(timeout=7200)
    return subprocess.CompletedProcess(process.args, process.returncode, printed, errors)


def demo(url: str, *flags: object) -> subprocess.CompletedProcess[str]:
    """Fills an empty server with `carrel demo`."""
    return run_command(url, "demo", *flags)


class Process:
    """A server with a free port and a folder of its own, where all that it prints goes to the file `log`."""

    # The account to run as, if it is not the caller's.
    user: str | None = None

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.port = free_port()
        # Variables to add to its environment at each start.
        self.environment: dict[str, str] = {}
        self.process: subprocess.Popen[bytes] | None = None

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def answers(self, probe: str) -> bool:
        """Whether the server is up, which any HTTP reply at the path `probe` shows."""
        try:
            requests.get(f"http://127.0.0.1:{self.port}{probe}", timeout=600)
        except requests.ConnectionError:
            return False
        return True

    def launch(self, command: Sequence[object], probe: str, environment: Mapping[str, str]) -> None:
        """Starts the command in a new process group, and waits until it answers."""
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("SPIN_", "OTEL_"))}
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command],
                cwd=self.folder,
                env=inherited | self.environment | dict(environment),
                stdout=log,
                stderr=log,
                start_new_session=True,
                user=self.user,
            )
        # A machine's first start compiles the components.
        deadline = time.monotonic() + 600
        while self.process.poll() is None and time.monotonic() < deadline:
            if self.answers(probe):
                return
            time.sleep(0.01)
        self.stop()
        raise RuntimeError(f"the server did not start:\n{self.log}")

    def pids(self) -> list[int]:
        """The processes of its group. Spin serves from a child process, so there can be several."""
        if self.process is None:
            return []
        found = subprocess.run(["pgrep", "-g", str(self.process.pid)], capture_output=True)
        return [int(pid) for pid in found.stdout.split()]

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int | None:
        """Signals its whole process group, and returns its exit code, or None if it was not running."""
        process = self.process
        self.process = None
        if process is None:
            return None
        if process.poll() is None:
            os.killpg(process.pid, how)
        return process.wait(60)


class Server(Process):
    """Carrel, under `carrel serve` or under the Spin binary that is given."""

    def __init__(self, folder: Path, spin: str | None = None, flags: Sequence[object] = (), **variables: object):
        super().__init__(folder)
        self.binary = CARREL
        self.spin = spin
        self.flags = flags
        self.variables = {
            "admin_email": ADMIN_EMAIL,
            "admin_password": ADMIN_PASSWORD,
            "jobs_secret": JOBS_SECRET,
        } | variables
        # No real source is ever called.
        self.variables.setdefault("external_sources", "")
        self.config: Path | None = None
        # A manifest to serve in place of Carrel's.
        self.application: Path | None = None
        self.state = folder / "state"
        self.url = f"http://127.0.0.1:{self.port}/server"

    def at_the_edge(self) -> Self:
        """Makes it serve the edge application. `carrel serve` also holds that to an edge host's limits."""
        self.application = EDGE_MANIFEST
        if not self.spin:
            self.flags = [*self.flags, "--limits", "edge"]
        return self

    def start(self) -> Self:
        """Starts it, or starts it again on the same port and state, and waits until it answers."""
        environment = {f"SPIN_VARIABLE_{name.upper()}": str(value) for name, value in self.variables.items()}
        self.launch(self.command(), "/server/actuator/health", environment)
        return self

    def command(self) -> list[object]:
        """The command line. The harness's defaults give way to the flags that the caller chose."""
        command: list[object]
        if self.spin:
            command = [self.spin, "up", "--from", self.manifest()]
        else:
            command = [self.binary, "serve"]
            if self.application:
                command += ["--from", self.application]
            if self.config:
                command += ["--config-dir", self.config]
            if "--jobs-interval" not in self.flags:
                command += ["--jobs-interval", 0]
        command += ["--listen", f"127.0.0.1:{self.port}", "--state-dir", self.state]
        if "--max-instance-memory" not in self.flags:
            command += EDGE_GUESTS if self.application == EDGE_MANIFEST else SMALL_GUESTS
        return [*command, *self.flags]

    def manifest(self) -> Path:
        """The manifest to give Spin. Spin mounts the config/ that it names, so a server with its own needs a copy."""
        manifest = self.application or ROOT / "spin.toml"
        if not self.config:
            return manifest
        if not (self.folder / "target").exists():
            (self.folder / "target").symlink_to(ROOT / "target")
        copy = self.folder / manifest.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(manifest, copy))

    def configure(self, files: Mapping[str, str | bytes]) -> None:
        """Gives the next start these files of config/."""
        self.config = self.folder / "config"
        self.config.mkdir(exist_ok=True)
        for name, content in files.items():
            (self.config / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def work(self, *flags: str) -> subprocess.CompletedProcess[str]:
        """Runs the jobs that are due. Nothing else does, unless a test asks for the host's timer."""
        login = flags or ("--secret", JOBS_SECRET)
        command = [str(self.binary), "worker", "--once", "--url", self.url, *login]
        return subprocess.run(command, env={}, capture_output=True, text=True, timeout=900)

    def restart(self, how: signal.Signals = signal.SIGTERM) -> None:
        self.stop(how)
        self.start()


class S3Server(Process):
    """s3s-fs, which checks signatures and keeps each object as a file."""

    def start(self) -> Self:
        self.bucket = self.folder / "data/files"
        self.bucket.mkdir(parents=True, exist_ok=True)
        command: list[object] = [S3_SERVER, "--host", "127.0.0.1", "--port", self.port]
        command += ["--access-key", "carrel", "--secret-key", "a secret/key+", "--domain", f"localhost:{self.port}"]
        self.launch([*command, self.bucket.parent], "/", {})
        return self

    def variables(self, port: int | None = None) -> dict[str, str]:
        """Carrel's settings for this bucket, reached directly or through a proxy's port."""
        endpoint = f"http://127.0.0.1:{port or self.port}"
        keys = {"s3_access_key": "carrel", "s3_secret_key": "a secret/key+"}
        return {"s3_endpoint": endpoint, "s3_allowed_host": endpoint, "s3_bucket": "files"} | keys

    def keys(self) -> set[str]:
        """The keys of the objects in the bucket."""
        return {path.name for path in self.bucket.iterdir()}
