"""An outside expert on a phone, against the real server and worker."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults

pytestmark = pytest.mark.browser
MAKE_TASKS = """
from types import SimpleNamespace
from scoring.models.accounts import User
from scoring.services.experts import links
from tests import experts
cast = SimpleNamespace(**{name: User.objects.get(username=name) for name in ("admin", "officer")})
cast.branch = cast.officer.branch
print(*map(links.token_of, [experts.seat(cast), experts.seat(cast), experts.sheet(cast, "zhu")]))
"""


@pytest.fixture
def browser_context_args():
    return {"locale": "en", "viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}


@pytest.fixture(scope="module")
def links(site):
    return [f"{site.url}/expert/open/#{token}" for token in site.python(MAKE_TASKS).split()]


def choose(page, pair, *choices):
    card = page.locator("form.pair").nth(pair)
    for choice in choices:
        card.get_by_role("radio", name=choice).tap()
    return card.locator(".answer-line")


def inspect(page, name):
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert serious_accessibility_faults(page) == []
    screenshot(page, name)


def test_from_link_to_submission_through_a_dropped_connection_a_reload_and_an_inconsistency(page, links):
    addresses = []
    page.on("request", lambda request: addresses.append(request.url + request.headers.get("referer", "")))
    page.goto(links[0])
    expect(page.get_by_role("link", name="Begin")).to_be_visible()
    inspect(page, "expert-task")
    page.get_by_role("link", name="Begin").tap()
    expect(choose(page, 0, "Profit", "3× slightly more")).to_contain_text("Saved “Profit” matters slightly more")

    page.context.set_offline(True)
    line = choose(page, 1, "Cash", "3× slightly more")
    expect(line).to_contain_text("Not saved")
    expect(page.locator("#saving")).to_contain_text("no connection")
    inspect(page, "expert-offline")
    page.context.set_offline(False)
    expect(line).to_contain_text("Saved “Cash” matters")

    # An answer that has not reached the server outlives a reload.
    page.route("**/save/**", lambda route: route.abort())
    expect(choose(page, 2, "Debt", "3× slightly more")).to_contain_text("Not saved")
    page.reload()
    expect(page.locator("#pair-0-1").get_by_role("radio", name="Profit")).to_be_checked()
    expect(page.locator("#pair-1-2").get_by_role("radio", name="Debt")).to_be_checked()
    page.unroute("**/save/**")
    check = page.locator("#check")
    expect(check).to_contain_text("goes round in a circle")
    expect(check).to_contain_text("too far apart for a fine adjustment")
    inspect(page, "expert-circle")
    page.get_by_role("button", name="Use this fix").tap()
    expect(check).to_contain_text("This group is finished")

    for pair, choices in enumerate([("Profit", "3× slightly"), ("Profit", "2× a touch"), ("Debt", "3× slightly")]):
        expect(choose(page, pair, *choices)).to_contain_text("Saved")
    expect(page.get_by_role("button", name="Accept the adjustment")).to_be_visible()
    expect(check).to_contain_text("goes from 0.221 to 0.09")
    inspect(page, "expert-proposal")
    page.get_by_role("button", name="Accept the adjustment").tap()
    expect(check).to_contain_text("Yes, with the fine adjustment")

    page.get_by_role("link", name="Review and submit").tap()
    page.get_by_role("link", name="Work offline").tap()
    expect(page.locator("h1")).to_have_text("Work offline")
    inspect(page, "expert-excel")
    page.go_back()
    page.get_by_role("button", name="Submit my answers").tap()
    expect(page.get_by_text("Thank you. Your answers are submitted.")).to_be_visible()
    inspect(page, "expert-submitted")
    assert [address for address in addresses if links[0].partition("#")[2] in address] == []


def test_a_lost_reply_is_no_conflict_but_a_second_tab_is(page, links):
    page.goto(links[1])
    page.get_by_role("link", name="Begin").tap()
    expect(page.locator("h1")).to_have_text("Credit")
    other = page.context.new_page()
    other.goto(page.url)

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page.route("**/save/**", lose_the_reply, times=1)
    expect(choose(page, 0, "Equally important")).to_contain_text("Not saved")
    expect(choose(page, 0, "Debt", "5× clearly more")).to_contain_text("Saved “Debt” matters clearly more")

    expect(choose(other, 0, "Skip")).to_contain_text("changed in another window")
    expect(other.locator("#pair-0-1").get_by_role("radio", name="5× clearly more")).to_be_checked()
    expect(choose(other, 0, "Skip")).to_contain_text("Saved Skipped")


def test_scores_are_saved_as_they_are_typed(page, links):
    page.goto(links[2])
    first, second = page.locator("#score-1"), page.locator("#score-2")
    first.get_by_role("textbox").fill("120")
    expect(first).to_contain_text("Not saved Give a score from 0 to 100.")
    first.get_by_role("textbox").fill("82")
    second.get_by_role("radio", name="Cannot judge").tap()
    expect(page.locator("#tally")).to_contain_text("2 of")
    page.reload()
    expect(first.get_by_role("textbox")).to_have_value("82")
    expect(second.get_by_role("radio", name="Cannot judge")).to_be_checked()
    inspect(page, "expert-sheet")
