"""The throughput of one large file, each way."""

import tempfile
import time
from pathlib import Path

from bench import hosts
from harness import streams
from harness.builder import Builder
from harness.servers import CARREL, S3Server

SIZE = 1 << 30


def speeds(make: Builder) -> tuple[float, float]:
    """Up and down, in MB a second."""
    bundle = make.bundle()
    started = time.monotonic()
    file = streams.upload(make.admin, bundle, SIZE)
    uploaded = time.monotonic()
    download = make.admin.send("GET", file, "content", stream=True)
    received = sum(len(block) for block in download.iter_content(1 << 20))
    downloaded = time.monotonic()
    if received != SIZE or file["checkSum"]["value"] != streams.md5(SIZE):
        raise RuntimeError("the file did not come back whole")
    return SIZE / 1e6 / (uploaded - started), SIZE / 1e6 / (downloaded - uploaded)


def on_s3(spin: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        s3 = S3Server(Path(folder)).start()
        try:
            with hosts.running(spin, None, CARREL, **s3.variables()) as server:
                up, down = speeds(hosts.builder(server))
                print(f"{up:.0f} MB/s up, and {down:.0f} down")
        finally:
            s3.stop()
