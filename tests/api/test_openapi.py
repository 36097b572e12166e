"""The OpenAPI document is valid, agrees with the server, and leads schemathesis to no failure of the server."""

import copy
import json
import re
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import jsonschema
import openapi_spec_validator
import pytest

from harness.builder import new_token
from harness.client import reply_observers
from harness.datacite import DataCite
from harness.deposits import DRAFTS
from harness.openapi import ReplyChecker, UndocumentedReplyError
from harness.routes import CASES, declared
from harness.servers import JOBS_SECRET
from harness.world import World
from support import differs
from support.documents import picture
from support.pages import page, texts

pytestmark = differs("DSpace has no OpenAPI document")

# Cases pass these to routes that ignore them.
UNREAD = {"of", "uuid", "entityType", "query", "type", "scope", "source", "after", "vocabulary", "fields", "uri"}
UNREAD |= {"processStatus"}
HOOKS = """import schemathesis
schemathesis.serializer.alias("application/offset+octet-stream", "application/octet-stream")
"""


@pytest.fixture(scope="module")
def document(admin):
    return admin.send("GET", "openapi.json").json()


def resolved(document, part):
    while "$ref" in part:
        _, _, section, name = part["$ref"].split("/")
        part = document["components"][section][name]
    return part


def operations(document):
    return {
        f"{method.upper()} {path}": one
        for path, methods in document["paths"].items()
        for method, one in methods.items()
    }


def search_indexes():
    """A list that has searches also has an index of them, which no route table spells out."""
    lists = {route.split("/search/")[0] for route in declared() if "/search/" in route}
    return {f"{route}/search" for route in lists} - declared()


def test_it_is_valid_and_has_every_route(document, url):
    openapi_spec_validator.validate(document, cls=openapi_spec_validator.OpenAPIV31SpecValidator)
    described = operations(document).keys() - {"OPTIONS /api/uploads"} - declared(pages=True)
    assert described == {route.replace("{*", "{") for route in declared()} | search_indexes()
    assert document["servers"] == [{"url": url}]


def test_every_json_reply_has_a_schema_that_names_its_fields(document):
    for name, operation in operations(document).items():
        for response in operation["responses"].values():
            for media_type, content in resolved(document, response).get("content", {}).items():
                assert ("schema" in content) == media_type.endswith("json"), name
    for name, schema in document["components"]["schemas"].items():
        assert schema.keys() & {"properties", "additionalProperties", "items", "anyOf", "enum"}, name


def test_it_describes_the_request_of_every_case(document, make):
    world = World(make)
    for case in CASES:
        operation = operations(document)[case.route.replace("{*", "{")]
        parameters = [resolved(document, parameter) for parameter in operation["parameters"]]
        described = {parameter["name"] for parameter in parameters if parameter["in"] != "path"}
        required = {parameter["name"] for parameter in parameters if parameter.get("required")} & described
        given = {name for name, _ in parse_qsl(case.query)} | case.headers.keys()
        assert given - UNREAD - {"Content-Type", "Tus-Resumable"} <= described, case.route
        assert required <= given, case.route

        forms = resolved(document, operation.get("requestBody", {})).get("content", {})
        sent = [case.json is not None, case.uris, case.upload or case.properties, case.form, case.content]
        assert bool(forms) == any(sent) or "login" in case.route, case.route
        if case.json is not None and "contents/{id}" not in case.route:
            body = case.json(world) if callable(case.json) else case.json
            jsonschema.validate(body, forms["application/json"]["schema"] | {"components": document["components"]})


def sweep(make, routes):
    """Plays the case of each of these routes, and reads each index of searches."""
    shared = World(make)
    for case in CASES:
        if case.route.replace("{*", "{") in routes:
            method, url, options = case.request(shared if case.route.startswith("GET") else World(make))
            make.admin.send(method, url, **options)
    for route in search_indexes():
        make.admin.get(make.admin.server_url + route.split()[1])


def follow_links_that_the_sweep_finds_empty(server, make):
    admin = make.admin
    collection = make.collection(make.community(make.community()))
    community = admin.get(collection, "parentCommunity")
    admin.get(community, "parentCommunity")
    for container in community, collection:
        admin.expect(201, "POST", container, "logo", files={"file": ("logo.png", picture("PNG"))})
        admin.get(container, "logo")
    template = admin.create(collection, "itemtemplate")
    admin.get(f"core/items/{template['id']}/templateItemOf")
    admin.get(make.role(collection, "submittersGroup"), "object")

    item = make.item(collection)
    bundle = make.bundle(item)
    file = make.file(bundle, "picture.png", picture("PNG"))
    admin.expect(201, "POST", bundle, "primaryBitstream", uris=[file])
    admin.get(bundle, "primaryBitstream")
    admin.get(make.policy(item, "READ", admin.person), "eperson")
    server.work()
    admin.get(item, "thumbnail")
    admin.get(file, "thumbnail")
    admin.get(admin.get(make.version(item), "versionhistory"), "draftVersion")
    admin.get(item, "version")
    admin.get(admin.all(World(make).get("vocabularyEntryDetail"), "children")[0], "parent")


