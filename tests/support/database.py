"""Reads and changes a server's databases directly, for what the API cannot show or do."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

from harness.services import run_sql


def query(server, sql, *parameters, file="sqlite_db.db"):
    """Runs a statement on the server's main database, or on another SQLite file of its state, and returns its rows."""
    postgres_url = server.variables.get("database_url")
    if postgres_url and file == "sqlite_db.db":
        return run_sql(postgres_url, sql, *parameters)
    with closing(sqlite3.connect(server.state / file, timeout=30)) as db, db:
        return db.execute(sql, parameters).fetchall()


def ago(**time):
    """A time in the past, in the form that the database stores. `ago(days=2)` is two days ago."""
    return (datetime.now(UTC) - timedelta(**time)).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def hurry_jobs(server):
    """Makes every job due now, except those that were given up."""
    query(server, "UPDATE jobs SET run_after = '1' WHERE run_after <> 'never'")


def let_a_day_pass(server):
    """Moves every policy's dates back by a day, with the day on which they were last looked at."""
    earlier = "({}::date - 1)::text" if server.variables.get("database_url") else "date({}, '-1 day')"
    query(
        server,
        f"UPDATE policies SET start_date = {earlier.format('start_date')}, end_date = {earlier.format('end_date')}",
    )
    query(server, f"UPDATE facts SET value = {earlier.format('value')} WHERE name = 'policy_dates_seen_to'")


def stored_chunks(server):
    """The number of chunks of files in the embedded store."""
    [(count,)] = query(
        server, "SELECT count(*) FROM spin_key_value WHERE key LIKE 'blob/%'", file="sqlite_key_value.db"
    )
    return count
