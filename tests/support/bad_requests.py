"""Turns a route's valid request into bad ones, each with the statuses that it may get.

A kind of bad input has one status wherever the input decides it. Each exception says why it has several.
"""

import json
import random
import re
from dataclasses import dataclass

from support import NOWHERE
from support.bad_input import HOLLOW_BODIES, NOT_UTF_8, TEXTS, UNREADABLE_BODIES, damaged

UUID = "[0-9a-f-]{36}"
JSON = "application/json"
URI_LIST = "text/uri-list"
MULTIPART = "multipart/form-data; boundary=x"
# Many routes read these, whether their case has them or not.
COMMON_PARAMETERS = ["page", "size", "sort", "embed", "embed.size", "projection", "query", "uuid"]

# Stands for the status of the route's success.
ACCEPTED = "accepted"

# The contract has these refuse a list of URIs that names nothing with 400. All other routes do so with 422.
REFUSE_URIS_WITH_400 = {
    "PUT /api/core/bitstreams/{id}/format",
    "POST /api/versioning/versions",
    "POST /api/pid/identifiers",
}
# These have no line of text that could be a URI.
NO_LIST_OF_URIS = [b"", NOT_UTF_8]


@dataclass
class BadRequest:
    kind: str
    url: str
    options: dict
    statuses: set


class BadRequests:
    """The bad requests for one case of the route table. They are random, but the same in every run."""

    def __init__(self, case, url, options):
        self.case = case
        self.url = url
        self.options = options
        self.rng = random.Random(case.route)

    def __iter__(self):
        # Those that must be refused come first, as an accepted write may delete or use up its objects.
        requests = [
            *self.with_bad_path_ids(),
            *self.with_bad_bodies(),
            *self.with_bad_query_values(),
            *self.with_damaged_json(),
            *self.with_added_parameters(),
        ]
        return iter(sorted(requests, key=lambda request: ACCEPTED in request.statuses))

    def replacements(self, found):
        """Some texts, each with the URL that has it in place of what a pattern found."""
        for text in dict.fromkeys([NOWHERE, *self.rng.sample(TEXTS, 5)]):
            # The client would resolve `../..` itself, and so ask another route.
            sent = text.replace("../..", "..%2F")
            yield text, self.url[: found.start()] + sent + self.url[found.end() :]

    def with_bad_path_ids(self):
        path = self.url.partition("?")[0]
        for place, found in enumerate(re.finditer(rf"{UUID}|(?<=/)\d+(?=/|$)", path)):
            for text, url in self.replacements(found):
                is_uuid = re.fullmatch(UUID, found[0]) is not None
                statuses = self.statuses_of_path_id(text, is_uuid, is_first=place == 0)
                yield BadRequest("an id in the path", url, self.options, statuses)

    def statuses_of_path_id(self, text, is_uuid, is_first):
        path = self.case.path
        if text == "":
            # The path is then no route's, or a list's, which may take this method and body or not.
            return {200, 400, 404, 405, 415}
        if not is_uuid or "/authorizations/" in path:
            return {404}
        if not is_first:
            # The record was found, and the member or collection to remove from it was not.
            return {422}
        if text == NOWHERE:
            # A transfer's client chooses the id under which it stores a file or a piece.
            takes_any_id = self.case.route in ["PUT /api/transfer/contents/{id}", "PUT /api/transfer/pieces/{id}"]
            return {ACCEPTED} if takes_any_id else {404}
        # As in DSpace, a malformed UUID finds no record, but is a bad request in front of a link or a report's name.
        is_the_record = path.endswith("{id}") and "/usagereports/" not in path
        if is_the_record:
            return {404}
        return {400}

    def with_bad_query_values(self):
        for found in re.finditer(r"(?<==)[^&]+", self.url):
            name = re.search(r"(\w+)=$", self.url[: found.start()])[1]
            for text, url in self.replacements(found):
                statuses = self.statuses_of_query_value(name, found[0], text)
                yield BadRequest(f"the value of {name}", url, self.options, statuses)

    def statuses_of_query_value(self, name, valid, text):
        if name == "of":
            # No route reads it.
            return {ACCEPTED}
        is_malformed_uuid = re.fullmatch(UUID, valid) and text.strip() not in ("", NOWHERE)
        # A search with a scope that is no UUID is of the whole site.
        if is_malformed_uuid and not self.case.path.startswith("/api/discover/"):
            return {400}
        # The text may be a valid value, count as no value, or name something that does not exist. For the last,
        # the contract gives each route its own answer: an empty result, or one of these refusals.
        return {ACCEPTED, 204, 400, 403, 404, 412, 422}

    def with_bad_bodies(self):
        if not self.options:
            return
        for body in UNREADABLE_BODIES + HOLLOW_BODIES:
            media_type = self.rng.choice([JSON, URI_LIST, MULTIPART, None])
            statuses = {self.status_of_unreadable_body(body, media_type)}
            if media_type == URI_LIST and self.case.path.endswith("/format"):
                # The contract names 400 for a list without exactly one format.
                statuses = {400}
            if body in HOLLOW_BODIES and self.case.json is not None:
                # It is read, so what is missing from it decides.
                statuses |= {ACCEPTED, 400, 422}
            options = {"data": body, "headers": {"Content-Type": media_type}}
            yield BadRequest("a body", self.url, options, statuses)

    def status_of_unreadable_body(self, body, media_type):
        case = self.case
        if case.path.startswith("/api/uploads"):
            # The request has lost its header Tus-Resumable, which only a read can do without.
            return ACCEPTED if case.method == "GET" else 412
        if case.route == "PUT /api/transfer/contents/{id}":
            # Any bytes are a file, but these do not have the declared checksum.
            return 412
        if case.route == "POST /api/submission/workspaceitems":
            # A new draft reads only a file or an external source's URI, and ignores any other body.
            return 400 if media_type in (URI_LIST, MULTIPART) else ACCEPTED
        if case.route == "POST /api/core/items" and media_type == URI_LIST:
            # It is taken for an external source's URI.
            return 400
        if case.uris and media_type != URI_LIST:
            return 415
        if case.uris and case.route != "POST /api/pid/identifiers" and body in NO_LIST_OF_URIS:
            return 422
        if case.uris:
            return 400 if case.route in REFUSE_URIS_WITH_400 else 422
        if case.upload:
            # A multipart body is malformed, and any other has no file.
            return 400 if media_type == MULTIPART else 422
        if case.method == "PATCH" or case.properties or case.path.startswith("/api/statistics/"):
            return 400
        return 422

    def with_damaged_json(self):
        if "json" not in self.options:
            return
        # The part that was replaced may be optional or ignored, malformed (400), or against a rule (422).
        statuses = {ACCEPTED, 400, 422}
        if self.case.route == "PUT /api/transfer/contents/{id}":
            statuses = {ACCEPTED, 412}
        for _ in range(25):
            body = json.dumps(damaged(self.rng, self.options["json"]))
            yield BadRequest("damaged JSON", self.url, {"data": body, "headers": {"Content-Type": JSON}}, statuses)

    def with_added_parameters(self):
        for _ in range(6):
            name = self.rng.choice(COMMON_PARAMETERS)
            options = self.options | {"params": {name: self.rng.choice(TEXTS)}}
            # A route ignores a parameter that it does not read, and the text may be a valid value of one that it does.
            statuses = {ACCEPTED, 400}
            if name == "sort" and self.case.path.startswith("/api/discover/"):
                # A well-formed sort that a search does not offer.
                statuses.add(422)
            yield BadRequest(f"an added {name}", self.url, options, statuses)
