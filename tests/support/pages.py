"""Reads the public pages as a crawler does."""

import requests
from bs4 import BeautifulSoup

MAX_BYTES = 50_000


def root(client):
    """The URL of the site's home page."""
    return client.server_url.removesuffix("/server")


def fetch(client, path, **parameters):
    """Gets a path or a URL from the client's server, with none of the client's headers."""
    url = path if path.startswith("http") else root(client) + path
    return requests.get(url, params=parameters, headers={"User-Agent": "a test's bot"}, allow_redirects=False)


def page(client, path, status=200, **parameters):
    """Gets and parses a page, and checks what holds for every page: its type, its size and its headers."""
    reply = fetch(client, path, **parameters)
    assert reply.status_code == status, reply.text[-900:]
    assert reply.headers["Content-Type"] == "text/html;charset=UTF-8", reply.text[-900:]
    assert len(reply.content) + len(fetch(client, "/server/web/style.css").content) < MAX_BYTES
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
    assert "Set-Cookie" not in reply.headers
    return BeautifulSoup(reply.text, "html.parser")


def texts(soup, selector):
    """The text of each element that a CSS selector finds."""
    return [found.get_text().strip() for found in soup.select(selector)]


def titles(soup):
    """The titles in a list of results."""
    return texts(soup, ".entries h3")


def href(soup, text):
    """The target of the first link that has this text."""
    return next(link["href"] for link in soup.select("main a, footer a") if text in link.get_text())


def tags(soup, name):
    """The content of each `meta` tag with this name."""
    return [tag["content"] for tag in soup.select(f'meta[name="{name}"]')]
