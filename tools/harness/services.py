"""PostgreSQL, Redis and nginx, each started from the machine's own packages."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import psycopg

from harness.servers import Process


def program(name: str) -> str | None:
    """The path of a program, or None. It also looks where Debian keeps servers, which is off a user's PATH."""
    folders = [
        os.environ.get("PATH", ""),
        "/usr/sbin",
        *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)),
    ]
    return shutil.which(name, path=":".join(folders))


class Postgres(Process):
    """A new PostgreSQL cluster. Each setting has the form `name=value`."""

    def __init__(self, *settings: str, inside: Path | None = None) -> None:
        """PostgreSQL refuses to run as root, so its folder is apart from the tests' own, with another owner."""
        super().__init__(Path(tempfile.mkdtemp(prefix="carrel-postgres-", dir=inside)))
        self.settings = settings
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        initdb = [str(program("initdb")), "--no-sync", "--username=carrel", "--auth=trust", "--encoding=UTF8"]
        initdb += ["--locale=C.UTF-8", "--wal-segsize=1", "data"]
        subprocess.run(initdb, cwd=self.folder, user=self.user, check=True, capture_output=True)

    def url(self, database: str = "postgres", port: int | None = None) -> str:
        """The URL of a database, reached directly or through a proxy's port."""
        return f"postgres://carrel@127.0.0.1:{port or self.port}/{database}?sslmode=disable"

    def answers(self, probe: str) -> bool:
        try:
            return bool(run_sql(self.url(), "SELECT 1"))
        except psycopg.OperationalError:
            return False

    def start(self) -> Self:
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "max_connections=400", *self.settings]
        flags = [f"-c{setting}" for setting in settings]
        self.launch([program("postgres"), "-D", "data", "-p", self.port, *flags], "", {})
        return self

    def stop(self, how: signal.Signals = signal.SIGQUIT) -> int | None:
        return super().stop(how)

    def new_database(self) -> str:
        """Creates an empty database, and returns its URL."""
        name = f"carrel_{uuid.uuid4().hex}"
        run_sql(self.url(), f"CREATE DATABASE {name}")
        return self.url(name)

    def remove(self) -> None:
        self.stop()
        shutil.rmtree(self.folder)


def run_sql(url: str, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
    """Runs one statement on PostgreSQL, and returns its rows. Parameters are marked with `?`, as on SQLite."""
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(sql.replace("?", "%s").encode(), parameters or None)
        return cursor.fetchall() if cursor.description else []


class Redis(Process):
    """A Redis that keeps nothing on disk."""

    def answers(self, probe: str) -> bool:
        with socket.socket() as connection:
            return connection.connect_ex(("127.0.0.1", self.port)) == 0

    def start(self) -> Self:
        self.launch([program("redis-server"), "--bind", "127.0.0.1", "--port", self.port, "--save", ""], "", {})
        return self

    def flags(self) -> list[object]:
        """The flags that make this Redis a host's key-value store."""
        config = self.folder / "runtime.toml"
        config.write_text(f'[key_value_store.default]\ntype = "redis"\nurl = "redis://127.0.0.1:{self.port}"\n')
        return ["--runtime-config-file", config]


class Nginx(Process):
    """An nginx in one process, to put in front of Carrel."""

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/server"

    def start(self, http: str) -> Self:
        """Starts it with this text in the `http` block of its configuration."""
        folders = "".join(f"{kind}_temp_path .;" for kind in ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"])
        text = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders}\n{http}\n}}"
        (self.folder / "nginx.conf").write_text(text)
        self.launch([program("nginx"), "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"], "/", {})
        return self

    def route(self, ports_by_route: Mapping[str, list[int]]) -> Self:
        """Spreads each of spin.toml's routes over these replicas, and tries another if one is down."""
        upstreams = ""
        locations = ""
        # nginx takes the first pattern that matches, so the routes with the most segments come first.
        by_precedence = sorted(ports_by_route, key=lambda route: (-route.removesuffix("/...").count("/"), route))
        for number, route in enumerate(by_precedence):
            servers = "".join(f"server 127.0.0.1:{port} max_fails=0;" for port in ports_by_route[route])
            upstreams += f"upstream route{number} {{ {servers} }}\n"
            pattern = route.replace(":id", "[^/]+").replace("/...", "(/.*)?")
            locations += f"location ~ ^{pattern}$ {{ proxy_pass http://route{number}; }}\n"
        return self.start(
            f"{upstreams} proxy_set_header Host $http_host; server {{ listen 127.0.0.1:{self.port}; {locations} }}"
        )
