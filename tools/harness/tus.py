"""The headers of tus, the protocol for resumable uploads."""

from base64 import b64encode

TUS = {"Tus-Resumable": "1.0.0"}


def creation(length: int, **metadata: str) -> dict[str, str]:
    """The headers that start an upload of `length` bytes."""
    pairs = []
    for key, value in ({"filename": "a.bee"} | metadata).items():
        pairs.append(f"{key} {b64encode(value.encode()).decode()}")
    return TUS | {"Upload-Length": str(length), "Upload-Metadata": ",".join(pairs)}


def piece_at(offset: int) -> dict[str, str]:
    """The headers that send the bytes from `offset` on."""
    return TUS | {"Upload-Offset": str(offset), "Content-Type": "application/offset+octet-stream"}


NEW_UPLOAD = creation(4)
