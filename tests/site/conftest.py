import functools
import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

HTML = Path(__file__).parents[2] / "_build" / "html"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def unavailable(reason):
    (pytest.fail if os.environ.get("FISHCOUNT_REQUIRE_BROWSER") else pytest.skip)(reason)


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def site():
    if not (HTML / "index.html").exists():
        unavailable("the book is not built; run: python run.py book")
    handler = functools.partial(Handler, directory=HTML)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        unavailable("there is no Chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable('Playwright is missing; run: pip install ".[site]"')
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser, site):
    """Opens a page, and gathers its faults in `page.faults`. Nothing leaves this machine."""
    contexts = []

    def open_page(name, width=1280, scheme="light", redirects=False, **options):
        context = browser.new_context(
            viewport={"width": width, "height": 800}, color_scheme=scheme, **options
        )
        contexts.append(context)
        page = context.new_page()
        page.faults = faults = []

        def block(route):
            faults.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(site), block)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("response", lambda r: r.status < 400 or faults.append(f"missing: {r.url}"))
        page.goto(f"{site}/{name}", wait_until="commit" if redirects else "load")
        if not redirects:  # or the page may be gone before the script ends
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page

    yield open_page
    for context in contexts:
        context.close()
