import numpy as np
import polars as pl
import pytest

from roadrisk.forecasts.choices import Grouping
from roadrisk.forecasts.fit.stored import fresh_fit
from roadrisk.forecasts.incident_conditions import frames
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.planning.averages import averages
from roadrisk.risk.kept import Kept, keep
from tests.fixtures.logs import APART, DAY, TODAY, log_incidents, log_on_road
from tests.fixtures.sites import NOON, lay_road
from tests.fixtures.traffic import feed, steady


def table(site, by, days=28, **selection):
    return averages(
        site, fresh_fit(site), TODAY - days * DAY, TODAY + DAY, by, Selection(**selection)
    ).table


def test_every_grouping_has_the_same_totals(make_site):
    site = make_site(log=APART)
    lay_road(site)
    observed = (log_on_road(site) >= TODAY - 28 * DAY).sum()
    tables = {by: table(site, by) for by in Grouping}
    assert [rows.height for rows in tables.values()] == [4, 2, 2, 168, 2]
    for rows in tables.values():
        assert rows["observed"].sum() == observed
        assert rows["expected"].sum() == pytest.approx(tables[Grouping.ROAD]["expected"].sum())
    worst = tables[Grouping.SECTION].row(2, named=True)
    assert worst["expected"] == pytest.approx(28 * 6, rel=0.12)
    assert worst["long_term_probability"] == pytest.approx(
        1 - np.exp(-worst["expected"] / (28 * 288))
    )
    assert worst["mean_probability"] is None
    assert table(site, Grouping.SECTION, sections=["S1"])["section_id"].to_list() == ["S1"]


def test_kept_predictions_are_averaged_without_the_missing_ones(make_site):
    site = make_site(log=APART)
    lay_road(site)
    log_on_road(site)
    probability = np.array([[0.25, 0.5, np.nan], [0.75, np.nan, np.nan]])
    codes = np.zeros((2, 3), dtype=np.int8)
    with site.db.write("predictions") as connection:
        keep(
            connection,
            Kept(np.array([TODAY, TODAY + 3600]), [1, 1], probability, probability, codes, codes),
        )
    sections = table(site, Grouping.SECTION)
    assert sections["mean_probability"].to_list() == pytest.approx([0.5, 0.5, None, None])
    assert sections["periods"].to_list() == [2, 1, 0, 0]
    assert table(site, Grouping.HOUR_OF_WEEK)["mean_probability"][:3].to_list() == pytest.approx(
        [0.375, 0.75, None]
    )
    assert table(site, Grouping.TYPE)["mean_probability"].sum() == pytest.approx(0.5)


def test_a_month_that_the_log_does_not_cover_is_empty_not_zero(make_site):
    site = make_site(log=APART)
    lay_road(site)
    log_on_road(site, [5] * 20)
    assert table(site, Grouping.MONTH, days=50)["observed"].is_null().to_list() == [
        True,
        False,
        False,
    ]


def test_an_incident_is_exported_with_the_conditions_before_it(site):
    lay_road(site)
    crash = NOON - 3600
    feed(
        site,
        steady(site, crash - 1200, crash, speed_kmh=90) + steady(site, crash, NOON, speed_kmh=20),
    )
    log_incidents(
        site,
        [crash + 200, crash + 1500, crash + 1600],
        section_id=["S0", "S2", None],
        type=["crash", "breakdown", "crash"],
        lanes_blocked=[1, None, 1],
        duration_min=[30.0, None, 5.0],
    )
    first, second, unplaced = pl.concat(frames(site, None, None)).iter_rows(named=True)
    assert (first["speed_kmh"], second["speed_kmh"], unplaced["speed_kmh"]) == (90, 20, None)
    assert (first["lanes"], first["length_km"], first["incident_here"]) == (2, 1, "no")
    assert (first["capacity_lost_share"], first["capacity_assumed"]) == (0.65, False)
    assert first["capacity_lost_vehicles"] == 0.65 * 4000 / 2
    assert (second["capacity_assumed"], second["capacity_lost_vehicles"]) == (True, None)
    assert unplaced["capacity_lost_share"] is None


def test_an_empty_export_still_has_its_columns(site):
    (frame,) = frames(site, None, None)
    assert frame.is_empty()
    assert {"incident_id", "speed_kmh", "weather", "duration_min"} <= set(frame.columns)
