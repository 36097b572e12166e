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
ADMIN_EMAIL = "admin@example.org"
ADMIN_PASSWORD = "correct horse battery"
JOBS_SECRET = "a secret for the worker"
SMALL_GUESTS = ["--max-instance-memory", 64 << 20]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def login_from_environment() -> tuple[str, str]:
    """For a server that is already running."""
    return os.environ.get("CARREL_EMAIL", ADMIN_EMAIL), os.environ.get("CARREL_PASSWORD", ADMIN_PASSWORD)


def begin_command(url: str, *words: object, **environment: str) -> subprocess.Popen[str]:
    """A client command of `carrel`, as the first administrator."""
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
    process = begin_command(url, *words, **environment)
    printed, errors = process.communicate(timeout=7200)
    return subprocess.CompletedProcess(process.args, process.returncode, printed, errors)


def demo(url: str, *flags: object) -> subprocess.CompletedProcess[str]:
    return run_command(url, "demo", *flags)


class Process:
    user: str | None = None

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.port = free_port()
        self.process: subprocess.Popen[bytes] | None = None

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def answers(self, probe: str) -> bool:
        try:
            requests.get(f"http://127.0.0.1:{self.port}{probe}", timeout=600)
        except requests.ConnectionError:
            return False
        return True

    def launch(self, command: Sequence[object], probe: str, environment: Mapping[str, str]) -> None:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("SPIN_", "OTEL_"))}
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command],
                cwd=self.folder,
                env=inherited | dict(environment),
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
        """Spin serves from a child process."""
        found = subprocess.run(["pgrep", "-g", str(self.process.pid)], capture_output=True) if self.process else None
        return [int(pid) for pid in found.stdout.split()] if found else []

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int | None:
        """Signals the whole group that was started, as Spin serves from a child process."""
        process, self.process = self.process, None
        if process is None:
            return None
        if process.poll() is None:
            os.killpg(process.pid, how)
        return process.wait(60)


class Server(Process):
    """Carrel, under `carrel serve` or under the Spin binary that is given."""

    def __init__(self, folder: Path, spin: str | None = None, flags: Sequence[object] = (), **variables: object):
        super().__init__(folder)
        self.spin, self.flags = spin, flags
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

    def start(self) -> Self:
        command: list[object] = [self.spin, "up", "--from", self.manifest()] if self.spin else [CARREL, "serve"]
        if not self.spin:
            command += ["--from", self.application] if self.application else []
            command += ["--config-dir", self.config] if self.config else []
            command += [] if "--jobs-interval" in self.flags else ["--jobs-interval", 0]
        command += ["--listen", f"127.0.0.1:{self.port}", "--state-dir", self.state]
        command += self.flags if "--max-instance-memory" in self.flags else [*SMALL_GUESTS, *self.flags]
        environment = {f"SPIN_VARIABLE_{name.upper()}": str(value) for name, value in self.variables.items()}
        self.launch(command, "/server/actuator/health", environment)
        return self

    def manifest(self) -> Path:
        """Spin mounts the config/ that is beside its manifest."""
        if not self.config:
            return self.application or ROOT / "spin.toml"
        shutil.copytree(ROOT / "target/components", self.folder / "target/components", dirs_exist_ok=True)
        return Path(shutil.copy(ROOT / "spin.toml", self.folder))

    def configure(self, files: Mapping[str, str | bytes]) -> None:
        """Gives the next start these files of config/."""
        self.config = self.folder / "config"
        self.config.mkdir(exist_ok=True)
        for name, content in files.items():
            (self.config / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def work(self, *flags: str) -> subprocess.CompletedProcess[str]:
        """Runs the jobs that are due. Nothing else does, unless a test asks for the host's timer."""
        command = [str(CARREL), "worker", "--once", "--url", self.url, *(flags or ["--secret", JOBS_SECRET])]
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
        return {path.name for path in self.bucket.iterdir()}
