"""`carrel demo`, which fills an empty site."""

from harness.servers import demo
from support import names
from support.search import facets, hits, search, total


def test_the_demo_fills_an_empty_repository_only(start):
    server = start()
    assert demo(server.url).returncode == 0
    found = search(server.client(), dsoType="item")
    assert total(found) == 300
    assert set(facets(found)["access_status"]) == {"open.access", "embargo", "metadata.only"}
    again = demo(server.url)
    assert again.returncode == 1
    assert "not empty" in again.stderr
    assert total(search(server.client(), dsoType="item")) == 300


def test_a_seed_gives_the_same_records(start):
    def titles(seed):
        server = start()
        assert demo(server.url, "--items", 20, "--seed", seed, "--no-files").returncode == 0
        return names(hits(search(server.client(), dsoType="item")))

    assert titles(7) == titles(7) != titles(8)
