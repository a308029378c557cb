from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from roadrisk.errors import BadInput, Conflict, NotFound
from roadrisk.forecasts.choices import Period, Size
from roadrisk.forecasts.fit.diagnosis import diagnose
from roadrisk.forecasts.fit.outside import Outside
from roadrisk.forecasts.fit.stored import fit_until, fresh_fit
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.planning.expecting import Question, forecast
from roadrisk.forecasts.planning.simulating import simulate
from roadrisk.forecasts.planning.week import typical_week
from roadrisk.times import iso, local, parse_range, parse_time
from tests.fixtures.logs import APART, DAY, TODAY, incident_times, log_incidents, log_on_road
from tests.fixtures.sites import lay_road

WEEK = TODAY, TODAY + 7 * DAY


@pytest.fixture
def road(make_site):
    site = make_site(log=APART)
    lay_road(site)
    log_on_road(site)
    return site


def ask(site, span=WEEK, by=Period.WEEK, **options):
    return forecast(site, fresh_fit(site), Question(*span, by, **options))


def expected(site, *arguments, **options):
    return ask(site, *arguments, **options).table["expected"].sum()


def date(site, days):
    return local(TODAY + days * DAY, site.zone).date()


def test_sections_and_types_add_up_to_the_total(road):
    total = ask(road, sizes=True).table
    assert total["expected"][0] == pytest.approx(84, rel=0.1)
    parts = ask(road, per_section=True, per_type=True, sizes=True).table
    assert parts["section_id"].to_list() == ["S0", "S1", "S2", None] * 2
    for name in "expected", "expected_blockage_min", "expected_casualties":
        assert parts[name].sum() == pytest.approx(total[name][0])
    crashes = parts.filter(section_id="S2", type="crash")["expected"][0]
    assert crashes == pytest.approx(84 * 0.5 * 0.3, rel=0.25)
    assert expected(road, selection=Selection(["S2"], types=["crash"])) == pytest.approx(crashes)
    on_road = parts.drop_nulls("section_id")["expected"].sum()
    assert expected(road, selection=Selection(roads=["A1"], direction="N")) == pytest.approx(
        on_road
    )


def test_hours_and_days_add_up_to_the_week(road):
    hours = ask(road, by=Period.HOUR).table["expected"]
    assert hours.sum() == pytest.approx(expected(road))
    assert expected(road, by=Period.DAY) == pytest.approx(expected(road))
    assert hours[15] > 10 * hours[3]
    week = typical_week(road, fresh_fit(road), Selection()).table
    assert week["expected"].to_numpy() == pytest.approx(hours.to_numpy(), rel=0.05)


def test_bounds_are_wider_than_poissons_and_widen_with_level_and_lead(road):
    def width(span, level=0.9):
        row = ask(road, span, level=level).table.row(0, named=True)
        assert row["lower"] < row["expected"] < row["upper"]
        return row["upper"] - row["lower"]

    assert width(WEEK, 0.5) < 2 * 1.64 * np.sqrt(expected(road)) < width(WEEK)
    assert width(WEEK) < width((TODAY + 700 * DAY, TODAY + 707 * DAY))


def test_each_type_has_its_own_sizes(road):
    table = ask(road, per_type=True, sizes=True).table.sort("type")
    assert (table["expected_blockage_min"] / table["expected"]).to_list() == pytest.approx(
        [10, 40], rel=0.12
    )
    assert table["expected_casualties"][0] == table["upper_casualties"][0] == 0


def test_a_missing_size_is_unknown_not_zero(site):
    times = incident_times([10] * 40)
    half = np.where(np.arange(len(times)) % 2, 1, np.nan)
    log_incidents(
        site, times, duration_min=30 * half, light_injuries=np.full(len(times), 2), fatalities=half
    )
    answer = ask(site, sizes=True)
    row = answer.table.row(0, named=True)
    assert row["expected_blockage_min"] == pytest.approx(30 * row["expected"])
    assert row["expected_casualties"] == pytest.approx(3 * row["expected"])
    assert any("50% of incidents are unknown" in note for note in answer.notes)


