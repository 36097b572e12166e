"""Checks migrations/schema/postgresql.sql against what a server makes in a new database.

crates/platform/tests/schema.rs does the same for SQLite.
"""

import os
from pathlib import Path

from harness.services import run_sql

COMMITTED = Path(__file__).parents[2] / "migrations/schema/postgresql.sql"
HEADER = """\
-- The schema that the migrations make in PostgreSQL, for reading and review. Carrel does not run this file.
-- To rewrite it: UPDATE_SCHEMA=1 pytest --postgresql tests/operations/test_schema.py
"""

# The catalog is read, as the output of pg_dump changes with its version.
OURS = "current_schema()::regnamespace"
TABLES = f"SELECT relname FROM pg_class WHERE relnamespace = {OURS} AND relkind = 'r' ORDER BY relname"
COLUMNS = """
    SELECT concat(
        attname, ' ', format_type(atttypid, atttypmod),
        ' COLLATE "' || nullif(collname, 'default') || '"',
        CASE WHEN attnotnull THEN ' NOT NULL' END,
        CASE attgenerated
            WHEN '' THEN ' DEFAULT ' || pg_get_expr(adbin, adrelid, true)
            ELSE ' GENERATED ALWAYS AS (' || pg_get_expr(adbin, adrelid, true) || ') STORED'
        END)
    FROM pg_attribute
    LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    LEFT JOIN pg_collation c ON c.oid = attcollation
    WHERE attrelid = ?::regclass AND attnum > 0 AND NOT attisdropped
    ORDER BY attnum
"""
# From version 18 on, each NOT NULL is also a constraint, of type n.
CONSTRAINTS = """
    SELECT concat('CONSTRAINT ', conname, ' ', pg_get_constraintdef(oid, true))
    FROM pg_constraint
    WHERE conrelid = ?::regclass AND contype <> 'n'
    ORDER BY conname
"""
# The indexes behind constraints are left out.
INDEXES = """
    SELECT pg_get_indexdef(indexrelid, 0, true)
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid
    WHERE indrelid = ?::regclass
      AND indexrelid NOT IN (SELECT conindid FROM pg_constraint WHERE contype IN ('p', 'u', 'x'))
    ORDER BY relname
"""
TRIGGERS = """
    SELECT pg_get_triggerdef(oid, true) FROM pg_trigger WHERE tgrelid = ?::regclass AND NOT tgisinternal ORDER BY tgname
"""
VIEWS = f"""
    SELECT concat('CREATE VIEW ', relname, ' AS', rtrim(pg_get_viewdef(oid, true), ';'))
    FROM pg_class
    WHERE relnamespace = {OURS} AND relkind = 'v'
    ORDER BY relname
"""
FUNCTIONS = f"""
    SELECT replace(pg_get_functiondef(oid), 'OR REPLACE FUNCTION ' || current_schema() || '.', 'FUNCTION ')
    FROM pg_proc
    WHERE pronamespace = {OURS} AND prokind = 'f'
    ORDER BY proname, pg_get_function_arguments(oid) COLLATE "C"
"""
AGGREGATES = f"""
    SELECT concat(
        'CREATE AGGREGATE ', proname, '(', pg_get_function_arguments(p.oid), ')',
        ' (SFUNC = ', aggtransfn, ', STYPE = ', aggtranstype::regtype, ')')
    FROM pg_aggregate JOIN pg_proc p ON p.oid = aggfnoid
    WHERE pronamespace = {OURS}
    ORDER BY proname
"""
OPERATORS = f"""
    SELECT concat(
        'CREATE OPERATOR ', oprname, ' (LEFTARG = ', oprleft::regtype, ', RIGHTARG = ', oprright::regtype,
        ', FUNCTION = ', oprcode, ')')
    FROM pg_operator
    WHERE oprnamespace = {OURS}
    ORDER BY oprname
"""


def texts(url, query, *parameters):
    return [text.strip() for (text,) in run_sql(url, query, *parameters)]


def table_definition(url, table):
    """The table with its indexes and triggers."""
    members = ",\n    ".join(texts(url, COLUMNS, table) + texts(url, CONSTRAINTS, table))
    statements = [f"CREATE TABLE {table} (\n    {members}\n)"]
    statements += texts(url, INDEXES, table)
    statements += texts(url, TRIGGERS, table)
    return ";\n".join(statements)


def schema(url):
    definitions = [table_definition(url, table) for table in texts(url, TABLES)]
    for query in (VIEWS, FUNCTIONS, AGGREGATES, OPERATORS):
        definitions += texts(url, query)
    return HEADER + "".join(f"\n{definition};\n" for definition in definitions)


def test_the_migrations_make_the_committed_schema(postgres, start):
    url = postgres.new_database()
    # A server has migrated its database by the time that it has answered a request.
    start(database_url=url).builder()
    made = schema(url)
    if "UPDATE_SCHEMA" in os.environ:
        COMMITTED.write_text(made)
    assert made.splitlines() == COMMITTED.read_text().splitlines()
