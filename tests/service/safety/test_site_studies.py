"""The studies of a site's own log and detectors."""

import io
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest

from roadrisk.batch import Batch
from roadrisk.cli.opening import open_site
from roadrisk.conditions.settle import settle
from roadrisk.errors import Conflict
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.safety.black_spots.clusters import cluster
from roadrisk.safety.black_spots.logged import logged_places
from roadrisk.safety.black_spots.stored import stored_ranking
from roadrisk.safety.classes.cells import site_cells
from roadrisk.safety.classes.factors import Factor
from roadrisk.safety.classes.study import study_classes
from roadrisk.safety.history import read_history
from roadrisk.safety.jobs import refresh_black_spots
from roadrisk.safety.sections import Span, section_rows
from roadrisk.settings.safety import SafetySettings
from roadrisk.times import DAY_S, HOUR_S
from tests.fixtures.sites import lay_road
from tests.fixtures.traffic import feed

NEW_YEAR = 1_704_067_200  # Monday 1 January 2024


def log(site, *entries):
    """Each entry is its day of 2024, from 0, and its other columns."""
    rows = [
        {
            "incident_id": f"{day} {columns}",
            "time": datetime.fromtimestamp(NEW_YEAR + day * DAY_S + 12 * HOUR_S, UTC),
            "type": "crash",
        }
        | columns
        for day, columns in entries
    ]
    load(
        site,
        [Batch(Kind.INCIDENTS, pl.DataFrame(rows, infer_schema_length=None), "log")],
        strict=True,
    )


def on(section_id, days, **columns):
    return [(day, {"section_id": section_id, **columns}) for day in days]


def with_a_black_spot(site):
    lay_road(site)
    log(site, *on("S1", range(0, 60, 3), light_injuries=1), *on("S0", [1, 59]))
    return site


def test_sections_count_merged_crashes_month_by_month_outside_the_logs_gaps(make_site):
    site = make_site(log={"gaps": [{"from": "2024-02-01", "to": "2024-02-20", "section": "S0"}]})
    lay_road(site, sections=2)
    log(site, *on("S0", [0, 35, 59]), *on("S0", [0], description="again"), *on("S1", [36]))
    log(site, *on("S1", [5], type="breakdown"))
    rows = section_rows(read_history(site), Span.MONTH).frame
    assert rows["section_id", "month", "incidents"].rows() == [
        ("S0", "2024-01", 1),
        ("S0", "2024-02", 1),
        ("S1", "2024-01", 0),
        ("S1", "2024-02", 1),
    ]
    assert (rows["km_years"] * 365.25).to_list() == pytest.approx([31, 10, 31, 29])
    assert read_history(site, types=["all"]).events.height == 4
    with pytest.raises(Conflict, match="Its types: breakdown, crash"):
        read_history(site, types=["fire"])


def test_daily_volume_adds_lanes_weighs_the_weekend_and_is_not_biased_by_gaps(site):
    lay_road(site, sections=2)
    log(site, *on("S0", [0, 6]))
    rng = np.random.default_rng(0)
    readings = []
    for day, hour, minute in np.ndindex(7, 24, 12):
        if day in (0, 5) or (day == 1 and hour >= 12):
            count = (10 if hour < 12 else 50) * (1 if day < 5 else 2) + (-1) ** minute
            time = NEW_YEAR + day * DAY_S + hour * HOUR_S + minute * 300
            values = {"count": count, "interval_s": 300, "speed_kmh": rng.uniform(89, 91)}
            readings += [{"time": time, "detector_id": f"S0-{lane}", **values} for lane in (1, 2)]
    feed(site, readings)
    settle(site)
    watched, unwatched = section_rows(read_history(site)).frame.to_dicts()
    weekday = 2 * 12 * 12 * (10 + 50)
    assert watched["aadt"] == pytest.approx(weekday * (5 + 2 * 2) / 7)
    assert watched["million_vehicle_km"] == pytest.approx(weekday * 9 / 1e6)
    assert watched["speed_kmh"] == pytest.approx(90, abs=0.2)
    assert unwatched["aadt"] is None


def test_passing_conditions_get_their_share_of_the_time(site):
    lay_road(site, sections=2)
    log(site, *on("S0", [0, 5, 6, 12, 13]), *on("S1", [34]))
    factors = [Factor("weekend")]
    cells = site_cells(read_history(site), factors)
    study = study_classes(cells, factors, "incidents", "km_years", shrink=False)
    assert study.classes["class", "incidents"].rows() == [("no", 1), ("yes", 5)]
    assert study.classes["exposure_share"].to_list() == pytest.approx([5 / 7, 2 / 7])
    # Of February the log covers two weekdays and a weekend.
    february = study.expected.filter(month="2024-02")["expected"]
    assert february.to_list() == pytest.approx([(2 / 25 + 5 * 2 / 10) / 2] * 2)


