"""Reads the public pages as a crawler does."""

import requests
from bs4 import BeautifulSoup

MAX_BYTES = 50_000


def root(client):
    return client.server_url.removesuffix("/server")


def fetch(client, path, **parameters):
    """With none of the client's headers."""
    url = path if path.startswith("http") else root(client) + path
    return requests.get(url, params=parameters, headers={"User-Agent": "a test's bot"}, allow_redirects=False)


def page(client, path, status=200, **parameters):
    reply = fetch(client, path, **parameters)
    assert (reply.status_code, reply.headers["Content-Type"]) == (status, "text/html;charset=UTF-8"), reply.text[-900:]
    assert len(reply.content) + len(fetch(client, "/server/web/style.css").content) < MAX_BYTES
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"] and "Set-Cookie" not in reply.headers
    return BeautifulSoup(reply.text, "html.parser")


def texts(soup, selector):
    return [found.get_text().strip() for found in soup.select(selector)]


def titles(soup):
    return texts(soup, ".entries h3")


def href(soup, text):
    return next(link["href"] for link in soup.select("main a, footer a") if text in link.get_text())


def tags(soup, name):
    return [tag["content"] for tag in soup.select(f'meta[name="{name}"]')]