def make_requests_that_the_sweep_lacks(server, make, mail):
    admin = make.admin
    item = make.item()
    for name in "citation.json", "description.jsonld":
        admin.send("GET", f"{server.url}/web/items/{item['id']}/{name}")
    admin.get(f"{server.url}/signposting/linksets/{item['id']}/json")
    admin.get("openapi.json")
    admin.get("eperson/epersons/search/byEmail", email=admin.person["email"])

    collection = admin.get(item, "owningCollection")
    admin.expect(200, "POST", f"{DRAFTS}?owningCollection={collection['id']}", files={"file": ("a.txt", b"a")})
    admin.create("eperson/registrations?accountRequestType=register", body={"email": "new@example.org"})
    make.process("harvest", "-p", c=collection["handle"])
    make.file(None, "notes.txt")
    deleted = make.collection()
    admin.delete(deleted)
    admin.expect(202, "POST", f"system/trash/{deleted['id']}/restore?wait=0")
    admin.expect(202, "POST", "system/erasures?wait=0", json={"object": make.item()["id"]})
    for route in declared():
        if route.endswith("/run"):
            while admin.status("POST", server.url + route.split()[1]) == 202:
                pass
    admin.get("system/jobs/all", secret=JOBS_SECRET)
    admin.get("eperson/registrations/search/findByToken", token=mail.last_link()[1])


def test_every_documented_json_reply_is_seen(document, start, mail, sources):
    """Otherwise a schema could be wrong without any test failing."""
    checker = ReplyChecker(document)
    documented = checker.documented_successes()
    with DataCite() as registry:
        variables = mail.variables() | sources.variables() | registry.variables()
        server = start(**variables, doi_on_archive="false")
        reply_observers.append(checker)
        try:
            make = server.builder()
            make_requests_that_the_sweep_lacks(server, make, mail)
            follow_links_that_the_sweep_finds_empty(server, make)
            sweep(make, {kind.operation for kind in documented})
        finally:
            reply_observers.remove(checker)
    assert sorted(documented - checker.seen) == []


@pytest.fixture(scope="module")
def item_reply(make):
    return make.admin.send("GET", make.item(), params={"embed": "owningCollection"})


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda item: item.update(shelf="B2"), "'shelf' was unexpected"),
        (lambda item: item.pop("inArchive"), '"inArchive" is a required property'),
        (lambda item: item.update(withdrawn=None), 'at /withdrawn, null is not of type "boolean"'),
        (lambda item: item.update(lastModified="today"), 'at /lastModified, "today" is not a "date-time"'),
        (lambda item: item["_links"].pop("bundles"), '"bundles" is a required property'),
        (lambda item: item["metadata"]["dc.title"][0].update(extra=1), "at /metadata/dc.title/0"),
        (lambda item: item["_embedded"]["owningCollection"].update(extra=1), "at /_embedded/owningCollection"),
    ],
)
def test_the_check_refuses_a_body_that_is_not_as_documented(document, item_reply, change, problem):
    checker = ReplyChecker(document)
    checker(item_reply)
    item = item_reply.json()
    change(item)
    changed = copy.deepcopy(item_reply)
    changed._content = json.dumps(item).encode()
    with pytest.raises(UndocumentedReplyError, match=problem):
        checker(changed)


@pytest.mark.parametrize(
    ("attribute", "value", "problem"),
    [
        ("status_code", 201, "has no such status"),
        ("status_code", 404, "no reply of the type 'application/hal"),
        ("headers", {"Content-Type": "text/html"}, "no reply of the type 'text/html'"),
        ("headers", {}, "no reply of the type ''"),
        ("url", "http://127.0.0.1/server/api/core/shelves", "an unknown operation has no such status"),
        ("_content", b"{", "not JSON"),
    ],
)
def test_the_check_refuses_another_status_type_or_path(document, item_reply, attribute, value, problem):
    changed = copy.deepcopy(item_reply)
    setattr(changed, attribute, value)
    with pytest.raises(UndocumentedReplyError, match=problem):
        ReplyChecker(document)(changed)


def test_the_reference_shows_every_operation(document, anonymous):
    families = page(anonymous, "/server/api/reference").select(".places a")
    shown = [heading for link in families for heading in texts(page(anonymous, link["href"]), ".operation h2")]
    assert sorted(shown) == sorted(operations(document))


def real_ids(make):
    """Settings that aim each route at objects that exist. With made-up ids, few requests would get past a 404."""
    shared, settings = World(make), 'hooks = "hooks"\n'
    for case in CASES:
        _, url, _ = case.request(shared if case.route.startswith("GET") else World(make))
        pattern = re.sub(r"{\*?(\w+)}", r"(?P<\1>[^?]+)", case.route.split()[1])
        ids = {f"path.{name}": value for name, value in re.search(f"{pattern}(\\?|$)", url).groupdict().items()}
        ids |= {f"query.{name}": value for name, value in parse_qsl(urlsplit(url).query) if len(value) == 36}
        table = ", ".join(f'"{name}" = "{value}"' for name, value in ids.items())
        settings += f'[[operations]]\ninclude-name = "{case.route.replace("*", "")}"\nparameters = {{{table}}}\n'
    return settings


def test_schemathesis_finds_no_server_error(start, pytestconfig, tmp_path):
    with DataCite() as registry:
        make = start(**registry.variables(), doi_on_archive="false").builder()
        (tmp_path / "schemathesis.toml").write_text(real_ids(make))
        (tmp_path / "hooks.py").write_text(HOOKS)
        command = [sys.executable, "-m", "schemathesis.cli", "run", make.admin.url("openapi.json"), "--seed=1"]
        command += [f"--header=Authorization: Bearer {new_token(make.admin)['token']}", "--checks=not_a_server_error"]
        examples = pytestconfig.getoption("--examples")
        command += [f"--max-examples={examples}", f"--phases=examples,fuzzing{',coverage' if examples > 10 else ''}"]
        # A harvest would call the addresses that are made up.
        command += ["--exclude-path-regex=/jobs/harvests/", "--max-redirects=0", "--suppress-health-check=all"]
        ended = subprocess.run([*command, "--warnings=off"], cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout[-6000:] + ended.stderr[-2000:]
    assert int(re.search(r"Tested: (\d+)", ended.stdout)[1]) > len(CASES)
    assert make.admin.get("authn/status")["authenticated"]
    print(ended.stdout[-600:])
