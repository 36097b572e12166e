"""Thumbnails, and the text inside files."""

import random
from io import BytesIO

import pytest
from PIL import Image
from reportlab.pdfbase import pdfmetrics, ttfonts

from harness import deposits
from harness.builder import day
from harness.client import ids, op
from support import names
from support.commands import run_script
from support.database import hurry_jobs, let_a_day_pass, query, stored_chunks
from support.documents import RED, endless_pdf, picture, picture_bomb, report, word_document, zip_bomb
from support.records import archive_version, files_in, withdraw
from support.search import hits, search, total

PDF = report(["Notes on quillworts"])


@pytest.fixture
def server(start):
    return start()


def thumbnail(client, of):
    reply = client.send("GET", client.get(of, "thumbnail"), "content")
    assert reply.headers["Content-Type"] == "image/jpeg"
    return Image.open(BytesIO(reply.content))


def is_near(pixel, colour):
    return all(abs(one - other) < 12 for one, other in zip(pixel, colour, strict=True))


def test_thumbnails_of_pictures_and_pdfs(start, store):
    server = start(**store)
    make = server.builder()
    turned = Image.Exif()
    turned[0x0112] = 6
    item = make.item()
    bundle = make.bundle(item)
    cases = {f"a.{form}": (picture(form), (320, 213), RED) for form in ["jpeg", "png", "gif", "bmp", "tiff", "webp"]}
    cases["turned.jpg"] = (picture("jpeg", exif=turned), (213, 320), RED)
    cases["clear.png"] = (picture("png", (40, 20), "RGBA", (0, 0, 0, 0)), (40, 20), (255, 255, 255))
    cases["a.pdf"] = (PDF, (226, 320), RED)
    files = {name: make.file(bundle, name, content) for name, (content, _, _) in cases.items()}
    make.file(bundle, "notes.txt")
    tag = make.admin.send("GET", item).headers["ETag"]
    assert server.work().returncode == 0
    for name, (_, size, colour) in cases.items():
        made = thumbnail(server.client(), files[name])
        assert made.size == size, name
        assert is_near(made.getpixel((size[0] // 2, size[1] // 2)), colour), name
    assert names(files_in(server.client(), item, "THUMBNAIL")) == sorted(f"{name}.jpg" for name in cases)
    assert make.admin.get(item, "thumbnail")["name"] == "a.jpeg.jpg"
    make.admin.expect(200, "PATCH", item, json=[], headers={"If-Match": tag})
    make.admin.expect(201, "POST", bundle, "primaryBitstream", uris=[files["a.pdf"]])
    assert make.admin.get(item, "thumbnail")["name"] == "a.pdf.jpg"


def test_text_is_found_in_each_kind_of_file(server):
    make = server.builder()
    page = "<title>Lichens</title><script>hidden()</script><p>caf&eacute; mo<b>ss</b></p>ferns"
    pdfmetrics.registerFont(ttfonts.TTFont("Vera", "Vera.ttf"))
    cases = {
        "a.pdf": (report(["honey bees and hyphen-", "ated"], ["later page"]), ['"honey bee"', "hyphenated", "later"]),
        "embedded.pdf": (report(["naïve office"], font="Vera"), ['"naive office"']),
        "no-printing.pdf": (report(["guarded"], password=""), ["guarded"]),
        "a.txt": ("Größe walruses".encode("utf-16"), ["grosse", "walrus*"]),
        "old.txt": ("Le théâtre à côté de la forêt".encode("cp1252"), ["theatre foret"]),
        "a.html": (page.encode(), ["lichens", '"cafe moss"', "ferns"]),
        "a.docx": (word_document("split", "word & more", cell="tabled"), ["splitword", "tabled"]),
    }
    items = {name: make.item(dc_contributor_author="Okafor") for name in cases}
    for name, (content, _) in cases.items():
        make.file(make.bundle(items[name]), name, content)
    assert server.work().returncode == 0
    for name, (_, queries) in cases.items():
        for text in queries:
            assert ids(hits(search(server.client(), text))) == [items[name]["id"]], text
    titled = make.item(title="Ferns")
    assert ids(hits(search(make.admin, "ferns"))) == [titled["id"], items["a.html"]["id"]]
    for text, count in [
        ("hidden", 0),
        ("okafor ferns", 1),
        ("okafor -ferns", 6),
        ("ferns OR tabled", 3),
        ("dc.title:moss", 0),
    ]:
        assert total(search(make.admin, text, sort="dc.title,ASC")) == count, text


def test_both_are_readable_exactly_when_their_file_is(server):
    make = server.builder()
    rng = random.Random(6)
    item = make.item()
    clients = [server.client(), make.user(), make.user()]
    bundle = make.bundle(item)
    file = make.file(bundle, "secret.pdf", PDF)
    server.work()
    made = make.admin.get(file, "thumbnail")
    seen = set()
    changes = [
        lambda: make.restrict(file),
        lambda: make.embargo(file, 1),
        lambda: let_a_day_pass(server),
        lambda: make.policy(file, "READ", make.anonymous_group, endDate=day(0)),
        lambda: make.policy(file, "READ", clients[1].person),
        lambda: make.policy(bundle, "ADMIN", clients[2].person),
        lambda: make.restrict(bundle, action="ADMIN"),
    ]
    for _ in range(40):
        rng.choice(changes)()
        for client in clients:
            may = client.status("GET", file, "content") == 200
            direct = [client.status("GET", made, below) == 200 for below in ["", "content"]]
            linked = [client.status("GET", of, "thumbnail") == 200 for of in [file, item]]
            found = [len(files_in(client, item, "THUMBNAIL")), total(search(client, "quillworts"))]
            assert direct + linked + found == [may] * 6
            seen.add(may)
    assert seen == {True, False}
    make.policy(file, "READ", make.anonymous_group)
    withdraw(make.admin, item)
    assert clients[0].status("GET", made, "content") == 401
    asked = {"params": {"resource": made["id"], "group": make.anonymous_group["id"]}, "json": {"action": "READ"}}
    make.admin.expect(422, "POST", "authz/resourcepolicies", **asked)


def test_they_follow_a_file_from_its_draft_to_its_deletion(start):
    server = start(trash_days=0)
    make = server.builder()
    anonymous = server.client()
    admin = make.admin
    draft = deposits.complete_draft(make.admin, make.collection())
    deposits.attach(admin, admin.patch(draft, op("remove", f"{deposits.FILES}/0")), "a.pdf", PDF)
    item = admin.get(draft, "item")
    server.work()
    assert anonymous.status("GET", admin.get(item, "thumbnail"), "content") == 401
    deposits.deposit(admin, draft)
    second = archive_version(admin, make.version(item))
    server.work()
    assert thumbnail(anonymous, item).size == (226, 320)
    assert ids(hits(search(anonymous, "quillworts"))) == [second["id"]]
    [file] = files_in(admin, second)
    other = make.item()
    admin.expect(200, "PUT", file, "bundle", uris=[make.bundle(other)])
    server.work()
    assert [admin.status("GET", one, "thumbnail") for one in [second, other]] == [204, 200]
    assert ids(hits(search(anonymous, "quillworts"))) == [other["id"]]
    for gone in [file, item, second]:
        admin.delete(gone)
    server.work()
    assert total(search(admin, "quillworts")) == 0
    assert files_in(admin, other, "THUMBNAIL") == []
    assert stored_chunks(server) == 0


def test_a_client_can_still_bring_its_own_thumbnail(server):
    make = server.builder()
    item = make.item()
    file = make.file(make.bundle(item), "a.pdf", PDF)
    server.work()
    own = make.file(make.bundle(item, "THUMBNAIL"), "a.pdf.png", picture("png"))
    assert [make.admin.get(of, "thumbnail")["id"] for of in [item, file]] == [own["id"]] * 2


def test_a_damaged_or_huge_file_fails_its_own_job(start):
    server = start(media_max_file_bytes=1 << 20, media_timeout_seconds=1)
    make = server.builder()
    bundle = make.bundle()
    heavy = picture("png", (6000, 6000))
    bad = {
        "garbage.pdf": b"%PDF-1.4 no more",
        "locked.pdf": report(["a"], password="secret"),
        "cut.png": picture("png")[:60],
        "bomb.png": picture_bomb(),
        "empty.jpg": b"",
        "large.pdf": PDF + b" " * (1 << 20),
        "old.docx": b"not a zip",
        "endless.pdf": endless_pdf(),
        "more than the guest's memory.png": heavy,
    }
    files = [make.file(bundle, name, content) for name, content in bad.items()]
    make.file(bundle, "bomb.docx", zip_bomb())
    good = make.file(bundle, "good.pdf", PDF)
    server.work()
    assert thumbnail(make.admin, good).size == (226, 320)
    assert total(search(make.admin, "quillworts")) == 1
    hurry_jobs(server)
    server.work()
    causes = str(query(server, "SELECT last_error FROM jobs WHERE run_after = 'never'"))
    assert [file["name"] for file in files if file["id"] not in causes] == []
    assert server.work().returncode == 0
    assert make.admin.get(f"{server.url}/actuator/health")["status"] == "UP"
    assert [make.admin.send("GET", file, "content").content for file in files] == list(bad.values())
    make.admin.delete(bundle)
    assert query(server, "SELECT * FROM jobs") == []


def test_filter_media_makes_what_is_missing(server):
    make = server.builder()
    items = [make.item(), make.item()]
    for item in items:
        make.file(make.bundle(item), "a.pdf", PDF)
    query(server, "DELETE FROM jobs")
    assert run_script(server, make, "filter-media", i=items[0]["handle"])[0] == "COMPLETED"
    assert [make.admin.status("GET", item, "thumbnail") for item in items] == [200, 204]
    first = make.admin.get(items[0], "thumbnail")
    run_script(server, make, "filter-media")
    assert make.admin.get(items[0], "thumbnail")["id"] == first["id"]
    assert total(search(make.admin, "quillworts")) == 2
    run_script(server, make, "filter-media", "-f")
    assert make.admin.status("GET", first) == 404
    assert len(files_in(make.admin, items[0], "THUMBNAIL")) == 1
