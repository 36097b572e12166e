"""Sends every request of the route table to one server."""

from compare.replies import Seen, see
from harness.builder import Builder
from harness.client import Client
from harness.routes import Case
from harness.world import World

# From the fewest rights to the most, so that a world lasts until a write succeeds in it.
GRANTS = {
    "submitter": ("collection", "ADD"),
    "collection admin": ("collection", "ADMIN"),
    "community admin": ("community", "ADMIN"),
}


class Player:
    """A server, with a client for each role."""

    def __init__(self, admin: Client) -> None:
        self.make = Builder(admin)
        users = {role: self.make.user() for role in ["outsider", *GRANTS]}
        self.clients = {"anonymous": Client(admin.server_url), **users, "admin": admin}
        self.grants = [(*grant, users[role].person) for role, grant in GRANTS.items()]
        # The patterns in known.toml match these names.
        self.read_worlds = {
            "open": World(self.make, restricted=False, grants=self.grants),
            "restricted": World(self.make, restricted=True, grants=self.grants),
        }

    def send(self, case: Case, world: World, client: Client) -> Seen:
        method, url, options = case.request(world)
        if "logout" in url:
            # The roles must stay logged in.
            client = self.make.user()
        return see(client.send(method, url, **options))

    def play(self, case: Case) -> dict[str, Seen]:
        """The reply that each role gets.

        A read is sent for an open and a restricted world. Each write that succeeds is followed by a new world.
        """
        seen: dict[str, Seen] = {}
        if case.route.startswith("GET"):
            for name, world in self.read_worlds.items():
                seen |= {f"{role}, {name}": self.send(case, world, client) for role, client in self.clients.items()}
            return seen
        world = World(self.make, restricted=False, grants=self.grants)
        for role, client in self.clients.items():
            seen[role] = self.send(case, world, client)
            if seen[role].status < 400:
                world = World(self.make, restricted=False, grants=self.grants)
        return seen
