"""Puts a server far away: a proxy on loopback that delays and counts round trips."""

import select
import socket
import socketserver
import threading
import time

from harness.mocks import POLL_SECONDS


class DistantProxy(socketserver.ThreadingTCPServer):
    """A round trip is all that a client sends before the server next answers it. Each takes `delay` seconds more."""

    daemon_threads = True

    def __init__(self, upstream_port: int, delay: float = 0) -> None:
        super().__init__(("127.0.0.1", 0), Relay)
        self.upstream_port = upstream_port
        self.port = self.server_address[1]
        self.delay = delay
        # What the client sent first in each round trip.
        self.trips: list[bytes] = []
        threading.Thread(target=self.serve_forever, args=[POLL_SECONDS], daemon=True).start()

    def handle_error(self, *_: object) -> None:
        """Either side may hang up."""

    def server_close(self) -> None:
        self.shutdown()
        super().server_close()


class Relay(socketserver.BaseRequestHandler):
    server: DistantProxy

    def handle(self) -> None:
        with socket.create_connection(("127.0.0.1", self.server.upstream_port)) as upstream:
            for side in [self.request, upstream]:
                side.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            is_answered = True
            while True:
                [side, *_], _, _ = select.select([self.request, upstream], [], [])
                data = side.recv(1 << 16)
                if not data:
                    return
                if side is upstream:
                    is_answered = True
                    self.request.sendall(data)
                    continue
                if is_answered:
                    is_answered = False
                    self.server.trips.append(data)
                    time.sleep(self.server.delay)
                upstream.sendall(data)
