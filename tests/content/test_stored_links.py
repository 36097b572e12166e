"""The URL of its handle that each record stores."""

from harness.client import op, values
from support import differs
from support.commands import carrel
from support.pages import fetch

pytestmark = differs("DSpace has no pages of its own, and rewrites handles by another command")

URI = "dc.identifier.uri"


def test_a_site_with_no_settings_stores_a_link_that_works(anonymous, make):
    item = make.item()
    [link] = values(item, URI)
    assert fetch(anonymous, link).headers["Location"].endswith(f"/items/{item['id']}")


def test_links_are_rewritten_after_a_move(start):
    server = start(ui_url="http://localhost:4000")
    make = server.builder()
    item = make.item()
    handle = item["handle"]
    others = [f"https://hdl.handle.net/{handle}", "http://localhost:4000/handle/1/999"]
    make.admin.patch(item, *(op("add", f"/metadata/{URI}/-", link) for link in others))
    server.stop()
    server.variables["ui_url"] = "https://new.example.org"
    admin = server.start().builder().admin

    def rewrite(*flags):
        printed = carrel(server.url, "admin", "rewrite-handle-urls", *flags)
        return printed.partition("/handle/: ")[2].strip(), values(admin.get(f"core/items/{item['id']}"), URI)

    new = f"https://new.example.org/handle/{handle}"
    assert rewrite("--dry-run") == ("3. Nothing was changed.", [f"http://localhost:4000/handle/{handle}", *others])
    assert rewrite() == ("3", [new, *others])
    assert rewrite() == ("0", [new, *others])
    assert rewrite("--from", "https://hdl.handle.net") == ("1", [new, others[1]])
