"""A person at DSpace's web UI, who notes every error notice, endless spinner and server error."""

import json
import time
from pathlib import Path
from urllib.parse import quote, urlsplit

from playwright.sync_api import Browser, Locator, Request, Response, expect

from harness.client import Client, op

PATIENCE_MS = 20_000
QUIET_MS = 700
SPINNERS = "ds-loading:visible, .spinner-border:visible, .fa-spin:visible"

# Notices fade, so they are caught as they appear.
WATCH_NOTICES = """
new MutationObserver(() => {
  for (const notice of document.querySelectorAll('ds-notification .alert-danger, ds-error')) {
    if (notice.innerText.trim()) noteProblem('notice: ' + notice.innerText.trim());
  }
}).observe(document, {childList: true, subtree: true});
"""


class Visitor:
    """One browser profile, for an end-to-end test. Screenshots go to numbered files that begin with `pictures`."""

    def __init__(self, browser: Browser, ui_url: str, server_url: str, pictures: Path, client: Client | None) -> None:
        self.ui_url = ui_url
        self.pictures = pictures
        self.screenshots_taken = 0
        self.problems: set[str] = set()
        self.context = browser.new_context(viewport={"width": 1280, "height": 900}, reduced_motion="reduce")
        self.context.set_default_timeout(PATIENCE_MS)
        # The browser may reach only the UI and the server.
        ours = {urlsplit(url).netloc for url in [ui_url, server_url]}
        self.context.route(lambda url: urlsplit(url).netloc not in ours, lambda route: route.abort())
        self.context.expose_function("noteProblem", lambda text: self.problems.add(text))
        self.context.add_init_script(WATCH_NOTICES)
        self.context.on("response", self.note_failure)
        self.has_new_requests = False
        self.context.on("request", self.note_request)
        self.page = self.context.new_page()
        self.page.add_locator_handler(
            self.page.get_by_role("button", name="That's ok"), lambda consent: consent.click()
        )
        if client:
            self.take_login(client)

    def take_login(self, client: Client) -> None:
        """Logs the browser in as the client's person, who accepts the end user agreement."""
        client.patch(client.person, op("add", "/metadata/dspace.agreements.end-user", [{"value": "true"}]))
        token = str(client.session.headers["Authorization"]).removeprefix("Bearer ")
        login = json.dumps({"accessToken": token, "expires": int(time.time() + 900) * 1000})
        self.context.add_cookies([{"name": "dsAuthInfo", "value": quote(login), "url": self.ui_url}])

    def note_request(self, _: Request) -> None:
        self.has_new_requests = True

    def note_failure(self, reply: Response) -> None:
        # The UI chooses its own requests, and expects some of them to be refused. Only a server error is a problem.
        if reply.status >= 500:
            self.problems.add(f"{reply.status} from {reply.url}")

    def open(self, path: str) -> None:
        # The page that the UI's server rendered takes no input until the browser's copy has started.
        with self.page.expect_response("**/security/csrf"):
            self.page.goto(self.ui_url + path)
        self.settle()

    def settle(self) -> None:
        """Waits until no request has begun for a moment, and nothing spins."""
        while self.has_new_requests:
            self.has_new_requests = False
            self.page.wait_for_timeout(QUIET_MS)
        expect(self.page.locator(SPINNERS)).to_have_count(0)

    def button(self, name: str, within: str = "body") -> Locator:
        return self.page.locator(within).get_by_role("button", name=name).filter(visible=True).first

    def follow(self, name: str, within: str = "main") -> None:
        """Clicks a link, and waits for the new page."""
        self.page.locator(within).get_by_role("link", name=name).first.click()
        self.settle()

    def fill(self, **texts: str) -> None:
        """Types into the inputs with these ids."""
        for name, text in texts.items():
            self.page.locator(f"input#{name}, textarea#{name}").fill(text)
            self.page.locator(f"input#{name}, textarea#{name}").blur()

    def upload(self, name: str, content: bytes, media_type: str) -> None:
        self.page.locator("input[type=file]").first.set_input_files(
            {"name": name, "mimeType": media_type, "buffer": content}
        )

    def add_metadata(self, field: str, text: str) -> None:
        """Adds and saves a value, in the editor that items and templates share."""
        self.page.locator("#dso-add-btn").click()
        self.page.locator("ds-metadata-field-selector input").fill(field)
        self.button(field, "ds-metadata-field-selector").click()
        self.page.locator("ds-dso-edit-metadata-value textarea").fill(text)
        self.page.locator("[data-test=metadata-confirm-btn]").click()
        self.page.locator("#dso-save-btn").click()
        self.is_told_of_success()

    def sees(self, *texts: str) -> None:
        """Fails unless each text is visible."""
        for text in texts:
            expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()
        self.settle()
        self.screenshot()

    def is_told_of_success(self) -> None:
        expect(self.page.locator("ds-notification .alert-success").first).to_be_visible()
        self.screenshot()

    def screenshot(self) -> None:
        self.screenshots_taken += 1
        self.page.screenshot(
            path=f"{self.pictures}-{self.screenshots_taken}.png", full_page=True, animations="disabled"
        )

    def leave(self) -> list[str]:
        """Closes the profile, and returns the problems that were seen."""
        try:
            self.screenshot()
            self.settle()
        finally:
            self.context.close()
        return sorted(self.problems)