def test_an_unplaced_log_is_clustered_and_unknown_casualties_stay_unknown(site):
    junction = [(day, {"lat": 53.8 + day * 1e-4, "lon": -1.5, "fatalities": 0}) for day in range(5)]
    log(
        site,
        *junction,
        (9, {"lat": 53.81, "lon": -1.5}),
        (8, {"road": "B1", "direction": "N", "km": 1.0}),
    )
    places = logged_places(read_history(site), SafetySettings())
    assert places.labels["site_id"][1] == "N53.8100W1.5000"
    assert places.record.per_site(places.record.accidents).tolist() == [5, 1]
    assert places.record.reported(0)[1].tolist() == [5, 0]
    assert places.notes == ("Left out 1 of 7 accidents: no coordinates.",)


def test_clusters_do_not_chain_along_a_street():
    metres = np.array([*range(0, 1000, 60), 480, 480, 480])
    members, centres = cluster(metres / 111_195, np.zeros(len(metres)), 100)
    assert np.abs(metres - metres[centres][members]).max() <= 100
    assert members[-1] == 0
    assert len(centres) >= 6


def test_the_job_ranks_again_only_when_the_log_has_changed(any_site):
    site = any_site
    refresh_black_spots(site)
    with pytest.raises(Conflict, match="no verified incidents"):
        stored_ranking(site)
    refresh_black_spots(with_a_black_spot(site))
    first = stored_ranking(site)
    assert first.table["site_id"].to_list() == ["S1", "S0", "S2"]
    site.clock.time += HOUR_S
    refresh_black_spots(site)
    assert stored_ranking(site).computed == first.computed
    log(site, *on("S2", range(60)))
    site.clock.time += HOUR_S
    refresh_black_spots(site)
    assert stored_ranking(site, "flemish").table["site_id"][0] == "S2"


def test_the_route_serves_the_stored_ranking_as_pages_and_files(make_site, client_of):
    site = with_a_black_spot(make_site(site={"simulated": True}))
    client = client_of(site)
    assert client.get("/api/v1/blackspots").status_code == 409
    refresh_black_spots(site)
    page = client.get("/api/v1/blackspots?limit=2").json()
    worst = page["items"][0]
    assert (page["sites"], page["next_offset"], page["simulated"]) == (3, 2, True)
    assert (worst["site_id"], worst["rank_upper"], worst["fatalities"]) == ("S1", 1, None)
    rows = pl.read_csv(io.StringIO(client.get("/api/v1/blackspots?format=csv&costs=flemish").text))
    assert rows["site_id"].to_list() == ["S1", "S0", "S2"]
    assert rows["expected_cost"][0] > 10 * worst["expected_cost"]
    assert client.get("/api/v1/blackspots?costs=1,2,3").status_code == 422


def test_the_commands_work_on_a_site(run, tmp_path):
    rng = np.random.default_rng(0)
    sections = pl.DataFrame({"section_id": [f"S{n}" for n in range(30)]}).with_columns(
        road=pl.lit("A1"),
        direction=pl.lit("N"),
        start_km=np.arange(30) * 5,
        end_km=np.arange(1, 31) * 5,
        aadt=np.arange(1, 31) * 1000,
    )
    # The works on the last two sections, on day 60, leave a fifth of their crashes.
    day, key = np.indices((120, 30))
    happened = rng.random(day.shape) < (key + 1) / 40 * np.where((day >= 60) & (key >= 28), 0.2, 1)
    times = (NEW_YEAR + day * DAY_S + key * 1800)[happened].astype("datetime64[s]").astype(str)
    crashes = pl.DataFrame(
        {"time": times, "section_id": sections["section_id"].gather(key[happened])}
    )
    sections.write_csv(tmp_path / "sections.csv")
    crashes.with_row_index("incident_id").write_csv(tmp_path / "incidents.csv")
    run("init", "--timezone", "UTC")
    for kind in ("sections", "incidents"):
        assert run("import", kind, f"{kind}.csv").code == 0

    def table(*arguments):
        ran = run(*arguments)
        assert ran.code == 0, ran.err
        return pl.read_csv(io.StringIO(ran.out))

    assert table("safety", "function")["estimate"][1] == pytest.approx(1, abs=0.15)
    works = ("--section", "S28", "--section", "S29", "--date", "2024-03-01")
    (study,) = table("safety", "before-after", *works).to_dicts()
    assert study["lower"] < 0.2 < study["upper"] < 0.5
    assert (
        "Did you mean"
        in run("safety", "before-after", "--section", "S299", "--date", "2024-03-01").err
    )
    assert table("safety", "classes")["coefficient"][:4].is_sorted()
    per_km, per_year = (table("blackspots", "--per", per, "--draws", 50) for per in ("km", "year"))
    assert per_year["expected_cost"][0] == pytest.approx(5 * per_km["expected_cost"][0], rel=0.01)

    with open_site() as site:
        with pytest.raises(Conflict, match="not been ranked yet"):
            stored_ranking(site)
        assert table("blackspots")["mean_rank"].equals(stored_ranking(site).table["mean_rank"])
