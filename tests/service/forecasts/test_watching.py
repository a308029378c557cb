import numpy as np
import polars as pl
import pytest

from roadrisk.errors import BadInput, Conflict
from roadrisk.forecasts.choices import Lines, Size
from roadrisk.forecasts.fit.stored import fit_until, fresh_fit
from roadrisk.forecasts.interventions.from_log import log_subject
from roadrisk.forecasts.interventions.from_table import table_subject
from roadrisk.forecasts.interventions.study import study
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.timeline import wall_clock
from roadrisk.forecasts.watching.monitoring import monitor
from roadrisk.forecasts.watching.unusual_days import judge_days
from tests.fixtures.logs import APART, DAY, TODAY, incident_times, log_incidents
from tests.fixtures.sites import lay_road

ALL = Selection()


@pytest.fixture
def treated_road(make_site):
    """S0 halves 40 days ago, and S1 does not."""
    site = make_site(log=APART)
    lay_road(site, sections=2)
    treated, control = incident_times([16] * 100 + [8] * 40), incident_times([16] * 140, seed=1)
    log_incidents(
        site, np.append(treated, control), section_id=["S0"] * len(treated) + ["S1"] * len(control)
    )
    return site


def test_monitoring_sees_the_section_that_changed_and_not_the_other(treated_road):
    fit = fit_until(treated_road, TODAY - 50 * DAY)
    changed, steady = (monitor(treated_road, fit, Selection([name])) for name in ("S0", "S1"))
    assert steady.departure is None
    assert "on S0" in changed.departure
    past = changed.table.drop_nulls("residual")
    assert past.height == 50 < changed.table.height
    assert not past["outside"][:10].any()
    assert past["residual"][-1] == pytest.approx(past["observed"].sum() - past["expected"].sum())


def test_a_departure_of_one_day_is_not_yet_lasting(site):
    log_incidents(site, incident_times([10] * 64 + [90]))
    watch = monitor(site, fit_until(site, TODAY - 5 * DAY), ALL)
    assert watch.departure is None
    assert "not yet for 3 days" in watch.findings[1]


def test_a_gap_in_the_watched_period_is_no_departure(make_site):
    site = make_site(log={"gaps": [{"from": "2024-05-09", "to": "2024-05-29"}]})
    log_incidents(site, incident_times([10] * 80 + [0] * 20 + [10] * 5))
    table = monitor(site, fit_until(site, TODAY - 30 * DAY), ALL).table
    assert not table["outside"].any()
    assert table["observed"][:30].null_count() == 20


def test_the_watch_begins_when_asked_though_the_days_before_were_quiet(site):
    log_incidents(site, incident_times([2] * 50 + [0] * 5 + [2] * 10))
    start = TODAY - 10 * DAY
    table = monitor(site, fit_until(site, start), ALL, start).table
    assert table["day"].dt.epoch("s")[0] == start


def test_one_ordinary_incident_does_not_make_a_quiet_roads_day_unusual(site):
    times = [*range(TODAY - 900 * DAY + 3600, TODAY, 30 * DAY + 1200), TODAY - DAY]
    log_incidents(site, times, duration_min=[20.0] * len(times))
    days = judge_days(site, fresh_fit(site), None, None, ALL, alpha=0.1).days.table
    assert days["p_count"].min() < 0.1
    assert not days["unusual"].any()


def test_there_is_nothing_to_watch_after_the_logs_end(site):
    log_incidents(site, incident_times([10] * 20))
    with pytest.raises(Conflict, match="Begin the watch earlier"):
        monitor(site, fit_until(site, TODAY), ALL)


def test_a_day_stands_out_by_its_count_its_total_or_one_size(site):
    times = incident_times([12] * 100 + [12, 50, 12, 12, 12])
    days, minutes = (times - TODAY) // DAY, np.random.default_rng(0).gamma(4, 5, len(times)).round()
    minutes[days == -3] = 55
    minutes[np.flatnonzero(days == -2)[0]] = 400
    minutes[days == -1] = np.nan
    log_incidents(site, times, duration_min=minutes)
    fit = fit_until(site, TODAY - 5 * DAY)
    judged = judge_days(site, fit, TODAY - 5 * DAY, None, ALL)
    ordinary, many, long, one, unknown = judged.days.table.iter_rows(named=True)
    assert not ordinary["unusual"]
    assert "count" in many["reasons"]
    assert long["reasons"] == "total"
    assert "single" in one["reasons"]
    assert one["largest"] == 400
    assert (unknown["total"], unknown["unknown_sizes"], unknown["unusual"]) == (
        None,
        unknown["count"],
        False,
    )
    with pytest.raises(Conflict, match="casualties of too few"):
        judge_days(site, fit, None, None, ALL, Size.CASUALTIES)


