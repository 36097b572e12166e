"""`carrel import dspace`, from another Carrel, which has the same contract. `make compare` checks a real DSpace."""

import re
import time

import pytest

from compare.contents import Reader, differences
from harness import deposits
from harness.builder import PASSWORD
from harness.client import op, values
from harness.sample_site import SampleSite
from harness.servers import ADMIN_EMAIL, ADMIN_PASSWORD
from harness.world import AUTHOR
from support import names
from support.commands import carrel
from support.flaky_proxy import FlakyProxy
from support.records import move, withdraw

LOGIN = {"DSPACE_EMAIL": ADMIN_EMAIL, "DSPACE_PASSWORD": ADMIN_PASSWORD}


class Move:
    def __init__(self, source, copy):
        self.source = source
        self.copy = copy
        self.site = SampleSite(source.builder())
        self.make = self.site.make
        self.admin = self.site.make.admin

    def run(self, *flags, url=None, login=LOGIN, fails=False):
        return carrel(
            self.copy.url, "import", "dspace", url or self.source.url, "--rate", 0, *flags, fails=fails, **login
        )

    def differences(self):
        return sorted(differences(Reader(self.admin).read(), Reader(self.copy.builder().admin).read()))

    def there(self, resource):
        return self.admin.url(resource).replace(self.source.url, self.copy.url)

    def status(self, resource, below=""):
        return self.copy.client().status("GET", self.there(resource), below)


@pytest.fixture
def moving(start):
    return Move(start(), start())


def test_everything_comes_and_a_second_run_brings_the_changes(moving):
    site = moving.site
    make = moving.make
    admin = moving.admin
    deposits.new_draft(admin, site.collection)
    assert "Nothing was changed" in moving.run("--dry-run")
    assert moving.status(site.item) == 404
    said = moving.run()
    assert "Not copied: drafts (1)" in said
    assert "passwords" in said
    assert [line.split() for line in said.splitlines() if line.startswith("item ")] == [["item", "9", "9"]]
    assert moving.differences() == []
    assert (
        moving.copy.client()
        .send("POST", "authn/login", data={"user": site.reader.person["email"], "password": PASSWORD})
        .status_code
        == 401
    )
    assert re.fullmatch(r"Done: \d+ unchanged.", moving.run().splitlines()[-1])

    make.embargo(site.files[0])
    admin.expect(200, "PUT", site.files[1], "bundle", uris=[make.bundle(site.restricted)])
    withdraw(admin, site.withdrawn, False)
    move(admin, site.restricted, site.other)
    first, second = admin.all(site.publication, "relationships")
    admin.expect(200, "PUT", first, "rightItem", uris=[make.entity("Person", site.collection, person_familyName="Z")])
    make.relate(make.entity("Publication", make.collection()), AUTHOR, site.authors[0])
    for doomed in [second, site.private, site.files[2], site.readers, site.second]:
        admin.delete(doomed)
    assert "3 deleted" in moving.run()
    assert moving.differences() == []
    admin.delete(site.community)
    moving.run()
    assert moving.differences() == []


def test_what_was_changed_here_is_not_overwritten(moving):
    moving.run()
    here = moving.copy.builder()
    site = moving.site
    added = here.file(moving.there(site.bundle), "only-here.bee")
    here.admin.patch(moving.there(site.private), op("add", "/metadata/dc.subject/-", {"value": "Ours"}))
    moving.admin.patch(site.item, op("add", "/metadata/dc.subject/-", {"value": "Theirs"}))
    moving.admin.delete(site.private)
    assert moving.run(fails=True).count("made or changed here") == 2
    assert here.admin.get(added)
    assert here.admin.get(moving.there(site.private))
    moving.run("--overwrite")
    assert moving.differences() == []


def test_without_a_login_what_is_public_comes(moving):
    site = moving.site
    assert "files that are not public (1)" in moving.run(login={})
    assert [moving.status(one) for one in [site.item, site.first, site.second, site.collection]] == [200] * 4
    assert [moving.status(one) for one in [site.restricted, site.withdrawn, site.embargoed, site.withdrawn_file]] == [
        404
    ] * 4
    assert values(moving.copy.client().get(moving.there(site.publication)), "dc.contributor.author") == [
        "Plain, P",
        "X, variant",
        "Y",
    ]
    moving.make.restrict(site.authors[1], site.files[1])
    moving.run(login={})
    assert moving.status(site.authors[1]) == 404
    assert moving.status(site.files[1], "content") == 404
    moving.run()
    assert [found for found in moving.differences() if "policies is" not in found] == []
    assert "Give that again" in moving.run(login={}, fails=True)


def test_nothing_restricted_is_open_at_any_moment(moving):
    site = moving.site
    seen = set()
    with FlakyProxy(moving.copy.port) as proxy:

        def look(*_):
            seen.update(
                [
                    moving.status(site.restricted),
                    moving.status(site.embargoed, "content"),
                    moving.status(site.withdrawn_file, "content"),
                ]
            )

        proxy.fault = look
        carrel(proxy.url, "import", "dspace", moving.source.url, "--rate", 0, **LOGIN)
    # Each is missing until it has been copied, and refused from then on.
    assert seen == {404, 401}


def test_a_field_that_the_source_hides_stops_the_import(start):
    source = start(hidden_metadata="dc.description.provenance, dc.subject")
    copy = start()
    item = source.builder().item(dc_subject="Secret")
    assert "hides the field dc.subject" in carrel(
        copy.url, "import", "dspace", source.url, "--rate", 0, fails=True, **LOGIN
    )
    assert copy.client().status("GET", f"core/items/{item['id']}") == 404


def test_a_source_that_fails_is_waited_for_and_its_damage_is_caught(moving):
    site = moving.site
    faults = iter(["slow down", "refuse", "drop"])
    times = []
    with FlakyProxy(moving.source.port) as proxy:

        def fault(_, path):
            if f"core/items/{site.item['id']}?" in path:
                times.append(time.monotonic())
                return next(faults, None)
            if f"core/items/{site.restricted['id']}?" in path and len(times) == 4:
                times.append(moving.source.builder().admin.send("POST", "authn/logout"))
            return "damage reply" if f"{site.files[2]['id']}/content" in path else None

        proxy.fault = fault
        said = moving.run(url=proxy.url, fails=True)
    assert times[1] - times[0] >= 1
    assert '2ไทย.bee" is left out' in said
    assert "MD5" in said
    assert "1 problem" in said
    assert "1 changed" in moving.run()
    moving.admin = moving.source.builder().admin
    assert moving.differences() == []
    assert names(moving.copy.client().all(moving.there(site.bundle), "bitstreams"))[2] == "2ไทย.bee"


def test_wrong_sources_and_logins_are_named(moving):
    assert "does not answer as a DSpace" in moving.run(url=moving.source.url.removesuffix("/server"), fails=True)
    assert "cannot log in" in moving.run(login=LOGIN | {"DSPACE_PASSWORD": "wrong"}, fails=True)
    plain = {"DSPACE_EMAIL": moving.site.reader.person["email"], "DSPACE_PASSWORD": PASSWORD}
    assert "site administrator" in moving.run(login=plain, fails=True)
