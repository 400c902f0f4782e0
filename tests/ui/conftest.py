"""A real server on loopback, and a real browser."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from rscore.basics import bundle

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def serve(folder, *arguments, package=bundle.ROOT):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = os.environ | {
        "PYTHONPATH": str(package),
        "STREAMLIT_SERVER_HEADLESS": "true",
        "PYTHONUNBUFFERED": "1",
    }
    log = folder / f"server-{port}.log"
    with log.open("w") as output:
        command = [sys.executable, "-m", "rscore", "app", "--port", str(port), *map(str, arguments)]
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 90
        while f"URL: http://127.0.0.1:{port}" not in log.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
        assert "Network URL" not in log.read_text()
    finally:
        process.kill()
        process.wait()


def chromium():
    return os.environ.get("RSCORE_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)


@pytest.fixture(scope="module")
def browser():
    path = chromium()
    if path is None:
        stop = pytest.fail if os.environ.get("RSCORE_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium found: install it, or set RSCORE_BROWSER to its path")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server")) as address:
        yield address


@pytest.fixture
def page(browser):
    """A page that fails its test if it asks anything of another host, or shows a traceback."""
    context, strays = browser.new_context(viewport={"width": 1366, "height": 900}), []
    context.set_default_timeout(60_000)
    context.route(
        lambda url: url.startswith("http") and "//127.0.0.1:" not in url,
        lambda r: strays.append(r.request.url) or r.abort(),
    )
    page = context.new_page()
    yield page
    assert not strays and not page.get_by_test_id("stException").count()
    context.close()
