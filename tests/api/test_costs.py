"""Guards speed without a clock: the statements of the busiest requests, and the steps that SQLite takes for them."""

import re
from dataclasses import dataclass

import pytest

from bench import catalogue, texts, work
from harness import deposits
from harness.client import op
from harness.servers import Server, demo
from support import eventually
from support.database import query
from support.pages import page

pytestmark = pytest.mark.carrel_serve

SMALL = 400
LARGE = 4000
# What may be read from end to end: the cohorts, or a page that is being sorted.
FEW_ROWS = 300
STEPS_FOR_A_FILE = 200
READERS = ["anonymous", "reader"]


@dataclass
class Cost:
    statements: int
    steps: int
    scans: list[str]


class Logged:
    def __init__(self, folder, size):
        self.server = Server(folder, None, ["--quiet", "--log-sql"]).start()
        self.site = catalogue.load(self.server.url, size)
        self.site.make.item(self.site.inbox, "Aardvark", dc_contributor_author="Rare, Ann", dc_date_issued="2020")

    def cost(self, request):
        """Of the cheapest of some tries, since an instance's first request also opens its connection."""
        costs = []
        with (self.server.folder / "log").open() as log:
            for turn in range(3):
                log.seek(0, 2)
                request(self.site, turn)
                found = re.findall(r"^sql steps=(\d+) scanned=(\d+) (.*)", log.read(), re.MULTILINE)
                scans = [sql for _, scanned, sql in found if int(scanned) > FEW_ROWS]
                costs.append(Cost(len(found), sum(int(steps) for steps, _, _ in found), scans))
        return min(costs, key=lambda cost: (cost.statements, cost.steps))


def logged_site(pytestconfig, folder, size):
    if pytestconfig.getoption("--postgresql") or pytestconfig.getoption("--base-url"):
        pytest.skip("it reads what SQLite reports")
    return Logged(folder, size)


@pytest.fixture(scope="module")
def sites(pytestconfig, tmp_path_factory):
    both = [logged_site(pytestconfig, tmp_path_factory.mktemp("costs"), size) for size in [SMALL, LARGE]]
    yield both
    for logged in both:
        logged.server.stop()


@pytest.fixture
def own_site(pytestconfig, tmp_path):
    """A small site for a test that adds many items."""
    logged = logged_site(pytestconfig, tmp_path, SMALL)
    yield logged
    logged.server.stop()


def get(path, who="anonymous"):
    def request(site, _):
        client = site.make.admin if who == "admin" else getattr(site, who)
        return client.get(path.format(item=site.with_files[0]["id"], group=site.groups[0]["id"]))

    return request


def revise(site, turn):
    site.make.admin.patch(site.items[turn], op("add", "/metadata/dc.subject/-", f"Revised {turn}"))


def submit(site, _):
    deposits.deposit(site.make.admin, deposits.complete_draft(site.make.admin, site.inbox))


# Each request, and the most statements that it may take.
BUDGETS = {
    "item": (get("core/items/{item}"), 1),
    "item, logged in": (get("core/items/{item}", "reader"), 2),
    "item with embeds": (get(f"core/items/{{item}}?{work.EMBEDS}"), 7),
    "collections": (get("core/collections"), 3),
    "members": (get("eperson/groups/{group}/epersons", "admin"), 4),
    "rare word": (get("discover/search/objects?query=aardvark"), 15),
    "empty query": (get("discover/search/objects"), 30),
    "newest items": (get("discover/search/objects?sort=dc.date.accessioned,DESC&dsoType=item"), 30),
    "titles": (get("discover/browses/title/items"), 10),
    "authors": (get("discover/browses/author/entries"), 5),
    "an author's items": (get("discover/browses/author/items?filterValue=Rare, Ann"), 10),
    "an item's page": (lambda site, _: page(site.anonymous, f"/items/{site.with_files[0]['id']}"), 20),
    "the home page": (lambda site, _: page(site.anonymous, "/"), 14),
    "an item's trail": (get("audit/entries/search/byObject?uuid={item}", "admin"), 6),
    # With BEGIN and COMMIT, these two must fit among the 16 statements that Spin keeps prepared.
    "create": (lambda site, _: site.make.item(site.inbox, dc_subject="Bees"), 14),
    "patch": (revise, 11),
    "submission": (submit, 115),
}


@pytest.mark.parametrize("name", BUDGETS)
def test_a_request_costs_no_more_among_ten_times_the_items(sites, name):
    request, budget = BUDGETS[name]
    small, large = (logged.cost(request) for logged in sites)
    assert 0 < large.statements <= budget
    assert large.scans == []
    assert large.steps < 1.5 * small.steps


@pytest.mark.parametrize(
    "path",
    [
        f"core/items?{work.EMBEDS}",
        "core/collections?embed=parentCommunity,logo",
        "discover/search/objects?query=fictional&embed=thumbnail,accessStatus",
    ],
)
def test_statements_do_not_grow_with_the_page(sites, path):
    few, many = (sites[0].cost(get(f"{path}&size={size}", "admin")) for size in [20, 100])
    assert few.statements == many.statements


def test_a_browse_of_values_hardly_costs_more_among_more_collections(sites):
    logged = sites[1]
    more = 40
    before = logged.cost(BUDGETS["authors"][0])
    community = logged.site.make.community()
    for _ in range(more):
        logged.site.make.collection(community)
    assert logged.cost(BUDGETS["authors"][0]).steps - before.steps < 5 * more


def test_a_word_in_every_file_costs_little_for_each_and_no_check_of_its_policies(own_site):
    logged = own_site
    added = 200
    costs = []
    for count in [added, 2 * added]:
        texts.fill(logged.server, logged.site.make, count, words_in_each=10)
        costs.append([logged.cost(get(f"discover/search/objects?query={texts.IN_ALL}", who)) for who in READERS])
    for few, many in zip(*costs, strict=True):
        assert few.statements == many.statements
        assert (many.steps - few.steps) / (2 * added) < STEPS_FOR_A_FILE
    # A login makes a check much longer, so a check of each file would show here.
    assert costs[1][1].steps - costs[1][0].steps < 10 * 3 * added


def test_a_scan_would_be_noticed(sites):
    small, large = (
        logged.cost(get("discover/search/objects?query=dc.description.abstract:[a TO b]")) for logged in sites
    )
    assert large.scans
    assert large.steps > 5 * small.steps


def test_on_postgresql_a_write_reads_few_objects(pytestconfig, start):
    if not pytestconfig.getoption("--postgresql"):
        pytest.skip("it runs with --postgresql")
    server = start()
    items = 1500
    assert demo(server.url, "--items", items, "--no-files").returncode == 0
    query(server, "VACUUM ANALYZE")

    def rows_read():
        """A connection reports them when it ends."""
        server.stop()
        clients = "pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'"
        assert eventually(lambda: query(server, f"SELECT count(*) FROM {clients}") == [(1,)])
        return query(server, "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_user_tables WHERE relname = 'objects'")

    make = server.builder()
    collection = make.collection()
    item = make.item(collection)
    [(before,)] = rows_read()
    make = server.start().builder()
    make.admin.patch(f"core/items/{item['id']}", op("add", "/metadata/dc.subject/-", "Revised"))
    make.item(collection)
    [(after,)] = rows_read()
    assert 0 < after - before < items / 2
