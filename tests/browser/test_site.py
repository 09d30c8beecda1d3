from playwright.sync_api import expect

from tests.browser.driving import screenshot, sign_in


def test_the_language_switch_lasts_across_sign_in(page, site):
    page.goto(site.url)
    page.get_by_role("button", name="中文").click()
    expect(page.locator("h1")).to_have_text("登录")
    screenshot(page, "login")
    sign_in(page, site, "admin")
    expect(page.get_by_role("link", name="首页")).to_be_visible()
    assert page.request.get(f"{site.url}/healthz").status == 200
