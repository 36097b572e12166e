"""The work for many files grows no faster than their number. It is counted in the steps that SQLite takes."""

import re
from uuid import uuid4

import pytest

from harness.client import ids, metadata, op
from harness.world import CONTENT_MD5, World

pytestmark = pytest.mark.carrel_serve

FEW = 100
MANY = 4 * FEW


def item_with_files(make, count):
    """The item, its bundle and the ids of its files. They come in one request, and all have the same bytes."""
    world = World(make, restricted=False)
    content = {"id": world["transfer"], "size": 2, "md5": CONTENT_MD5}
    readers = [{"principal": make.anonymous_group["id"], "terms": {"action": "READ"}}]
    files = [
        {"id": str(uuid4()), "type": "bitstream", "file": {"content": content, "format": 1}, "policies": readers}
        for _ in range(count)
    ]
    bundle = {"id": str(uuid4()), "type": "bundle", "metadata": metadata(dc_title="ORIGINAL"), "parts": files}
    item = {"id": str(uuid4()), "type": "item", "handle": f"x/{uuid4()}", "parent": world["collection"]}
    item |= {"parts": [bundle], "item": {"state": "archived", "discoverable": True}}
    [outcome] = make.admin.send("POST", "transfer/records?source=x", json=[item]).json()
    assert outcome["status"] == "created"
    return f"core/items/{item['id']}", f"core/bundles/{bundle['id']}", ids(files)


def delete_files(admin, _item, _bundle, files):
    admin.expect(204, "PATCH", "core/bitstreams", json=[op("remove", f"/bitstreams/{file}") for file in files])


def delete_and_restore(admin, path):
    admin.delete(path)
    admin.expect(200, "POST", f"system/trash/{path.rpartition('/')[2]}/restore")


def reverse(admin, _item, bundle, files):
    last = f"/_links/bitstreams/{len(files) - 1}/href"
    admin.patch(bundle, *(op("move", f"/_links/bitstreams/{place}/href", source=last) for place in range(len(files))))
    assert ids(admin.all(bundle, "bitstreams"))[:3] == files[:-4:-1]


WORK = {
    "deleting the files": delete_files,
    "deleting and restoring their bundle": lambda admin, _item, bundle, _files: delete_and_restore(admin, bundle),
    "deleting and restoring their item": lambda admin, item, _bundle, _files: delete_and_restore(admin, item),
    "reversing their order": reverse,
}


@pytest.mark.parametrize("name", WORK)
def test_four_times_the_files_are_four_times_the_work(start, name):
    server = start(["--quiet", "--log-sql"], database_url="")
    make = server.builder()

    def steps(count):
        objects = item_with_files(make, count)
        known = len(server.log)
        WORK[name](make.admin, *objects)
        return sum(map(int, re.findall(r"^sql steps=(\d+)", server.log[known:], re.MULTILINE)))

    few = steps(FEW)
    assert few < steps(MANY) < 4.5 * few
