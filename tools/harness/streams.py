"""Files too large to hold in memory: made on the way out, and hashed on the way in."""

import hashlib
import random
from collections.abc import Iterator
from functools import cache

from harness.client import Client, Json, require_status

BOUNDARY = "3f1c9a7e5b2d4c68"
HEAD = f'--{BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="large.bin"\r\n\r\n'.encode()
TAIL = f"\r\n--{BOUNDARY}--\r\n".encode()
MULTIPART = {"Content-Type": f"multipart/form-data; boundary={BOUNDARY}"}
BLOCK = random.Random(1).randbytes(1 << 20)


def content(size: int) -> Iterator[bytes]:
    """A file of this size, in blocks. Each block differs, so that blocks which change places change the checksum."""
    for start in range(0, size, len(BLOCK)):
        yield (start.to_bytes(8) + BLOCK[8:])[: size - start]


@cache
def md5(size: int) -> str:
    """The checksum of `content(size)`."""
    digest = hashlib.md5()
    for block in content(size):
        digest.update(block)
    return digest.hexdigest()


class Upload:
    """A multipart body of known length."""

    def __init__(self, size: int) -> None:
        self.size = size

    def __len__(self) -> int:
        return len(HEAD) + self.size + len(TAIL)

    def __iter__(self) -> Iterator[bytes]:
        yield HEAD
        yield from content(self.size)
        yield TAIL


def upload(client: Client, bundle: Json, size: int) -> Json:
    """Uploads `content(size)` to the bundle."""
    return client.expect(201, "POST", bundle, "bitstreams", data=Upload(size), headers=MULTIPART)


def download_md5(client: Client, file: Json) -> str:
    digest = hashlib.md5()
    with client.send("GET", file, "content", stream=True) as reply:
        require_status(reply, 200)
        for block in reply.iter_content(1 << 20):
            digest.update(block)
    return digest.hexdigest()
