"""A search shows each change at once, and only to those who may see it."""

import pytest

from harness import deposits
from harness.builder import day, unique
from harness.client import entries, ids, op
from harness.servers import ROOT
from support import differs
from support.records import move, withdraw
from support.search import facets, hits, search, total

REMOVALS = {
    "delete": lambda make, item: make.admin.delete(item),
    "withdraw": lambda make, item: withdraw(make.admin, item),
    "move": lambda make, item: move(make.admin, item, make.collection()),
    "restrict": lambda make, item: make.restrict(item),
    "embargo": lambda make, item: make.embargo(item),
    "unlist": lambda make, item: make.admin.patch(item, op("replace", "/discoverable", False)),
}


@pytest.mark.parametrize("removal", REMOVALS)
def test_pages_stay_full_and_totals_exact(make, anonymous, removal):
    collection = make.collection()
    first, *others = (make.item(collection, title, dc_contributor_author=title) for title in "ABC")
    REMOVALS[removal](make, first)
    found = search(anonymous, scope=collection["id"], size=2, sort="dc.title,ASC")
    assert ids(hits(found)) == ids(others)
    assert total(found) == 2
    assert facets(found)["author"] == {"B": 1, "C": 1}
    browsed = anonymous.all("discover/browses/author/entries", scope=collection["id"])
    assert [entry["value"] for entry in browsed] == ["B", "C"]


def test_restricted_matches_that_rank_first_leave_no_gap(make, anonymous):
    word = unique("word")
    collection = make.collection()
    make.restrict(make.item(collection, word), make.item(collection, word))
    others = [make.item(collection, dc_description_abstract=word) for _ in range(8)]
    pages = [ids(hits(search(anonymous, word, size=3, page=page))) for page in range(3)]
    assert [len(page) for page in pages] == [3, 3, 2]
    assert sorted(sum(pages, [])) == sorted(ids(others))


def test_an_edit_replaces_the_words_and_facets(make, anonymous):
    old = unique("old")
    new = unique("new")
    item = make.item(dc_subject=old)
    make.admin.patch(item, op("replace", "/metadata/dc.subject/0", {"value": new}))
    assert total(search(anonymous, old)) == 0
    assert facets(search(anonymous, new))["subject"] == {new: 1}


def test_joining_a_group_opens_its_items(make, user):
    word = unique("word")
    group = make.group()
    item = make.item(None, word)
    make.restrict(item)
    make.policy(item, "READ", group)
    assert total(search(user, word)) == 0
    make.join(group, user.person)
    assert ids(hits(search(user, word))) == [item["id"]]


@differs("hidden fields cannot be probed by searching")
def test_hidden_fields_are_not_searched(make, anonymous):
    secret = unique("secret")
    make.item(dc_description_provenance=secret)
    for query in [secret, f"dc.description.provenance:{secret}", "dc.description.provenance:[a TO z]"]:
        assert total(search(anonymous, query)) == 0


@differs("the names of restricted files cannot be probed by searching")
def test_files_show_in_facets_as_far_as_they_are_open(make, anonymous):
    collection = make.collection()
    name = unique("name")
    bundle = make.bundle(make.item(collection))

    def seen():
        found = search(anonymous, scope=collection["id"])
        named = search(anonymous, f_original_bundle_filenames=f"{name},contains")
        return *facets(found)["access_status"], total(named)

    assert seen() == ("metadata.only", 0)
    file = make.file(bundle, f"{name}.txt")
    assert seen() == ("open.access", 1)
    make.embargo(file)
    assert seen() == ("embargo", 1)
    make.policy(file, "READ", make.anonymous_group, startDate=day(0))
    assert seen() == ("open.access", 1)
    make.restrict(file, bundle)
    assert seen() == ("restricted", 0)


def test_administrators_find_what_is_withdrawn(make, outsider):
    word = unique("word")
    collection = make.collection()
    manager = make.user_in(collection, "adminGroup")
    item = make.item(collection, word)
    withdraw(make.admin, item)
    for client, expected in [(make.admin, [item["id"]]), (manager, [item["id"]]), (outsider, [])]:
        found = search(client, word, configuration="administrativeView", f_withdrawn="true,equals")
        assert ids(hits(found)) == expected
        assert total(search(client, word)) == 0


def test_a_deposit_passes_through_the_views_of_its_people(make, outsider):
    word = unique("word")
    collection = make.collection()
    author, editor = (make.user_in(collection, role) for role in ["submittersGroup", "workflowGroups/editor"])
    views = [(author, "workspace"), (editor, "workflow"), (make.admin, "supervision"), (outsider, "default")]

    def seen():
        for name in ["workspace", "workflow"]:
            assert total(search(outsider, word, configuration=name)) == 0
        found = [hits(search(client, word, configuration=name)) for client, name in views]
        return ["".join(hit["type"] for hit in each) for each in found]

    draft = deposits.complete_draft(author, collection, title=word)
    item = author.get(draft, "item")
    assert seen() == ["workspaceitem", "", "workspaceitem", ""]
    assert total(search(outsider, word, configuration="supervision")) == 0
    deposits.deposit(author, draft)
    assert seen() == ["workflowitem", "pooltask", "workflowitem", ""]
    task = deposits.claim(editor, item)
    assert seen() == ["workflowitem", "claimedtask", "workflowitem", ""]
    assert facets(search(editor, word, configuration="workflow"))["namedresourcetype"]["Validation"] == 1
    deposits.decide(editor, task)
    assert seen() == ["item", "", "", "item"]


def test_a_site_adds_a_facet_and_a_job_fills_it(start):
    server = start()
    make = server.builder()
    collection = make.collection()
    for number in range(120):
        make.item(collection, dc_publisher=f"Press {number % 2}")
    settings = (ROOT / "config/search.toml").read_text()
    settings = settings.replace("filters = [\n", 'filters = [{ name = "press", fields = ["dc.publisher"] },\n', 1)
    server.configure({"search.toml": settings.replace('facets = ["author"', 'facets = ["press", "author"', 1)})
    server.restart()
    assert server.work().returncode == 0
    assert facets(search(server.client()))["press"] == {"Press 0": 60, "Press 1": 60}
    assert len(entries(server.client().get("discover/browses/title/items", size=200))) == 120