def test_periods_are_whole_and_local_across_a_clock_change(make_site):
    site = make_site(site={"timezone": "Europe/Amsterdam", "holidays": ""})
    log_incidents(site, incident_times([100] * 30))

    def starts(first, last, by):
        table = ask(site, parse_range(first, last, site.zone), by).table
        return [iso(time, site.zone) for time in table["start"].dt.epoch("s")]

    assert starts("2024-10-24", "2024-10-29", Period.WEEK) == [
        "2024-10-21T00:00:00+02:00",
        "2024-10-28T00:00:00+01:00",
    ]
    assert starts("2024-10-15", "2024-12-01", Period.MONTH) == [
        "2024-10-01T00:00:00+02:00",
        "2024-11-01T00:00:00+01:00",
    ]
    assert len(starts("2024-10-27", "2024-10-28", Period.HOUR)) == 25
    assert len(starts("2025-03-30", "2025-03-31", Period.HOUR)) == 23
    winter = ask(site, parse_range("2024-12-02", "2024-12-03", site.zone), Period.HOUR).table
    # 15:00 UTC was 17:00 on the clocks of the log's spring, and the peak keeps to the clock.
    assert winter["expected"][:17].sum() / winter["expected"].sum() == pytest.approx(0.5, abs=0.06)


def test_nothing_from_until_on_changes_the_forecast(make_site):
    before, until = incident_times([6] * 40, end=TODAY - 20 * DAY), TODAY - 20 * DAY
    tables = []
    for later in 0, 30:
        site = make_site()
        log_incidents(site, np.append(before, incident_times([later] * 20)))
        tables.append(forecast(site, fit_until(site, until), Question(until, TODAY)).table)
    assert tables[0].equals(tables[1])


def test_a_declared_gap_is_not_a_safe_spell(make_site):
    def with_config(**log):
        site = make_site(log=log, forecasts={"find_gaps": False})
        log_incidents(site, incident_times([8] * 40 + [0] * 20 + [8] * 2))
        return site

    gap = {"from": iso(TODAY - 22 * DAY, with_config().zone), "to": "2024-06-01T00:00:00+00:00"}
    site = with_config(gaps=[gap])
    assert expected(site) == pytest.approx(56, rel=0.15)
    seen = ask(site, (TODAY - 23 * DAY, TODAY - 21 * DAY), Period.DAY, observed=True).table
    assert seen["covered"].to_list() == [1, 0]
    assert seen["observed"].is_null().to_list() == [False, True]


def test_an_undeclared_gap_is_found_and_told(site):
    log_incidents(site, incident_times([8] * 40 + [0] * 20 + [8] * 2))
    answer = ask(site)
    assert answer.table["expected"][0] == pytest.approx(56, rel=0.15)
    assert any("the whole log, 2024-05-12 to 2024-05-31" in note for note in answer.notes)


def test_a_sections_own_gap_leaves_its_share_and_the_total_alone(make_site):
    site = make_site(
        log=APART | {"gaps": [{"from": "2024-05-06", "to": "2024-06-03", "section": ["S0"]}]}
    )
    lay_road(site, sections=2)
    early, whole = (
        incident_times([10] * 28, end=TODAY - 28 * DAY),
        incident_times([10] * 56, seed=1),
    )
    log_incidents(
        site, np.append(early, whole), section_id=["S0"] * len(early) + ["S1"] * len(whole)
    )
    assert ask(site, per_section=True).table["expected"].to_list() == pytest.approx(
        [70, 70], rel=0.15
    )


