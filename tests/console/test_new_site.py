import polars as pl
import pytest
from playwright.sync_api import expect

from roadrisk.batch import Batch
from roadrisk.clock import FixedClock
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from tests.console.service_process import OPENING


def test_an_empty_site_tells_what_to_do_and_follows_as_it_is_done(empty_service, sit_down):
    service = empty_service(units="us", timezone="America/Chicago")
    screen = sit_down(service)
    page = screen.page
    expect(page.get_by_text("roadrisk import sections")).to_be_visible()
    expect(page.locator(".clock")).to_contain_text("12:15")
    expect(page.get_by_text("Simulated data")).to_have_count(0)
    assert screen.serious_barriers() == []

    key = pl.int_range(10_000)
    sections = pl.select(
        section_id=pl.format("S{}", key),
        road=pl.format("R{}", key // 100),
        direction=pl.lit("N"),
        start_km=key % 100 * 1.609344,
        end_km=(key % 100 + 1) * 1.609344,
    )
    with service.open_site(FixedClock(OPENING)) as site:
        load(site, [Batch(Kind.SECTIONS, sections, "test")], strict=True)

    # With no geometry the roads are strips, and with no model none of them looks safe.
    expect(screen.region("There is no model yet")).to_contain_text("roadrisk fit")
    assert screen.painted("missing")["count"] > 1000
    assert screen.painted("low")["count"] == 0
    expect(screen.region("Alarms")).to_contain_text("no alarm can be raised")
    panel = screen.find_section("S9942")
    expect(panel).to_contain_text("mile 42.0–43.0")
    expect(panel).to_contain_text("Its risk is unknown")

    page.keyboard.press("r")
    page.get_by_label("At mile").fill("42.25")
    screen.button("Report the incident").click()
    expect(screen.region("Incidents")).to_contain_text("R99 N, mile 42.0–43.0")
    assert screen.api("/incidents")["items"][0]["km"] == pytest.approx(67.995, abs=0.001)
