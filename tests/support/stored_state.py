"""Finds what a request changed in all that a server stores.

Reading every table before and after each request would be slow. So before the request, a connection of our own
only opens a read transaction, which keeps the old state in view at no cost. The tables are read and compared only
if the database then says that somebody committed.

Nothing else may write meanwhile, so the server must belong to one test at a time and must not run jobs on a timer.
"""

import sqlite3
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass

import psycopg


@dataclass
class Change:
    """A row that was added to a table or removed from it. A changed row shows as one of each."""

    table: str
    is_added: bool
    row: dict

    def __repr__(self):
        return f"{'+' if self.is_added else '-'} {self.table} {str(self.row)[:300]}"


class StoredState:
    """A server's database and its key-value store, which holds the files of the embedded store."""

    def __init__(self, server):
        postgres_url = server.variables.get("database_url")
        self.database = Postgres(postgres_url) if postgres_url else Sqlite(server.state / "sqlite_db.db")
        self.key_value_store = KeyValueStore(server.state / "sqlite_key_value.db")

    @contextmanager
    def snapshot(self):
        """Gives a function that lists every change since the start of the `with` block."""
        database = self.database
        old_values = self.key_value_store.contents()
        with database.old_view() as was_written:

            def changes():
                found = differences(old_values, self.key_value_store.contents())
                if was_written():
                    found += differences(database.contents(database.old), database.contents(database.new))
                return found

            yield changes

    def close(self):
        self.database.old.close()
        self.database.new.close()
        self.key_value_store.connection.close()


def read_table(connection, table):
    """The names of a table's columns, and how often it has each row."""
    cursor = connection.execute(f'SELECT * FROM "{table}"')
    columns = [column[0] for column in cursor.description]
    return columns, Counter(cursor.fetchall())


def differences(before, after):
    """The changes between two states, each of which has what `read_table` gives for every table."""
    assert before.keys() == after.keys(), "a table was created or dropped"
    changes = []
    for table, (columns, old_rows) in before.items():
        _, new_rows = after[table]
        for row in old_rows - new_rows:
            changes.append(Change(table, False, dict(zip(columns, row, strict=True))))
        for row in new_rows - old_rows:
            changes.append(Change(table, True, dict(zip(columns, row, strict=True))))
    return changes


def open_to_read(path):
    return sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=30, isolation_level=None)


def data_version(connection):
    """A number that changes whenever another connection commits to this SQLite file."""
    return connection.execute("PRAGMA data_version").fetchone()[0]


class Sqlite:
    """The main database on SQLite. It has a write-ahead log, so a reader holds up no writer."""

    def __init__(self, path):
        self.old = open_to_read(path)
        self.new = open_to_read(path)

    @contextmanager
    def old_view(self):
        """Holds `old` at the present state. Gives a function that tells whether anything was committed since."""
        version = data_version(self.new)
        self.old.execute("BEGIN")
        try:
            # A transaction's view is fixed by its first read.
            self.old.execute("SELECT count(*) FROM sqlite_master").fetchall()
            yield lambda: data_version(self.new) != version
        finally:
            self.old.execute("ROLLBACK")

    def contents(self, connection):
        # A full-text table is virtual, and has no root page. Its data is in plain tables, which are read.
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0").fetchall()
        return {table: read_table(connection, table) for (table,) in tables}


class Postgres:
    """The main database on PostgreSQL."""

    # Each transaction that writes takes the next id. The snapshot's `xmin` is the oldest that had not ended.
    COMMITTED_SINCE = """
        SELECT EXISTS (
            SELECT FROM generate_series(%s::bigint, pg_snapshot_xmax(pg_current_snapshot())::text::bigint - 1) id
            WHERE pg_xact_status(id::text::xid8) = 'committed'
        )
    """

    def __init__(self, url):
        self.old = psycopg.connect(url, autocommit=True)
        self.new = psycopg.connect(url, autocommit=True)

    @contextmanager
    def old_view(self):
        """Holds `old` at the present state. Gives a function that tells whether anything was committed since."""
        self.old.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            [oldest] = self.old.execute("SELECT pg_snapshot_xmin(pg_current_snapshot())::text::bigint").fetchone()
            yield lambda: self.new.execute(self.COMMITTED_SINCE, [oldest]).fetchone()[0]
        finally:
            self.old.execute("ROLLBACK")

    def contents(self, connection):
        tables = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()").fetchall()
        return {table: read_table(connection, table) for (table,) in tables}


class KeyValueStore:
    """The host's key-value store. A reader would hold up its writers, so it is read whole whenever it has changed."""

    def __init__(self, path):
        self.connection = open_to_read(path)
        self.version = None
        self.tables = {}

    def contents(self):
        version = data_version(self.connection)
        if version != self.version:
            self.version = version
            self.tables = {"spin_key_value": read_table(self.connection, "spin_key_value")}
        return self.tables
