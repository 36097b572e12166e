<<<<<<< Updated upstream
"""Helpers that several test files use. The smallest are here, and the rest are in modules by subject."""

import time
from pathlib import Path

import pytest

# State folders and backups that earlier releases wrote.
FIXTURES = Path(__file__).parents[1] / "fixtures"
SAMPLES = Path(__file__).parents[1] / "samples"

# A well-formed UUID that names no record.
=======
"""Helpers that several test files use."""

import os
import re
import socket
import sqlite3
import subprocess
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest

from harness import deposits, streams
from harness.builder import unique
from harness.client import entries, op
from harness.servers import CARREL, run_command
from harness.services import run_sql

>>>>>>> Stashed changes
NOWHERE = "00000000-0000-4000-8000-000000000000"

differs = pytest.mark.differs


<<<<<<< Updated upstream
=======
def pdf(text):
    """A whole one-page PDF that shows the text."""
    page = f"BT /F1 18 Tf 72 720 Td ({text}) Tj ET"
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R /Resources << /Font <</F1 5 0 R>> >> >>",
        f"<< /Length {len(page)} >>\nstream\n{page}\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ]
    body, table = "%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", "0000000000 65535 f \n"
    for number, source in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{source}\nendobj\n"
    trailer = f"trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    return f"{body}xref\n0 6\n{table}{trailer}".encode("latin-1")


>>>>>>> Stashed changes
def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return result


<<<<<<< Updated upstream
def names(resources):
    return sorted(resource["name"] for resource in resources)
=======
def raw_request(client, method, url, headers=None):
    """Sends a request's head on a socket of its own, and leaves the body and the reply to the caller."""
    parts = urlsplit(url)
    cookies = "; ".join(f"{name}={value}" for name, value in client.session.cookies.items())
    lines = {**client.session.headers, "Host": parts.netloc, "Cookie": cookies, **(headers or {})}
    head = f"{method} {parts.path} HTTP/1.1\r\n" + "".join(f"{name}: {value}\r\n" for name, value in lines.items())
    connection = socket.create_connection((parts.hostname, parts.port), timeout=60)
    connection.sendall(f"{head}\r\n".encode())
    return connection


def begin_upload(client, bundle, size):
    """An upload of `size` bytes that has got as far as the file's first byte."""
    headers = streams.MULTIPART | {"Content-Length": len(streams.Upload(size))}
    connection = raw_request(client, "POST", client.url(bundle, "bitstreams"), headers)
    connection.sendall(streams.HEAD)
    return connection


def status_on(connection):
    return int(connection.makefile("rb").readline().split()[1])


def query(server, sql, *parameters, file="sqlite_db.db"):
    """Looks at, or damages, a server's state behind its back."""
    if (database := server.variables.get("database_url")) and file == "sqlite_db.db":
        return run_sql(database, sql, *parameters)
    with closing(sqlite3.connect(server.state / file, timeout=30)) as db, db:
        return db.execute(sql, parameters).fetchall()


def ago(**time):
    return (datetime.now(UTC) - timedelta(**time)).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def names(resources):
    return sorted(resource["name"] for resource in resources)


def withdraw(client, item, withdrawn=True, status=200):
    return client.patch(item, op("replace", "/withdrawn", withdrawn), status=status)


def move(client, item, collection, status=200, **parameters):
    return client.expect(status, "PUT", item, "owningCollection", uris=[collection], params=parameters)


def features(client, resource, **asked):
    found = client.all("authz/authorizations/search/object", uri=client.url(resource), embed="feature", **asked)
    return {one["_embedded"]["feature"]["id"] for one in found}


def search(client, query=None, **parameters):
    """`f_author` stands for the parameter f.author."""
    named = {re.sub("^f_", "f.", name): value for name, value in parameters.items()}
    return client.get("discover/search/objects", query=query, **{"size": 100} | named)


def hits(found):
    return [hit["_embedded"]["indexableObject"] for hit in entries(found["_embedded"]["searchResult"])]


def total(found):
    return found["_embedded"]["searchResult"]["page"]["totalElements"]


def counts(facet):
    return {value["label"]: value["count"] for value in facet["_embedded"]["values"]}


def facets(found):
    return {facet["name"]: counts(facet) for facet in found["_embedded"]["facets"]}


def run_script(server, make, script, *switches, **options):
    """The process as it is once no job is due, and its output."""
    process = make.process(script, *switches, **options)
    server.work()
    return outcome(make.admin, process)


def outcome(admin, process):
    status = admin.get(process)["processStatus"]
    return status, "" if status == "RUNNING" else content(admin, admin.get(process, "output")).decode()


def carrel(url, *words, fails=False, **environment):
    """All that a client command prints, if it ends as expected."""
    ended = run_command(url, *words, **environment)
    assert ended.returncode == fails, ended.stdout[-3000:] + ended.stderr
    return ended.stdout + ended.stderr


def content(client, file):
    return client.send("GET", file, "content").content


def hurry_jobs(server):
    query(server, "UPDATE jobs SET run_after = '1' WHERE run_after <> 'never'")


def let_a_day_pass(server):
    """Every policy's dates move back, as does the day on which they were last looked at."""
    earlier = "({}::date - 1)::text" if server.variables.get("database_url") else "date({}, '-1 day')"
    query(
        server,
        f"UPDATE policies SET start_date = {earlier.format('start_date')}, end_date = {earlier.format('end_date')}",
    )
    query(server, f"UPDATE facts SET value = {earlier.format('value')} WHERE name = 'policy_dates_seen_to'")


def archive_version(client, version):
    """Deposits a new version's draft, and returns its item."""
    item = client.get(version, "item")
    deposits.deposit(client, client.get(f"{deposits.DRAFTS}/search/item", uuid=item["id"]))
    return client.get(item)


def archived(make, collection=None, *more):
    """An item that came through the forms, so that a new version of it is complete."""
    draft = deposits.complete_draft(make.admin, collection or make.collection(), *more, title=unique("Work"))
    item = make.admin.get(draft, "item")
    deposits.deposit(make.admin, draft)
    return make.admin.get(item)


def files_in(client, item, bundle="ORIGINAL"):
    found = [one for one in client.all(item, "bundles") if one["name"] == bundle]
    return client.all(found[0], "bitstreams") if found else []


def stored_chunks(server):
    return query(server, "SELECT count(*) FROM spin_key_value WHERE key LIKE 'blob/%'", file="sqlite_key_value.db")[0][
        0
    ]


def refusal_to_serve(folder, *flags, **variables):
    environment = os.environ | {f"SPIN_VARIABLE_{name.upper()}": value for name, value in variables.items()}
    command = [CARREL, "serve", "--listen", "127.0.0.1:0", *flags]
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert ended.returncode == 1
    return ended.stderr
>>>>>>> Stashed changes