def test_a_reporting_rate_scales_up_to_all_incidents(make_site):
    site = make_site(forecasts={"reporting_rate": 0.25})
    log_incidents(site, incident_times([5] * 30))
    assert expected(site) == pytest.approx(4 * expected(site, logged_only=True))
    assert "unreported" in ask(site).notes[-1]
    runs = pl.concat(simulate(site, fresh_fit(site), *WEEK, Selection(), runs=30))
    assert runs.height / 30 == pytest.approx(expected(site), rel=0.1)
    week = typical_week(site, fresh_fit(site), Selection()).table
    assert week["expected"].sum() == pytest.approx(expected(site), rel=0.1)


def test_an_incident_still_open_at_until_lends_the_fit_no_duration(site):
    times = incident_times([5] * 30)
    log_incidents(site, times, duration_min=[10.0] * len(times))
    log_incidents(site, [TODAY - DAY - 7200], "open", duration_min=[600.0])
    assert fit_until(site, TODAY - DAY).sizes[Size.BLOCKAGE].pooled.sizes.max() == 10


def test_a_cost_weighs_deaths_severe_and_light_injuries_in_that_order(make_site):
    site = make_site(safety={"costs": "100,10,1"})
    ones = np.ones(len(times := incident_times([5] * 30)), dtype=int)
    log_incidents(site, times, fatalities=ones, severe_injuries=2 * ones, light_injuries=3 * ones)
    row = ask(site, sizes=True).table.row(0, named=True)
    assert row["expected_cost"] == pytest.approx(123 * row["expected"])
    assert row["upper_casualties"] == pytest.approx(6 * row["upper"], rel=0.05)


def test_a_long_weekend_has_an_eve_a_holiday_and_a_rest():
    # Thursday 28 March 2024 to the Tuesday after Easter.
    flags = Outside("DE", {}, ()).on(np.arange(19_810, 19_816))
    assert flags["eve of a holiday"].tolist() == [1, 0, 0, 0, 0, 0]
    assert flags["public holiday"].tolist() == [0, 1, 0, 0, 1, 0]
    assert flags["holiday weekend"].tolist() == [0, 0, 1, 1, 0, 0]


def test_observed_counts_stand_beside_their_periods_and_sections(make_site):
    site = make_site(log=APART)
    lay_road(site)
    times = log_on_road(site)
    table = ask(site, (TODAY - 7 * DAY, TODAY + 7 * DAY), per_section=True, observed=True).table
    assert table["observed"][:4].sum() == (times >= TODAY - 7 * DAY).sum()
    assert table["observed"][:4].arg_max() == 2
    assert table["observed"][4:].null_count() == 4


def test_special_days_and_measured_variables_move_the_forecast(make_site, site):
    days = np.arange(-90, 7)
    fair, rain = days % 10 == 3, days % 3 == 0
    special = [{"name": "fair", "days": [date(site, int(day)) for day in days[fair]]}]
    site = make_site(forecasts={"special_days": special, "variables_file": "rain.csv"})
    known = pl.DataFrame({"date": [date(site, int(day)) for day in days], "rain_mm": 8 * rain})
    known.head(-2).write_csv(site.folder / "rain.csv")
    log_incidents(site, incident_times((10 * (1 + 2 * fair) * (1 + rain))[:90]))
    answer = ask(site, by=Period.DAY)
    assert answer.table["expected"][:5].to_list() == pytest.approx([20, 10, 10, 60, 10], rel=0.25)
    assert "no value for 2 of these days" in answer.notes[-1]


def test_a_variables_file_with_a_day_twice_names_the_line(make_site):
    site = make_site(forecasts={"variables_file": "v.csv"})
    (site.folder / "v.csv").write_text("date,x\n2024-06-01,1\n2024-06-01,2\n")
    log_incidents(site, incident_times([5] * 9))
    with pytest.raises(BadInput, match=r"v.csv, line \d: 2024-06-01 comes twice"):
        fresh_fit(site)


