"""What is in deploy/ agrees with spin.toml and with its schemas, and runs as far as it can without a cluster."""

import math
import os
import re
import signal
import subprocess
import tomllib
from pathlib import Path

import jsonschema
import kubernetes_validate
import pytest
import requests
import yaml

from harness.builder import Builder
from harness.client import Client
from harness.routes import declared
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD, JOBS_SECRET, ROOT
from harness.services import Nginx, program
from support import eventually
from support.database import query
from support.records import content
from support.search import hits, search

MANIFEST = tomllib.loads((ROOT / "spin.toml").read_text())
RESOURCES = [one for path in ROOT.glob("deploy/spinkube/*.yaml") for one in yaml.safe_load_all(path.read_text())]
KNATIVE_SERVICE = yaml.safe_load((ROOT / "deploy/container/service.yaml").read_text())
# PostgreSQL's default, less those that it keeps for superusers.
CONNECTIONS = 100 - 3


def runtime_config(folder):
    return tomllib.loads((ROOT / "deploy" / folder / "runtime-config.toml").read_text())


def of_kind(kind):
    return {one["metadata"]["name"]: one["spec"] for one in RESOURCES if one["kind"] == kind}


def matches(route, path):
    pattern = re.sub(r":\w+", "[^/]+", route).replace("/...", "(/.*)?")
    return re.fullmatch(pattern, path)


def precedence(route):
    """Spin prefers, from the left, a literal segment to a parameter, and a parameter to a wildcard."""
    return [(segment == "...", segment.startswith(":")) for segment in route.split("/")]


def component_for(path):
    triggers = [trigger for trigger in MANIFEST["trigger"]["http"] if matches(trigger["route"], path)]
    return min(triggers, key=lambda trigger: precedence(trigger["route"]))["component"]


def service_for(path):
    """An ingress prefers the longest prefix that matches whole segments."""
    [rule] = of_kind("Ingress")["carrel"]["rules"]
    entries = [entry for entry in rule["http"]["paths"] if f"{path}/".startswith(entry["path"].rstrip("/") + "/")]
    longest = max(entries, key=lambda entry: len(entry["path"]))
    return longest["backend"]["service"]["name"]


def test_each_component_is_in_one_autoscaled_app():
    apps = of_kind("SpinApp")
    assert sorted(name for app in apps.values() for name in app["components"]) == sorted(MANIFEST["component"])
    assert {scaler["scaleTargetRef"]["name"] for scaler in of_kind("HorizontalPodAutoscaler").values()} == apps.keys()
    assert all(app["enableAutoscaling"] and "replicas" not in app for app in apps.values())


def test_the_ingress_sends_each_route_to_a_group_that_serves_it():
    apps = of_kind("SpinApp")
    endpoints = ["/server" + route.split()[1] for route in declared()]
    pages = [base + route.split()[1] for route in declared(pages=True) for base in ["", "/server"]]
    for path in endpoints + pages:
        assert component_for(path) in apps[service_for(path)]["components"], path


def test_all_pods_together_have_no_more_connections_than_postgresql():
    # A rollout adds a quarter to a deployment's pods.
    pods = sum(math.ceil(scaler["maxReplicas"] * 1.25) for scaler in of_kind("HorizontalPodAutoscaler").values())
    assert pods * runtime_config("spinkube")["outbound_pg"]["max_connections"] <= CONNECTIONS
    instances = int(KNATIVE_SERVICE["spec"]["template"]["metadata"]["annotations"]["autoscaling.knative.dev/maxScale"])
    assert 2 * instances * runtime_config("container")["outbound_pg"]["max_connections"] <= CONNECTIONS


@pytest.mark.not_at_the_edge("it names components of the default application")
def test_the_probes_need_no_particular_component(start):
    server = start(flags=["--component-id", "oai"])
    for app in of_kind("SpinApp").values():
        for probe in app["checks"].values():
            assert requests.get(f"http://127.0.0.1:{server.port}{probe['httpGet']['path']}").status_code == 200


@pytest.mark.parametrize("folder", ["spinkube", "container"])
def test_the_examples_set_only_variables_that_exist(folder):
    [provider] = runtime_config(folder)["variables_provider"]
    in_service = re.findall(r"SPIN_VARIABLE_(\w+)", (ROOT / "deploy/carrel.service").read_text())
    assert provider["values"].keys() | {name.lower() for name in in_service} <= MANIFEST["variables"].keys()


def test_kubernetes_own_resources_fit_its_schemas():
    own = [one for one in RESOURCES if one["kind"] != "SpinApp"]
    assert [bool(kubernetes_validate.validate(one, "1.32", strict=True)) for one in own] == [True] * 6


