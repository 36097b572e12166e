"""Sends a search, and reads the parts of its reply."""

import re

from harness.client import entries


def search(client, query=None, **parameters):
    """The reply to a search, with up to 100 hits. `f_author` stands for the parameter f.author."""
    named = {re.sub("^f_", "f.", name): value for name, value in parameters.items()}
    return client.get("discover/search/objects", query=query, **{"size": 100} | named)


def hits(found):
    """The objects that a search found."""
    return [hit["_embedded"]["indexableObject"] for hit in entries(found["_embedded"]["searchResult"])]


def total(found):
    return found["_embedded"]["searchResult"]["page"]["totalElements"]


def counts(facet):
    """The number of hits for each value of a facet."""
    return {value["label"]: value["count"] for value in facet["_embedded"]["values"]}


def facets(found):
    """The counts of each facet of a search."""
    return {facet["name"]: counts(facet) for facet in found["_embedded"]["facets"]}
