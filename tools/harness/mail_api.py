"""Stands in for a mail service's HTTP API."""

import json
import re

from harness.client import Json
from harness.mocks import Mock, QuietHandler


class MailApi(Mock):
    """The mock. `messages` has each mail that it was sent, and `is_down` makes it answer 503."""

    def __init__(self) -> None:
        super().__init__(Inbox)
        self.messages: list[Json] = []
        self.is_down = False

    def variables(self) -> dict[str, str]:
        """Carrel's settings for this mock."""
        sender = {"mail_api_token": "key", "mail_from": "library@example.org"}
        return {"mail_api_url": f"{self.url}/emails", "mail_allowed_host": self.url} | sender

    def last_link(self) -> tuple[str, str]:
        """The web UI's page and the token, from the link in the latest mail."""
        page, token = re.findall(r"https?://[^/]+/(\w+)/(\w+)", self.messages[-1]["text"])[0]
        return page, token


class Inbox(QuietHandler):
    """Answers one request to the mock."""

    server: MailApi

    def do_POST(self) -> None:
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.is_down or self.headers["Authorization"] != "Bearer key":
            return self.send_error(503)
        self.server.messages.append(message)
        return self.reply(200)