def closed(schema):
    """Kubernetes would drop an unknown key in silence."""
    if not isinstance(schema, dict):
        return schema
    return {key: closed(part) for key, part in schema.items()} | (
        {"additionalProperties": False} if "properties" in schema else {}
    )


def test_the_apps_fit_the_operators_schema(pytestconfig):
    path = pytestconfig.getoption("--spinapp-crd") or pytest.skip(
        "it needs the operator's definition: give --spinapp-crd"
    )
    [version] = yaml.safe_load(Path(path).read_text())["spec"]["versions"]
    for app in (one for one in RESOURCES if one["kind"] == "SpinApp"):
        assert app["apiVersion"] == f"core.spinkube.dev/{version['name']}"
        jsonschema.validate(app, closed(version["schema"]["openAPIV3Schema"]))


def test_the_service_fits_knatives_schema(pytestconfig):
    path = pytestconfig.getoption("--knative-crd") or pytest.skip("it needs Knative's definition: give --knative-crd")
    [version] = yaml.safe_load(Path(path).read_text())["spec"]["versions"]
    assert KNATIVE_SERVICE["apiVersion"] == f"serving.knative.dev/{version['name']}"
    jsonschema.validate(KNATIVE_SERVICE, closed(version["schema"]["openAPIV3Schema"]))


def test_the_timer_runs_every_queue(start):
    script = of_kind("Deployment")["carrel-timer"]["template"]["spec"]["containers"][0]["command"]
    queues = {route.split("/jobs/")[1] for route in declared() if route.endswith("/run")}
    assert set(re.search("for queue in (.*);", script[-1])[1].split()) == queues
    if not program("curl"):
        pytest.skip("it needs curl")
    server = start()
    server.builder().file(None, "a.txt", b"quillwort")
    timer = subprocess.Popen(
        script,
        env={"PATH": os.defpath, "CARREL_URL": server.url, "CARREL_JOBS_SECRET": JOBS_SECRET},
        start_new_session=True,
    )
    try:
        assert eventually(
            lambda: hits(search(server.client(), "quillwort")) and query(server, "SELECT sha256 FROM blobs")[0][0]
        )
    finally:
        os.killpg(timer.pid, signal.SIGKILL)
        timer.wait()


def test_the_proxy_example(start, tmp_path):
    if not (program("nginx") and program("openssl")):
        pytest.skip("it needs nginx and openssl")
    server, proxy, certificate = start(trusted_proxies="127.0.0.1"), Nginx(tmp_path / "nginx"), tmp_path / "certificate"
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(
        [
            "openssl",
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            *subject,
            "-keyout",
            tmp_path / "key",
            "-out",
            certificate,
        ],
        check=True,
        capture_output=True,
    )
    text = (
        (ROOT / "deploy/nginx.conf")
        .read_text()
        .replace(":8080", f":{server.port}")
        .replace("443", f"127.0.0.1:{proxy.port}")
    )
    proxy.start(
        text.replace("/etc/ssl/repository.pem", str(certificate)).replace(
            "/etc/ssl/private/repository.key", str(tmp_path / "key")
        )
    )
    try:
        client = Client(proxy.url.replace("http:", "https:"))
        client.session.verify = str(certificate)
        file = Builder(client.log_in(ADMIN_EMAIL, ADMIN_PASSWORD)).file(None, "big.bee", bytes(5 << 20))
        assert client.url(file).startswith(client.server_url) and content(client, file) == bytes(5 << 20)
    finally:
        proxy.stop()


def test_the_example_that_sends_crawlers_to_carrels_pages(start, tmp_path):
    if not program("nginx"):
        pytest.skip("it needs nginx")
    server, proxy = start(site_name="Own pages"), Nginx(tmp_path / "nginx")
    example = re.search("```nginx\n(.*?)```", (ROOT / "docs/pages.md").read_text(), re.DOTALL)[1]
    choice, location = re.split("# .*", example)
    stand_in = f"unix:{tmp_path / 'ui'}"
    proxy.start(
        f"upstream carrel {{ server 127.0.0.1:{server.port}; }} upstream dspace_ui {{ server {stand_in}; }} {choice}"
        f"server {{ listen {stand_in}; return 200 Angular; }} server {{ listen 127.0.0.1:{proxy.port}; {location} }}"
    )
    try:
        for agent, shown in [("Mozilla/5.0 (compatible; Googlebot/2.1)", "Own pages"), ("Mozilla/5.0", "Angular")]:
            assert shown in requests.get(f"http://127.0.0.1:{proxy.port}/", headers={"User-Agent": agent}).text
    finally:
        proxy.stop()
