"""Stored files are read again, and damage is reported and mended."""

import hashlib

import pytest

from support.commands import carrel
from support.database import ago, query
from support.records import content

BYTES = b"the only copy " * 100_000


def damage(server, store, how, s3_folder):
    [(key,)] = query(server, "SELECT key FROM blobs WHERE size = ?", len(BYTES))
    if store:
        path = s3_folder / "data/files" / key
        return path.unlink() if how == "lost" else path.write_bytes(BYTES[:-1] + b"!")
    sql = "DELETE FROM spin_key_value" if how == "lost" else "UPDATE spin_key_value SET value = zeroblob(length(value))"
    return query(server, f"{sql} WHERE key = ?", f"blob/{key}/1", file="sqlite_key_value.db")


@pytest.mark.parametrize(("how", "cause"), [("changed", "Its MD5 is"), ("lost", "missing")])
def test_damage_is_found_and_mended(start, store, tmp_path, how, cause):
    server = start(**store)
    make = server.builder()
    folder = tmp_path / "backup"
    item = make.item()
    bundle = make.bundle(item)
    file = make.file(bundle, "thesis.bee", BYTES)
    make.file(bundle, "empty.bee", b"")
    assert "Read 2 files, 1.34 MiB: 0 damaged" in carrel(server.url, "verify")
    carrel(server.url, "backup", folder)
    damage(server, store, how, tmp_path / "s3")
    carrel(server.url, "verify", "--dry-run")
    said = carrel(server.url, "verify", fails=True)
    assert f"{file['id']} (thesis.bee) of {item['handle']}" in said
    assert cause in said
    assert "1 damaged" in said
    assert "damaged" in server.client().get(f"{server.url}/actuator/health")["issue"]
    assert "lacks" in carrel(server.url, "backup", tmp_path / "second", fails=True)
    assert "1 mended" in carrel(server.url, "verify", "--repair-from", folder)
    assert server.work().returncode == 0
    assert content(server.client(), file) == BYTES
    assert "0 damaged" in carrel(server.url, "verify")
    assert "1 files" in carrel(server.url, "backup", tmp_path / "second")


def test_the_job_reads_each_file_when_it_is_due(start):
    server = start(fixity_interval_days=10)
    server.builder().file(None, "thesis.bee", BYTES)
    server.work()
    assert query(server, "SELECT sha256, damage FROM blobs") == [(hashlib.sha256(BYTES).hexdigest(), None)]
    # As bytes with the same MD5 would be.
    query(server, "UPDATE blobs SET sha256 = 'another'")
    for days, is_due in [(9, False), (11, True)]:
        query(server, "UPDATE blobs SET checked_at = ?", ago(days=days))
        server.work()
        assert ("Its SHA-256 is" in carrel(server.url, "verify", "--dry-run", fails=is_due)) == is_due