def test_ordinary_days_stand_out_about_as_often_as_asked_and_less_by_volfs_lines(site):
    times = incident_times([6] * 500)
    log_incidents(
        site, times, duration_min=np.random.default_rng(0).exponential(20, len(times)).round()
    )
    calibrated, endless = (
        judge_days(
            site, fresh_fit(site), TODAY - 500 * DAY, None, ALL, alpha=0.1, lines=lines
        ).days.table
        for lines in Lines
    )
    shares = calibrated.select(pl.col("^p_.*$").fill_null(1) < 0.1).mean().row(0)
    assert shares == pytest.approx([0.1] * 3, abs=0.04)
    assert endless["reasons"].str.contains("count").sum() < 0.5 * 0.1 * 500


def test_a_log_of_dates_alone_is_not_all_bursts(site):
    log_incidents(site, incident_times([20] * 100) // DAY * DAY)
    assert judge_days(site, fresh_fit(site), None, None, ALL).unusual.table.height <= 4


def test_an_intervention_is_measured_against_its_control(treated_road):
    for control in None, ALL, Selection(["S1"]):
        found = study(log_subject(treated_road, TODAY - 40 * DAY, Selection(["S0"]), control))
        row = found.summary.table.row(0, named=True)
        assert row["lower"] < 0.5 < row["upper"] < 0.75
        assert row["date"] == row["likeliest_date"] == "2024-04-24"
    assert "is more than chance and drift explain" in found.summary.findings[0]
    assert found.periods["after"].sum() == 40
    untreated = study(log_subject(treated_road, TODAY - 40 * DAY, Selection(["S1"])))
    assert "no effect is shown" in untreated.summary.findings[0]


def test_a_measure_that_works_at_night_is_set_against_the_day(site):
    times = incident_times([40] * 100)
    hours = wall_clock(times, site.zone) // 3600 % 24
    prevented = (times >= TODAY - 40 * DAY) & ((hours >= 18) | (hours < 9)) & (times % 2 == 0)
    log_incidents(site, times[~prevented])
    subject = log_subject(site, TODAY - 40 * DAY, ALL, ALL, hours="18-9")
    assert study(subject).summary.table["ratio"][0] == pytest.approx(0.5, abs=0.1)
    assert subject.series.control.counts.sum() == ((hours >= 9) & (hours < 18)).sum()
    with pytest.raises(BadInput, match="not a part of the day"):
        log_subject(site, None, ALL, hours="6-6")


def test_an_intervention_needs_a_date_in_the_log_and_a_separate_control(treated_road):
    with pytest.raises(BadInput, match="inside the log"):
        log_subject(treated_road, TODAY + DAY, ALL)
    with pytest.raises(BadInput, match="overlaps"):
        log_subject(treated_road, TODAY - 40 * DAY, Selection(["S0"]), Selection(roads=["A1"]))
    with pytest.raises(BadInput, match="none is left"):
        log_subject(treated_road, TODAY - 40 * DAY, ALL, ALL)


def test_a_table_may_have_exposure_and_empty_cells():
    exposure = [1.0] * 12 + [2.0] * 12
    counts = [None, *np.random.default_rng(0).poisson(200 * np.array(exposure[1:]))]
    found = study(table_subject(counts, "13", exposure=exposure, season=4))
    assert found.summary.table["ratio"][0] == pytest.approx(1, abs=0.15)
    assert found.periods["count"][0] is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"counts": [1, 2]}, "give 5 to"),
        ({"counts": [1, 2, -3, 4, 5, 6]}, "Period 3"),
        ({"at": "1999"}, "No period is called"),
        ({"control": [1, 2]}, "2 values"),
        ({"season": 12}, "twice"),
        ({"labels": ["a"] * 8}, "label of its own"),
    ],
)
def test_a_bad_table_is_told_what_is_wrong(options, words):
    with pytest.raises(BadInput, match=words):
        table_subject(**{"counts": [5] * 8, "at": None} | options)
