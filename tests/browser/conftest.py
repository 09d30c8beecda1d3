import os

import pytest
from playwright.sync_api import expect

from tests.browser.driving import CHROMIUM_FLAGS, find_chromium
from tests.site import Site

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser_type_launch_args():
    chromium = find_chromium()
    if not chromium:
        verdict = pytest.fail if os.environ.get("CI") else pytest.skip
        verdict("Chromium was not found, so the browser tests did not run. Install it, or set CREDITWEB_CHROMIUM.")
    return {"executable_path": chromium, "args": CHROMIUM_FLAGS}


@pytest.fixture(scope="session")
def browser_context_args():
    return {"locale": "en", "viewport": {"width": 1280, "height": 800}}


@pytest.fixture(scope="module")
def site(browser_type_launch_args, tmp_path_factory, demo_template):
    """The demo on a real server and worker, fresh for each test module."""
    with Site(tmp_path_factory.mktemp("site"), demo_template) as running:
        yield running.start()
        assert "Traceback" not in running.log.read_text(), running.log.read_text()


@pytest.fixture
def page(page):
    """Also fails the test on a script error or a breach of the content security policy."""
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    yield page
    assert faults == []
