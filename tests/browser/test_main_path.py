"""From a preset to a report, in Chinese, by clicking only, against the real worker."""

import os
import signal
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.browser.driving import screenshot, sign_in
from tests.builders import credit_code

FIRM = "测试轮胎厂"


@pytest.fixture
def browser_context_args():
    return {"locale": "zh-CN", "viewport": {"width": 1280, "height": 800}}


def follow(page, name, within="main"):
    page.locator(within).get_by_role("link", name=name).first.click()
    page.wait_for_load_state()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    page.wait_for_load_state()


def compare(page, *answers):
    for pair, (item, times) in enumerate(answers):
        card = page.locator("form.pair").nth(pair)
        card.locator(f"[name=side][value={item}]").check()
        card.locator(f"[name=strength][value='{times}']").check()
        expect(card.locator(".answer-line")).to_contain_text("已保存")


@contextmanager
def paused_worker(site):
    """Or it could finish before its progress is seen."""
    worker = site.worker_pid()
    with site.connect() as connection:
        # Stopped while this holds the write lock, the worker cannot be holding it.
        connection.execute("BEGIN" if site.env.get("DATABASE_URL") else "BEGIN IMMEDIATE")
        os.kill(worker, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(worker, signal.SIGCONT)


def copy_a_preset_and_open_a_panel(page):
    follow(page, "指标体系", "nav")
    follow(page, "新建指标体系")
    page.locator("[name=preset][value=luo]").click()
    page.locator("tr.group-row", has_text="A3").get_by_role("link", name="+ 指标", exact=True).click()
    page.fill("[name=name]", "地方政策支持")
    press(page, "保存")
    screenshot(page, "path-1-draft")

    page.locator(".page-actions a[href*='/panels/']").click()
    for code in ("A1", "A2"):
        page.locator(f"[name=nodes][value={code}]").uncheck()
    page.locator("main .btn-primary").click()
    page.get_by_role("checkbox", name="expert", exact=True).check()
    page.locator("main .btn-primary").click()
    expect(page.locator("#experts")).to_contain_text("0 / 6")
    return page.url


def judge(page, site):
    page.locator("section", has_text="(2)").or_(page.locator("section", has_text="（2）")).get_by_role("link").click()
    page.locator("main a.btn-primary").click()
    compare(page, ("first", 2), ("first", 4), ("first", 2))
    expect(page.locator("#check")).to_contain_text("57")
    screenshot(page, "path-2-consistent")

    page.locator("main a.btn-primary").last.click()
    with paused_worker(site):
        compare(page, ("first", 3), ("first", 2), ("first", 3))
        expect(page.locator("#check progress")).to_be_visible()
    # λmax = 1 + ∛4.5 + 1/∛4.5, so CR = 0.221 before the repair.
    expect(page.locator("#check")).to_contain_text("0.221")
    accept = page.locator("#check button[value^=accept]")
    expect(accept).to_be_visible()
    expect(page.locator("#check")).to_contain_text("0.09")
    screenshot(page, "path-3-proposal")
    accept.click()
    expect(accept).to_be_hidden()
    page.locator("main a.btn-primary").last.click()
    page.locator("form[action$='/submit/'] button").click()
    expect(page.locator("main")).to_contain_text("已提交")


def register_and_rate(page):
    follow(page, "登记企业")
    page.fill("[name=name]", FIRM)
    page.fill("[name=credit_code]", credit_code(4242))
    page.select_option("[name=industry]", "industry")
    press(page, "保存")
    follow(page, "加入供应链")
    page.locator("[name=chain_search]").press_sequentially("食品")
    expect(page.get_by_role("radio")).to_have_count(1)
    page.get_by_role("radio").check()
    page.select_option("[name=role]", "supplier")
    press(page, "保存")

    follow(page, "新增业务")
    page.select_option("[name=kind]", "inventory")
    page.select_option("[name=support]", "guarantee")
    for name, text in {"reference": "T-1", "amount": "1000000", "term_months": "6", "guarantee_share": "15"}.items():
        page.fill(f"[name={name}]", text)
    press(page, "保存")
    follow(page, "新建评级")
    page.get_by_role("radio", name="2").and_(page.get_by_role("radio", name="罗勇")).check()
    page.locator("main .btn-primary").click()

    for code, percent in {"B3": "10", "B4": "-10", "B6": "5"}.items():
        page.fill(f"[name=value-{code}]", percent)
    votes = {"企业及其负责人信誉": [9, 1], "跨组织": [8, 1, 1], "产权": [8, 2]}
    votes |= dict.fromkeys(["B9", "B10", "地方政策支持"], (5, 4, 1))
    for name, counts in votes.items():
        for level, count in enumerate(counts):
            page.locator(".entry-row", has_text=name).locator("input").nth(level).fill(str(count))
    screenshot(page, "path-5-entry")
    press(page, "保存并查看报告")


def test_from_a_preset_to_a_report(page, site):
    sign_in(page, site, "admin")
    panel = copy_a_preset_and_open_a_panel(page)

    sign_in(page, site, "expert")
    judge(page, site)

    sign_in(page, site, "admin")
    page.locator(f"main a[href='{panel.removeprefix(site.url)}']").first.click()
    follow(page, "核对并采纳")
    page.locator("main .btn-primary").click()
    page.locator("main a[href$='/publish/']").first.click()
    press(page, "发布")
    expect(page.locator("h1")).to_contain_text("已发布")
    screenshot(page, "path-4-published")

    sign_in(page, site, "officer")
    register_and_rate(page)
    # The groups score (3·97.5 + 3·100 + 7·75)/13, (6·92.5 + 2·95 + 15·75)/23 and 85, and weigh 4 : 2 : 1.
    expect(page.locator("#score")).to_contain_text("84.49")
    expect(page.locator("main")).to_contain_text("一般客户")
    expect(page.get_by_role("row", name="A1").first).to_contain_text("49.12")
    expect(page.get_by_role("row", name="地方政策支持").first).to_be_visible()
    expect(page.locator("svg.chart").first).to_be_visible()
    screenshot(page, "path-6-report")

    follow(page, FIRM)
    expect(page.locator("#rating-history")).to_contain_text("84.49")
