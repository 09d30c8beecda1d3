import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in
from tests.site import ROOT, require_tools

pytestmark = pytest.mark.browser


def new_token(page, site, username):
    sign_in(page, site, username)
    page.get_by_role("button", name="More").click()
    page.get_by_role("link", name="API tokens").click()
    page.get_by_role("link", name="New API token").click()
    page.get_by_label("Used by").fill("Loan system")
    page.get_by_role("button", name="Create the token").click()
    return page.get_by_label("Token", exact=True).input_value()


def test_the_reference_works_offline_with_a_token_until_it_is_revoked(page, site):
    requested = []
    page.context.on("request", lambda request: requested.append(request.url))
    secret = new_token(page, site, "officer")
    screenshot(page, "token-created")
    page.get_by_role("link", name="API reference").click()
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(secret)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".auth-btn-wrapper").get_by_role("button", name="Close").click()
    page.get_by_text("See whose token this is").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    reply = page.locator(".live-responses-table")
    expect(reply).to_contain_text('"username": "officer"')
    screenshot(page, "api-reference")

    tokens = page.context.new_page()
    tokens.goto(f"{site.url}/api/tokens/")
    assert serious_accessibility_faults(tokens) == []
    screenshot(tokens, "tokens")
    tokens.on("dialog", lambda dialog: dialog.accept())
    tokens.get_by_role("row", name=secret[:9]).get_by_role("button", name="Revoke").click()
    expect(tokens.get_by_role("row", name=secret[:9])).to_contain_text("Revoked")
    page.get_by_role("button", name="Execute").click()
    expect(reply).to_contain_text("unauthenticated")
    assert [url for url in requested if not url.startswith(site.url)] == []


def test_the_manuals_curl_examples_print_what_it_says(page, site, tmp_path):
    require_tools("bash", "curl", "jq")
    script = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.DOTALL))
    tokens = {"TOKEN": new_token(page, site, "officer"), "APPROVER_TOKEN": new_token(page, site, "approver")}
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        env={"PATH": os.environ["PATH"], "SITE": site.url, **tokens},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
        timeout=180,
    )
    assert (done.returncode, done.stdout.splitlines()) == (0, re.findall("^# (.*)", script, re.MULTILINE)), done.stderr
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
