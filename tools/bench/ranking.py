"""How well hits are ranked, by nDCG@10 on the Cranfield collection.

Its 1,400 abstracts, 225 questions and judgements of relevance are by Cyril Cleverdon and his colleagues.
They are not part of Carrel: the benchmark takes the folder that has cran.all.1400, cran.qry and cranqrel.
"""

import math
import re
import statistics
import time
from collections import defaultdict
from pathlib import Path

from bench import hosts
from harness.builder import Builder
from harness.client import Client, entries
from harness.servers import login_from_environment
from harness.services import Postgres

DEPTH = 10


def records(path: Path) -> list[dict[str, str]]:
    """Each record's text under its markers, such as T for the title. Their numbers are their places."""
    found = []
    for record in re.split(r"^\.I .*\n", path.read_text(), flags=re.MULTILINE)[1:]:
        parts = re.split(r"^\.([TABW])\s*\n", record, flags=re.MULTILINE)[1:]
        found.append({marker: " ".join(text.split()) for marker, text in zip(parts[::2], parts[1::2], strict=True)})
    return found


def judgements(path: Path) -> dict[int, dict[int, int]]:
    """For each question, the gain of each relevant document. The grade 1 is the best of four, and gains 4."""
    gains: dict[int, dict[int, int]] = defaultdict(dict)
    for line in path.read_text().splitlines():
        question, document, grade = map(int, line.split())
        if grade > 0:
            gains[question][document] = 5 - grade
    return gains


def discounted(gains: list[int]) -> float:
    return sum(gain / math.log2(rank + 2) for rank, gain in enumerate(gains[:DEPTH]))


class Collection:
    """The documents on one server, which may be Carrel or DSpace."""

    def __init__(self, make: Builder, documents: list[dict[str, str]]) -> None:
        collection = make.collection()
        self.scope = collection["id"]
        self.reader = Client(make.admin.server_url)
        self.numbers = {}
        for number, document in enumerate(documents, 1):
            fields = {"dc_contributor_author": document.get("A"), "dc_description_abstract": document.get("W")}
            item = make.item(collection, document.get("T"), **{name: text for name, text in fields.items() if text})
            self.numbers[item["id"]] = number
        # DSpace shows a new item only after Solr's next commit.
        while not self.ranked("*", page=len(documents) - 1, size=1):
            time.sleep(1)

    def ranked(self, query: str, page: int = 0, size: int = DEPTH) -> list[int]:
        found = self.reader.get(
            "discover/search/objects", query=query, scope=self.scope, sort="score,DESC", page=page, size=size
        )
        hits = entries(found["_embedded"]["searchResult"])
        return [self.numbers[hit["_embedded"]["indexableObject"]["id"]] for hit in hits]

    def ndcg(self, questions: list[str], gains: dict[int, dict[int, int]]) -> float:
        """Both servers want all of a query's words, so each question's are joined with OR."""
        scores = []
        for number, question in enumerate(questions, 1):
            ranked = self.ranked(" OR ".join(re.findall(r"[a-z0-9]+", question.lower())))
            best = discounted(sorted(gains[number].values(), reverse=True))
            scores.append(discounted([gains[number].get(document, 0) for document in ranked]) / best)
        return statistics.mean(scores)


def run(folder: Path, dspace_url: str | None) -> None:
    documents = records(folder / "cran.all.1400")
    questions = [question["W"] for question in records(folder / "cran.qry")]
    gains = judgements(folder / "cranqrel")

    def measure(name: str, make: Builder) -> None:
        print(f"| {name} | {Collection(make, documents).ndcg(questions, gains):.3f} |", flush=True)

    print("| Server | nDCG@10 |\n|---|--:|")
    with hosts.running(None) as server:
        measure("Carrel on SQLite", hosts.builder(server))
    postgres = Postgres().start()
    try:
        with hosts.running(None, database_url=postgres.new_database()) as server:
            measure("Carrel on PostgreSQL", hosts.builder(server))
    finally:
        postgres.remove()
    if dspace_url:
        measure("DSpace", Builder(Client(dspace_url).log_in(*login_from_environment())))
