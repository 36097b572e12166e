"""What the mocks of remote services share."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# How often a mock looks whether it should stop. A test waits this long for each, and the default is half a second.
POLL_SECONDS = 0.02


class Mock(ThreadingHTTPServer):
    """Serves on loopback from the moment that it is made."""

    def __init__(self, handler: type[BaseHTTPRequestHandler]) -> None:
        super().__init__(("127.0.0.1", 0), handler)
        self.host = f"127.0.0.1:{self.server_port}"
        self.url = f"http://{self.host}"
        threading.Thread(target=self.serve_forever, args=[POLL_SECONDS], daemon=True).start()

    def server_close(self) -> None:
        self.shutdown()
        super().server_close()

    def handle_error(self, *_: object) -> None:
        """A caller that has given up on a slow or large reply is no error here."""


class QuietHandler(BaseHTTPRequestHandler):
    """A request handler that logs nothing."""

    def reply(self, status: int, body: bytes = b"", headers: dict[str, str] | None = None) -> None:
        self.send_response(status)
        for name, value in ({"Content-Length": str(len(body))} | (headers or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        pass
