"""Stands before a server, and stalls or cuts its connections."""

import select
import socket
import socketserver
import threading

from harness.mocks import POLL_SECONDS


class TcpProxy(socketserver.ThreadingTCPServer):
    """`fault(bytes)` sees what a client sends. It gives None, "cut", "lose reply" or "stall"."""

    daemon_threads = True

    def __init__(self, upstream_port):
        super().__init__(("127.0.0.1", 0), Relay)
        self.upstream_port = upstream_port
        self.port = self.server_address[1]
        self.fault = lambda sent: None
        threading.Thread(target=self.serve_forever, args=[POLL_SECONDS], daemon=True).start()

    def handle_error(self, *_):
        """Either side may be cut off."""

    def server_close(self):
        self.shutdown()
        super().server_close()


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.upstream_port)) as upstream:
            other = {self.request: upstream, upstream: self.request}
            for side in other:
                side.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                readable, _, _ = select.select(list(other), [], [])
                side = readable[0]
                data = side.recv(1 << 16)
                if not data:
                    return
                fault = self.server.fault(data) if side is self.request else None
                if fault == "cut":
                    return
                if fault != "stall":
                    other[side].sendall(data)
                if fault == "lose reply":
                    upstream.recv(1 << 16)
                    return
