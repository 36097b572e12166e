"""What a row of the route table is, and the request bodies that several subjects share."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import requests

from harness.builder import day, status_of_job_run
from harness.client import Json, metadata, op
from harness.deposits import FILES, typed
from harness.world import World


class Refusals(NamedTuple):
    """The status that refuses each kind of caller, or None if that caller is let in.

    An outsider is logged in, and has no rights.
    """

    anonymous: int | None
    outsider: int | None


ANYONE = Refusals(anonymous=None, outsider=None)
LOGGED_IN = Refusals(anonymous=401, outsider=None)
ENTITLED = Refusals(anonymous=401, outsider=403)
# A refusal would tell that the thing exists.
NOT_TOLD = Refusals(anonymous=404, outsider=404)

USUAL_SUCCESS = {"GET": 200, "POST": 201, "PUT": 200, "PATCH": 200, "DELETE": 204}


@dataclass
class Case:
    """One valid request to a route.

    In `query` and `ids`, {name} stands for the id of the object that has this name in the `World`.
    """

    # The method and the path, as the component's route table has them.
    route: str
    who: Refusals
    # The query string. No route reads the parameter `of`: it makes an object exist, so that a list is not empty.
    query: str = ""
    # The values of the path's parameters. Unless it is given here, {id} in /api/core/items/{id} is the world's item.
    ids: dict[str, str] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)

    # A case has at most one of these six bodies.
    # JSON, or a function that makes it from the world.
    json: Json | list[Json] | Callable[[World], object] | None = None
    # A text/uri-list of the objects with these names.
    uris: Sequence[str] = ()
    # A multipart body with a small file.
    upload: bool = False
    # A form with this one field set to `true`.
    form: str = ""
    # A multipart body with these parameters of a script.
    properties: list[Json] | None = None
    # Plain bytes.
    content: bytes = b""

    # The status of a success, if it is not the one in USUAL_SUCCESS.
    status: int | None = None
    # The status for an anonymous caller or an outsider who is let in, if it differs from that.
    anonymous_gets: int | None = None
    outsider_gets: int | None = None
    # The refusal that even an administrator gets.
    admin_gets: int | None = None

    @property
    def method(self) -> str:
        return self.route.split()[0]

    @property
    def path(self) -> str:
        return self.route.split()[1]

    def request(self, world: World) -> tuple[str, str, Json]:
        """The method, the URL and the options for `Client.send`. This makes the objects that they name."""
        options = self.options(world)
        target = re.sub(r"\{\*?(\w+)\}", lambda parameter: self.value_of(parameter[1]), self.path)
        if self.query:
            target += f"?{self.query}"
        return self.method, world.make.admin.server_url + target.format_map(world), options

    def value_of(self, parameter: str) -> str:
        """What stands for a parameter of the path, before the world's ids are filled in."""
        if parameter == "id" and "id" not in self.ids:
            _, _api, _category, family, *_ = self.path.split("/")
            return "{" + singular(family) + "}"
        return self.ids[parameter]

    def options(self, world: World) -> Json:
        options: Json = {}
        if self.headers:
            options["headers"] = self.headers
        if self.json is not None:
            options["json"] = self.json(world) if callable(self.json) else self.json
        if self.uris:
            options["uris"] = [world.get(name) for name in self.uris]
        if self.upload:
            options["files"] = {"file": ("a.png", b"bytes")}
        if self.form:
            options["data"] = {self.form: "true"}
        if self.properties is not None:
            options["files"] = {"properties": (None, json.dumps(self.properties))}
        if self.content:
            options["data"] = self.content
        return options

    def success(self, reply: requests.Response) -> int:
        """The status that this reply must have, if the request was accepted."""
        if self.path.endswith("/run"):
            return status_of_job_run(reply)
        return self.status or USUAL_SUCCESS[self.method]


def singular(family: str) -> str:
    """The world's name for one of a family, such as `community` for `communities`."""
    if family.endswith("ies"):
        return family.removesuffix("ies") + "y"
    if family.endswith("sses"):
        return family.removesuffix("es")
    return family.removesuffix("s")


def unchanged(name: str) -> Callable[[World], Json]:
    """A body that is the world's object of this name, as the server gave it."""
    return lambda world: world.get(name)


TITLED = {"metadata": metadata(dc_title="Title")}
ADD_A_NOTE = [op("add", "/metadata/dc.description/-", {"value": "noted"})]
FILL_IN_SECTIONS = [
    typed("dc.contributor.author", "Sample, Ada"),
    op("add", f"{FILES}/0/accessConditions", [{"name": "embargo", "startDate": day(9)}]),
    op("add", f"{FILES}/0/metadata/dc.description", [{"value": "All of it"}]),
]
