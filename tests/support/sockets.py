"""Requests on a bare socket, for tests that stop halfway through one."""

import socket
from urllib.parse import urlsplit

from harness import streams


def raw_request(client, method, url, headers=None):
    """Sends a request's head on a socket of its own, and leaves the body and the reply to the caller."""
    parts = urlsplit(url)
    cookies = "; ".join(f"{name}={value}" for name, value in client.session.cookies.items())
    lines = {**client.session.headers, "Host": parts.netloc, "Cookie": cookies, **(headers or {})}
    head = f"{method} {parts.path} HTTP/1.1\r\n" + "".join(f"{name}: {value}\r\n" for name, value in lines.items())
    connection = socket.create_connection((parts.hostname, parts.port), timeout=60)
    connection.sendall(f"{head}\r\n".encode())
    return connection


def begin_upload(client, bundle, size):
    """An upload of `size` bytes that has got as far as the file's first byte."""
    headers = streams.MULTIPART | {"Content-Length": len(streams.Upload(size))}
    connection = raw_request(client, "POST", client.url(bundle, "bitstreams"), headers)
    connection.sendall(streams.HEAD)
    return connection


def status_on(connection):
    """Reads the status of the reply on this socket."""
    return int(connection.makefile("rb").readline().split()[1])
