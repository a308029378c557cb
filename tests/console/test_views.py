import csv
import re

import pytest
from playwright.sync_api import expect

from tests.console.screen import MARKUP, odds

PEAK_ODDS = re.compile(r"1 in \d\d$")
VIEWS = {
    "live?section=M12-N-06": "of the capacity",
    "planning/expected": "Expected in all",
    "planning/forecast": "An ordinary week brings",
    "planning/unusual-days": "stand",
    "planning/black-spots": "In worst 10",
    "system/models": "Alarm threshold",
    "system/feeds": "locked on",
    "system/alarm-load": "Busiest hour",
}


def test_every_view_shows_its_data_with_no_serious_barrier_in_either_theme(service, sit_down):
    screen = sit_down(service)
    expect(screen.button("Log in")).to_be_visible()
    barriers = screen.serious_barriers()
    screen.log_in("admin")
    for view, text in VIEWS.items():
        screen.page.goto(f"{service.url}/#/{view}")
        expect(screen.page.get_by_role("main")).to_contain_text(text)
        for theme in ("Light theme", "Dark theme"):
            screen.button(theme).click()
            barriers += screen.serious_barriers()
        expect(screen.page.locator(".refused")).to_have_count(0)
    assert barriers == []


def test_a_section_without_fresh_traffic_is_not_drawn_as_low_risk(service, sit_down):
    screen = sit_down(service, "viewer")
    expect(screen.region("Highest risk")).to_be_visible()
    screen.page.locator(".ground").click(position=screen.painted("unknown")["lowest"])
    panel = screen.page.get_by_role("complementary", name="Section")
    expect(panel).to_contain_text("M70-W-09")
    expect(panel).to_contain_text("No fresh traffic data")
    expect(panel.get_by_role("region", name="Detectors")).to_contain_text("Silent")


def test_the_slider_shows_the_night_and_comes_back_to_now(service, sit_down):
    screen = sit_down(service, "viewer")
    highest = screen.region("Highest risk").locator("li").first
    expect(highest).to_contain_text(PEAK_ODDS)
    expect(screen.page.locator(".diagrams canvas")).to_have_count(2)
    assert screen.painted("high", ".diagrams canvas")["count"] > 0

    screen.page.get_by_role("slider").fill(str(-14 * 12))
    expect(screen.page.locator(".mode")).to_contain_text("10 Mar, 03:15")
    expect(highest).not_to_contain_text(PEAK_ODDS)
    kept = screen.api("/predictions/past?time=2026-03-10T03:15")["items"]
    worst = max(item["probability"] for item in kept)
    assert odds(highest.inner_text()) == pytest.approx(1 / worst, rel=0.05)
    assert screen.painted("high")["count"] == screen.painted("severe")["count"] == 0

    screen.button("Back to now").click()
    expect(highest).to_contain_text(PEAK_ODDS)


def test_traffic_runs_upward_in_the_diagram_whichever_way_its_posts_count(service, sit_down):
    screen = sit_down(service, "viewer")
    for way, last in (("M12 N", "Rookwood to Saltby"), ("M12 S", "Oakhanger to Nettlebed")):
        screen.page.get_by_label("Carriageway").select_option(way)
        screen.page.locator(".diagrams .u-over").last.click(position={"x": 20, "y": 2})
        expect(screen.page.get_by_role("complementary", name="Section")).to_contain_text(last)
        expect(screen.page.locator(".mode")).to_contain_text("Looking back: 10 Mar, 14:")

    # An alarm is about now, so opening one ends the look back.
    screen.page.locator(".alarm.risk .summary").first.click()
    expect(screen.page.locator(".mode")).to_have_count(0)


def test_markup_in_a_name_shows_as_text_and_the_policy_stops_inline_scripts(service, sit_down):
    screen = sit_down(service, "viewer")
    expect(screen.region("Highest risk")).to_be_visible()
    expect(screen.find_section("M7-E-01").get_by_role("heading").first).to_contain_text(MARKUP)
    screen.page.keyboard.press("2")
    expect(screen.region("By section")).to_contain_text(MARKUP)
    expect(screen.page.locator("main img")).to_have_count(0)

    with screen.excusing("Content Security Policy"), screen.page.expect_console_message():
        screen.page.evaluate(
            "document.body.append(Object.assign("
            "document.createElement('script'), {text: 'window.ran = true'}))"
        )
    assert screen.page.evaluate("window.ran") is None


def test_a_table_downloads_with_the_apis_figures_for_the_chosen_type(service, sit_down):
    screen = sit_down(service, "viewer", "#/planning/expected")
    screen.page.get_by_label("Type").select_option("crash")
    screen.button("Month").click()
    expect(screen.region("Expected incidents")).to_contain_text("Mar 2026")
    with screen.page.expect_download() as download:
        screen.button("Download expected").click()

    assert download.value.suggested_filename == "simulated-expected.csv"
    with download.value.path().open(encoding="utf-8-sig") as file:
        saved = {row["section_id"]: float(row["expected"]) for row in csv.DictReader(file)}
    query = "from=2026-03-01&to=2026-04-01&by=month&type=crash&per_section=true"
    rows = screen.api(f"/forecasts?{query}")["items"]
    assert saved == pytest.approx({row["section_id"] or "": row["expected"] for row in rows})


@pytest.mark.parametrize(
    ("role", "answers", "refits"), [("viewer", 0, 0), ("operator", 1, 0), ("admin", 1, 1)]
)
def test_a_role_is_offered_only_what_it_may_do(service, sit_down, role, answers, refits):
    screen = sit_down(service, role)
    expect(screen.page.locator(".alarm").first).to_be_visible()
    expect(screen.button("Acknowledge")).to_have_count(answers)
    expect(screen.button("Report incident")).to_have_count(answers)
    screen.page.keyboard.press("3")
    expect(screen.region("Models")).to_contain_text("Active")
    expect(screen.button("Refit")).to_have_count(refits)


def test_an_admin_tests_a_model_and_asks_for_a_refit(service, sit_down):
    screen = sit_down(service, "admin", "#/system/models")
    screen.button("Test it on the days since its fit").click()
    expect(screen.region("Skill table")).to_contain_text("Baseline")
    expect(screen.region("Calibration").locator("canvas")).to_be_visible()
    assert screen.painted("text", ".chart canvas")["count"] > 0

    screen.button("Refit").click()
    screen.page.get_by_role("dialog").get_by_role("button", name="Refit").click()
    expect(screen.region("Models")).to_contain_text("Waiting")
    assert screen.api("/models/refits")["items"][0]["actor"] == "admin"


def test_a_wrong_password_is_told_and_logging_out_hides_the_site(service, sit_down):
    screen = sit_down(service)
    with screen.excusing("401"):
        screen.submit_login("viewer", "not the password")
        expect(screen.page.get_by_role("alert")).to_contain_text("password")
        screen.log_in("viewer")
        screen.button("Log out").click()
        expect(screen.button("Log in")).to_be_visible()
    expect(screen.page.get_by_text("Wrenfield")).to_have_count(0)


def test_the_docs_page_lists_the_routes_with_no_outside_request(service, sit_down):
    screen = sit_down(service, view="docs")
    expect(screen.page.locator('[data-path="/api/v1/predictions"]')).to_be_visible()
