"""The OpenAPI document is valid, agrees with the server, and leads schemathesis to no failure of the server."""

import re
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import jsonschema
import openapi_spec_validator
import pytest

from harness.builder import new_token
from harness.datacite import DataCite
from harness.routes import CASES, declared
from harness.world import World
from support import differs
from support.pages import page, texts

pytestmark = differs("DSpace has no OpenAPI document")

# Cases pass these to routes that ignore them.
UNREAD = {"of", "uuid", "entityType", "query", "type", "scope", "source", "after", "vocabulary", "fields", "uri"}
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


def test_it_is_valid_and_has_every_route(document, url):
    openapi_spec_validator.validate(document, cls=openapi_spec_validator.OpenAPIV31SpecValidator)
    described = operations(document).keys() - {"OPTIONS /api/uploads"}
    assert described - declared(pages=True) == {route.replace("{*", "{") for route in declared()}
    assert document["servers"] == [{"url": url}]


def test_it_describes_the_request_and_reply_of_every_case(document, make):
    world = World(make)
    for case in CASES:
        operation = operations(document)[case.route.replace("{*", "{")]
        named = [one for one in (resolved(document, one) for one in operation["parameters"]) if one["in"] != "path"]
        given = {name for name, _ in parse_qsl(case.query)} | case.headers.keys() - {"Content-Type", "Tus-Resumable"}
        assert given - UNREAD - {"processStatus"} <= {one["name"] for one in named}, case.route
        assert {one["name"] for one in named if one.get("required")} <= given | case.headers.keys(), case.route
        forms = resolved(document, operation.get("requestBody", {})).get("content", {})
        sent = [case.json is not None, case.uris, case.upload or case.properties, case.form, case.content]
        assert bool(forms) == any(sent) or "login" in case.route, case.route
        if case.json is not None and "contents/{id}" not in case.route:
            body = case.json(world) if callable(case.json) else case.json
            jsonschema.validate(body, forms["application/json"]["schema"] | {"components": document["components"]})
        if case.route.startswith("GET") and not case.admin_gets:
            method, url, options = case.request(world)
            reply, forms = (
                make.admin.send(method, url, **options),
                resolved(document, operation["responses"]["2XX"]).get("content"),
            )
            if reply.status_code == 200 and "*/*" not in forms:
                form = forms.get(reply.headers["Content-Type"].split(";")[0])
                assert form is not None, case.route
                if "schema" in form:
                    jsonschema.validate(reply.json(), form["schema"] | {"components": document["components"]})


def test_the_reference_shows_every_operation(document, anonymous):
    families = page(anonymous, "/server/api/reference").select(".places a")
    shown = [heading for link in families for heading in texts(page(anonymous, link["href"]), ".operation h2")]
    assert sorted(heading.replace("{*", "{") for heading in shown) == sorted(operations(document))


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
