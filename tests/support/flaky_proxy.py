"""Stands before a server, and breaks the requests that a test chooses."""

import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from harness.mocks import POLL_SECONDS


class FlakyProxy(ThreadingHTTPServer):
    """`fault(method, path)` gives None to pass a request on.

    Or it gives "refuse", "slow down", "drop", "damage", "damage reply", "cut" or "lose reply".
    """

    def __init__(self, upstream_port):
        super().__init__(("127.0.0.1", 0), Relay)
        self.upstream_port = upstream_port
        self.fault = lambda method, path: None
        self.seen = []
        self.url = f"http://127.0.0.1:{self.server_port}/server"
        threading.Thread(target=self.serve_forever, args=[POLL_SECONDS], daemon=True).start()

    def handle_error(self, *_):
        """Tests kill clients in mid-request."""

    def server_close(self):
        self.shutdown()
        super().server_close()


class Relay(BaseHTTPRequestHandler):
    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append(self.command)
        fault = self.server.fault(self.command, self.path)
        if fault == "refuse":
            return self.send_error(503)
        if fault == "slow down":
            self.send_response(429)
            self.send_header("Retry-After", "1")
            return self.end_headers()
        if fault == "drop":
            return None
        upstream = http.client.HTTPConnection("127.0.0.1", self.server.upstream_port)
        upstream.request(self.command, self.path, body[::-1] if fault == "damage" else body, dict(self.headers))
        reply = upstream.getresponse()
        content = reply.read()
        if fault == "damage reply":
            content = content[::-1]
        upstream.close()
        if fault == "lose reply":
            return None
        self.send_response(reply.status)
        for name in ["ETag", "Content-Range", "Authorization", "Content-Type"]:
            if value := reply.getheader(name):
                self.send_header(name, value)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if fault == "cut" else content)
        return None

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay

    def log_message(self, *_):
        pass
