"""The limits on an upload hold to the byte, whether or not the request declares its length."""

import pytest
from urllib3 import encode_multipart_formdata

from harness import deposits
from harness.tus import creation, piece_at
from support.database import stored_chunks

LIMIT = 100_000
OTHER_PARTS = 1 << 20


def file(size, part="file"):
    return part, ("notes.txt", b"x" * size)


def properties(size):
    return "properties", "{}".ljust(size)


@pytest.mark.parametrize("is_chunked", [False, True])
def test_files_and_other_parts_each_have_an_exact_total(start, is_chunked):
    server = start(max_upload_bytes=LIMIT)
    make = server.builder()
    bundle = make.admin.url(make.bundle(), "bitstreams")
    draft = deposits.new_draft(make.admin, make.collection())

    def send(status, target, parts):
        body, media_type = encode_multipart_formdata(parts)
        data = iter([body]) if is_chunked else body
        return make.admin.expect(status, "POST", target, data=data, headers={"Content-Type": media_type})

    def uploads(extra):
        """Each with the limit that it reaches, or passes by `extra` bytes."""
        return [
            (LIMIT, bundle, [file(LIMIT + extra)]),
            (LIMIT, bundle, [file(LIMIT - 9), file(9 + extra)]),
            (LIMIT, draft, [file(LIMIT // 2), file(LIMIT // 2 + extra, "upload")]),
            (OTHER_PARTS, bundle, [file(LIMIT), properties(OTHER_PARTS + extra)]),
            (OTHER_PARTS, draft, [properties(OTHER_PARTS - 9), ("unknown", "x" * (9 + extra)), file(1)]),
        ]

    for limit, target, parts in uploads(extra=1):
        assert str(limit) in send(413, target, parts)["message"]
    assert stored_chunks(server) == 0
    for _, target, parts in uploads(extra=0):
        send(201, target, parts)


def test_a_resumable_upload_has_the_same_limit(start):
    make = start(max_upload_bytes=LIMIT).builder()
    path = f"uploads?bundle={make.bundle()['id']}"
    make.admin.expect(413, "POST", path, headers=creation(LIMIT + 1))
    upload = make.admin.expect(201, "POST", path, headers=creation(LIMIT))
    for too_much in [b"x" * (LIMIT + 1), iter([b"x" * (LIMIT + 1)])]:
        make.admin.expect(413, "PATCH", upload, data=too_much, headers=piece_at(0))
    make.admin.expect(204, "PATCH", upload, data=b"x" * LIMIT, headers=piece_at(0))
    assert make.admin.get(upload)["bitstream"]
