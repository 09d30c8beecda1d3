import time

import pyotp
import pytest
from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in
from tests.site import Site

OWN_PASSWORD = "plum blossom in winter"


@pytest.fixture
def new_site(browser_type_launch_args, tmp_path):
    with Site(tmp_path) as site:
        yield site.start()


def manage(page, entry):
    page.get_by_role("button", name="Manage").click()
    page.get_by_role("navigation", name="Main").get_by_role("link", name=entry).click()


def test_a_new_site_gets_its_admin_a_branch_an_officer_and_a_backup(page, new_site):
    page.goto(new_site.url)
    page.get_by_label("Username").fill("boss")
    page.fill("[name=password1]", OWN_PASSWORD)
    page.fill("[name=password2]", OWN_PASSWORD)
    screenshot(page, "setup")
    page.get_by_role("button", name="Create the admin").click()
    screenshot(page, "first-home")

    manage(page, "Branches")
    page.get_by_role("link", name="Add a branch").click()
    page.fill("[name=code]", "0300")
    page.fill("[name=name]", "Lakeside")
    page.get_by_role("button", name="Save").click()
    screenshot(page, "branches")

    manage(page, "Users")
    page.get_by_role("link", name="Add a user").click()
    page.get_by_label("Username").fill("lakeside1")
    page.select_option("[name=branch]", index=2)
    page.get_by_role("button", name="Save").click()
    temporary = page.get_by_label("Temporary password").input_value()
    page.get_by_role("link", name="Back to the users").click()
    screenshot(page, "users")
    assert serious_accessibility_faults(page) == []

    manage(page, "Operations")
    page.get_by_role("button", name="Back up now").click()
    expect(page.locator("#backups tbody")).to_contain_text(".zip")
    screenshot(page, "operations")
    manage(page, "Audit log")
    expect(page.locator("tbody tr").first).to_contain_text("Made a backup")
    screenshot(page, "audit")

    sign_in(page, new_site, "lakeside1", temporary)
    page.fill("[name=old_password]", temporary)
    page.fill("[name=new_password1]", OWN_PASSWORD)
    page.fill("[name=new_password2]", OWN_PASSWORD)
    page.get_by_role("button", name="Save").click()
    page.click("#account-menu")
    page.get_by_role("link", name="Password and security").click()
    page.get_by_role("link", name="Turn on two-step sign-in").click()
    codes = pyotp.TOTP(page.inner_text("#totp-key"))
    screenshot(page, "totp")
    page.get_by_label("Your password").fill(OWN_PASSWORD)
    page.get_by_label("Six-digit code").fill(codes.now())
    page.get_by_role("button", name="Turn on two-step sign-in").click()

    page.click("#account-menu")
    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Username").fill("lakeside1")
    page.get_by_label("Password").fill(OWN_PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Six-digit code").fill(codes.at(int(time.time()) + 30))
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#account-menu")).to_have_text("lakeside1")
