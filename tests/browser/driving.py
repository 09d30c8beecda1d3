"""Steps that browser tests share."""

import os
import shutil
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

from tests.site import PASSWORD

CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CREDITWEB_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def sign_in(page, site, username, password=PASSWORD):
    page.context.clear_cookies(name="sessionid")
    page.goto(f"{site.url}/accounts/login/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    page.click("main button[type=submit]")
    page.wait_for_selector("#account-menu", state="attached")


def screenshot(page, name):
    """Keep a picture of the page in the folder that CREDITWEB_SCREENSHOTS names, if it is set."""
    if folder := os.environ.get("CREDITWEB_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)


def serious_accessibility_faults(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], [node["target"] for node in violation["nodes"]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
