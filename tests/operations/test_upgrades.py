"""Each state folder in fixtures/ was written by an earlier release, and must open whole. None is ever changed."""

import json
import tarfile

import pytest

from compare.contents import Reader
from support import FIXTURES
from support.commands import carrel
from support.database import query
from support.records import content, files_in
from support.search import hits, search, total

STATE_FOLDERS = sorted(FIXTURES.glob("state-*.tar.xz"))


def require_contents(server, folder):
    """contents.json is what that release showed. A later one may show more."""
    found = {str(key): json.loads(json.dumps(seen)) for key, seen in Reader(server.builder().admin).read().items()}
    for key, seen in json.loads((folder / "contents.json").read_text()).items():
        assert {part: found[key][part] for part in seen} == seen, key


@pytest.mark.parametrize("fixture", STATE_FOLDERS, ids=lambda path: path.name)
def test_an_earlier_releases_state_opens_whole(start, tmp_path, fixture):
    server = start(waits=False, database_url="")
    with tarfile.open(fixture) as archive:
        archive.extractall(server.state, filter="data")
    admin = server.start().builder().admin
    require_contents(server, server.state)
    assert total(search(server.client(), "Bienen")) == 1
    assert len(admin.all("submission/workspaceitems")) == 1
    sizes = "SELECT count(*) FROM terms WHERE size <> (SELECT count(*) FROM listing_terms WHERE term_id = terms.id)"
    assert query(server, sizes) == [(0,)]
    counted = "SELECT filter, count(*) FROM terms GROUP BY filter ORDER BY 1"
    assert query(server, counted) == query(server, "SELECT filter, size FROM filter_sizes WHERE size > 0 ORDER BY 1")
    marked = "FROM listing_terms x JOIN objects o ON o.id = listing_id JOIN terms t ON t.id = term_id"
    marks = query(server, f"SELECT DISTINCT kind, container_filter = filter {marked} ORDER BY 1")
    assert marks == [("collection", 1), ("community", 1), ("item", None)]
    assert server.work().returncode == 0
    assert len(hits(search(server.client(), "Bienen"))) == 1
    assert "0 damaged" in carrel(server.url, "verify")
    carrel(server.url, "backup", tmp_path / "backup")
    copy = start()
    carrel(copy.url, "restore", tmp_path / "backup")
    assert Reader(copy.builder().admin).read() == Reader(admin).read()


def test_an_earlier_releases_trash_restores(start):
    server = start(waits=False, database_url="", trash_days=36_500)
    with tarfile.open(FIXTURES / "state-15.tar.xz") as archive:
        archive.extractall(server.state, filter="data")
    admin = server.start().builder().admin
    collection, file = admin.all("system/trash")
    carrel(server.url, "trash", "restore", collection["id"], file["id"])
    assert content(server.client(), f"core/bitstreams/{file['id']}") == b"A deleted file"
    [item] = hits(search(server.client(), "Hornets"))
    assert item["metadata"]["dc.contributor.author"][0]["value"] == "Y"
    [embargoed] = files_in(admin, item)
    assert content(admin, embargoed) == b"About hornets"
    assert server.client().status("GET", embargoed, "content") == 401
    assert len(admin.all(admin.get(f"core/collections/{collection['id']}/adminGroup"), "epersons")) == 1


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("backup-*.tar.xz")), ids=lambda path: path.name)
def test_an_earlier_releases_backup_restores(start, tmp_path, fixture):
    with tarfile.open(fixture) as archive:
        archive.extractall(tmp_path / "backup", filter="data")
    server = start()
    carrel(server.url, "restore", tmp_path / "backup")
    require_contents(server, tmp_path / "backup")


def test_an_earlier_releases_index_is_searched_until_it_is_rewritten(start):
    """That release had items with these words in their titles, and others with them in files. One file is closed."""
    server = start(waits=False, database_url="")
    with tarfile.open(FIXTURES / "texts-13.tar.xz") as archive:
        archive.extractall(server.state, filter="data")
    datestamps = "SELECT handle, datestamp, is_live FROM oai_records ORDER BY id"
    before = query(server, datestamps)
    reader = server.start().client()

    def totals(*words):
        return [total(search(reader, word)) for word in words]

    as_they_were = ["universities", "مكتبة", "שלום", "도서관", "ガイド", "secret"]
    assert totals(*as_they_were, "email") == [2, 2, 2, 2, 2, 0, 0]
    assert total(search(reader, f_author="[Åberg],equals")) == 5
    assert server.work().returncode == 0
    assert totals(*as_they_were, "email") == [2, 2, 2, 2, 2, 0, 2]
    assert len(before) == 11
    assert query(server, datestamps) == before
    assert query(server, "SELECT count(*) FROM file_texts WHERE analysis <> '' AND cohort IS NOT NULL") == [(6,)]
