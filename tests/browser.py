"""Headless Chromium, for tests of pages."""

import os
import shutil
from contextlib import contextmanager

import pytest

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
# As on many remote desktops and printers.
_NO_WEBGL = ["--disable-gpu", "--disable-3d-apis"]


@contextmanager
def chromium():
    """The browser on PATH. Without one the test is skipped, but in CI it fails."""
    path = shutil.which("chromium")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET + _NO_WEBGL)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def opened(browser, path, width=1366, height=768):
    """The file `path` in a new tab. It must log no error or warning, and request nothing."""
    address, complaints = path.absolute().as_uri(), []

    def note_message(message):
        if message.type in ("error", "warning"):
            complaints.append(message.text)

    def note_request(request):
        if request.url != address and not request.url.startswith(("data:", "blob:")):
            complaints.append(f"requested {request.url}")

    with browser.new_context(viewport={"width": width, "height": height}, offline=True) as context:
        page = context.new_page()
        page.on("console", note_message)
        page.on("request", note_request)
        page.on("pageerror", lambda error: complaints.append(error.stack or str(error)))
        page.goto(address)
        assert complaints == []
        yield page
    assert complaints == []
