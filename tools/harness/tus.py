"""The headers of tus."""

from base64 import b64encode

TUS = {"Tus-Resumable": "1.0.0"}


def creation(length: int, **metadata: str) -> dict[str, str]:
    pairs = (f"{key} {b64encode(value.encode()).decode()}" for key, value in ({"filename": "a.bee"} | metadata).items())
    return TUS | {"Upload-Length": str(length), "Upload-Metadata": ",".join(pairs)}


def piece_at(offset: int) -> dict[str, str]:
    return TUS | {"Upload-Offset": str(offset), "Content-Type": "application/offset+octet-stream"}


NEW_UPLOAD = creation(4)