def test_the_zones_public_holidays_are_learnt(make_site):
    site = make_site(site={"timezone": "Europe/Berlin"})
    holidays = {"03-29", "04-01", "05-01", "05-09", "05-20"}
    log_incidents(
        site,
        incident_times([8 if f"{date(site, d):%m-%d}" in holidays else 24 for d in range(-90, 0)]),
    )
    unity_day = parse_time("2024-10-03", site.zone)
    days = ask(site, (unity_day, unity_day + 8 * DAY), Period.DAY).table["expected"]
    assert days[0] / days[7] == pytest.approx(1 / 3, abs=0.13)
    assert "public holiday -" in " ".join(diagnose(site, fresh_fit(site)).terms.findings)


def test_a_log_of_dates_alone_gets_a_flat_day(site):
    log_incidents(site, incident_times([20] * 60) // DAY * DAY)
    answer = ask(site, (TODAY, TODAY + DAY), Period.HOUR)
    assert answer.table["expected"].max() < 2 * answer.table["expected"].min()
    assert any("a date but no time" in note for note in answer.notes)


def test_one_incident_gives_a_rough_forecast_and_none_a_plain_refusal(site):
    with pytest.raises(Conflict, match="roadrisk import incidents"):
        fresh_fit(site)
    log_incidents(site, [TODAY - 3600])
    answer = ask(site)
    assert answer.table["expected"][0] == pytest.approx(7, rel=0.1)
    assert answer.table["lower"][0] == 0
    assert answer.table["upper"][0] > 20
    assert any("rough" in note for note in answer.notes)


def test_a_mistyped_year_does_not_dilute_the_rate(site):
    log_incidents(site, [-2_000_000_000, *incident_times([4] * 100)])
    assert expected(site) == pytest.approx(28, rel=0.15)
    assert fresh_fit(site).start == TODAY - 100 * DAY


def test_a_road_can_be_forecast_without_sections(site):
    times = incident_times([9] * 40)
    log_incidents(site, times, road=np.where(np.arange(len(times)) % 3, "High Street", "Ring Road"))
    assert expected(site, selection=Selection(roads=["Ring Road"])) == pytest.approx(
        expected(site) / 3, rel=0.1
    )
    with pytest.raises(Conflict, match="no sections"):
        ask(site, per_section=True)


def test_wrong_names_and_sizes_of_question_are_refused(road):
    for selection in Selection(["S9"]), Selection(roads=["A2"]), Selection(types=["fire"]):
        with pytest.raises(NotFound):
            ask(road, selection=selection)
    with pytest.raises(BadInput, match="probability"):
        ask(road, level=90)
    with pytest.raises(BadInput, match="limit of 833 days"):
        ask(road, (TODAY, TODAY + 900 * DAY), Period.HOUR)
    with pytest.raises(BadInput, match="28 rows"):
        forecast(road, fresh_fit(road), Question(*WEEK, per_section=True), most_rows=20)


def test_simulated_histories_are_seeded_and_match_the_forecast(road):
    def histories(seed, runs):
        return pl.concat(simulate(road, fresh_fit(road), *WEEK, Selection(), runs, seed))

    assert histories(1, 2).equals(histories(1, 2))
    assert not histories(1, 2).equals(histories(2, 2))
    rows, told = histories(0, 200), ask(road, sizes=True).table.row(0, named=True)
    counts = rows["run"].value_counts()["count"]
    assert counts.mean() == pytest.approx(told["expected"], rel=0.03)
    assert counts.is_between(told["lower"], told["upper"]).mean() == pytest.approx(0.91, abs=0.06)
    assert rows["duration_min"].sum() / 200 == pytest.approx(
        told["expected_blockage_min"], rel=0.04
    )
    assert (rows["section_id"] == "S2").sum() / rows.height == pytest.approx(0.5, abs=0.05)
    assert rows["time"].max() - rows["time"].min() < timedelta(days=7)
    assert rows["incident_id"].str.starts_with("simulated").all()
