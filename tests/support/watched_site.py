"""A site on which every refused request is checked to have changed nothing."""

from contextlib import closing, contextmanager

from harness.builder import Builder
from harness.client import Client
from harness.servers import login_from_environment
from support.stored_state import StoredState


class WatchedSite:
    """A server that only the sweeps use, so that no other test's work is under way on it, and its data stays small.

    The files of a server given by --base-url are out of reach. On it, requests are sent but no state is compared.
    """

    def __init__(self, url):
        self.admin = Client(url).log_in(*login_from_environment())
        self.make = Builder(self.admin)
        self.outsider = self.make.user()
        self.state = None

    @contextmanager
    def watching(self, server):
        """Compares this server's stored state from now on."""
        with closing(StoredState(server)) as self.state:
            yield

    def send(self, client, method, url, **options):
        """Like `client.send`, but it fails if the request is refused and yet changes what the server stores."""
        if self.state is None:
            return client.send(method, url, **options)
        with self.state.snapshot() as changes:
            reply = client.send(method, url, **options)
            if reply.status_code >= 400:
                left_behind = [change for change in changes() if not is_bookkeeping(change)]
                request = f"{method} {url} {str(options)[:300]}"
                assert not left_behind, f"{request} got {reply.status_code}, but changed {left_behind}"
        return reply


def is_bookkeeping(change):
    """Whether this is one of the two things that a refused request may change."""
    # An upload adds a row to `blobs` before it reads a byte. A refusal deletes the row, but its id stays used.
    if change.table in ("sqlite_sequence", "last_ids"):
        return change.row["name"] == "blobs"
    # On PostgreSQL a replica notes now and then which settings it has, in whatever request comes next.
    return change.table == "shared_settings"
