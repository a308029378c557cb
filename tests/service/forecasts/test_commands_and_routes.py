import io

import numpy as np
import polars as pl
import pytest

from roadrisk.api.guard import Role
from tests.fixtures.logs import APART, incident_rows, incident_times, log_on_road
from tests.fixtures.sites import lay_road

API = "/api/v1"
JUNE = "--from", "2024-06-03", "--to", "2024-06-17"


@pytest.fixture
def imported(run, tmp_path):
    times = incident_times([8] * 60)
    minutes = np.random.default_rng(0).gamma(3, 8, len(times)).round()
    incident_rows(times, duration_min=minutes, type=["<b>crash</b>"] * len(times)).write_csv(
        tmp_path / "log.csv"
    )
    assert (
        run("init", "--timezone", "Europe/London").code
        == run("import", "incidents", "log.csv").code
        == 0
    )


@pytest.fixture
def road_client(make_site, client_of):
    site = make_site(log=APART, site={"simulated": True})
    lay_road(site)
    log_on_road(site)
    return client_of(site)


def table(ran):
    assert ran.code == 0, ran.err
    return pl.read_csv(io.StringIO(ran.out))


def test_forecast_works_straight_after_import_with_no_sections(imported, run):
    ran = run("forecast", *JUNE, "--by", "week", "--until", "2024-05-27")
    rows = table(ran)
    assert rows.columns == ["start", "expected", "lower", "upper"]
    assert rows["start"].to_list() == ["2024-06-03T00:00:00+01:00", "2024-06-10T00:00:00+01:00"]
    assert rows["expected"].to_list() == pytest.approx([56, 56], rel=0.15)
    assert "yearly pattern and the trend are left out" in ran.err
    too_early = run("forecast", *JUNE, "--until", "2020-01-01")
    assert too_early.code == 1
    assert "no incidents before 2020-01-01" in too_early.err


def test_the_other_commands_give_their_tables(imported, run):
    assert table(run("forecast-week")).height == 168
    assert table(run("forecast-model"))["term"][0] == "level"
    sizes = table(run("forecast-model", "--show", "sizes"))
    # The durations are gamma(3, 8).
    assert sizes["mean", "median", "upper"].mean().row(0) == pytest.approx((24, 21, 50), rel=0.1)
    may = table(run("averages", "--from", "2024-05-01", "--to", "2024-06-01"))
    assert may["ratio"][0] == pytest.approx(1, abs=0.2)
    assert set(table(run("simulate", *JUNE, "--runs", 3))["run"]) == {1, 2, 3}
    assert table(run("unusual-days", "--all")).height in (60, 61)


@pytest.mark.parametrize(
    ("command", "words", "plots"),
    [
        (("forecast", *JUNE, "--sizes"), "Kolmogorov", 5),
        (("averages", "--from", "2024-04-10", "--to", "2024-06-01"), "were expected", 1),
        (("monitor",), "stayed inside", 2),
        (("unusual-days", "--alpha", "0.1"), "Arjas", 5),
        (("intervention", "--date", "2024-05-15"), "made-up dates", 3),
    ],
)
def test_reports_are_self_contained_and_keep_text_as_text(
    imported, run, tmp_path, command, words, plots
):
    table(run(*command, "--type", "<b>crash</b>", "--report", "report.html"))
    html = (tmp_path / "report.html").read_text()
    assert words in html
    assert html.count("<figure") == plots
    assert "<b>crash" not in html
    assert "<script" not in html


def test_an_intervention_on_a_table_needs_no_site(run, tmp_path):
    rows = "".join(f"{2000 + year},{400 if year < 10 else 200},300\n" for year in range(16))
    (tmp_path / "t.csv").write_text("Year,Crashes,Elsewhere\n" + rows)
    columns = "--table", "t.csv", "--period", "Year", "--count", "Crashes", "--control", "Elsewhere"
    row = table(run("intervention", *columns, "--date", "2010")).row(0, named=True)
    assert (row["ratio"], row["likeliest_date"]) == (pytest.approx(0.5, abs=0.02), 2010)
    assert table(run("intervention", *columns, "--show", "periods"))["after"].sum() == 6
    assert (
        "t.csv: No period is called '2030'" in run("intervention", *columns, "--date", "2030").err
    )
    assert "need a --table" in run("intervention", "--control", "Elsewhere").err


def test_the_forecast_route_gives_json_and_the_same_as_csv(road_client):
    query = {
        "from": "2024-05-27",
        "to": "2024-06-10",
        "by": "week",
        "per_section": True,
        "type": "crash",
    }
    reply = road_client.get(f"{API}/forecasts", params=query).json()
    assert list(reply["items"][0]) == ["start", "section_id", "expected", "lower", "upper"]
    assert (reply["simulated"], reply["types"]) == (True, ["breakdown", "crash"])
    csv = road_client.get(f"{API}/forecasts", params=query | {"format": "csv"})
    assert "simulated" in csv.headers["content-disposition"]
    assert pl.read_csv(csv.content)["expected"].to_list() == pytest.approx(
        [row["expected"] for row in reply["items"]]
    )


def test_every_route_answers_with_no_parameters(road_client):
    rows = {
        "forecasts": 28,
        "forecasts/week": 168,
        "averages": 4,
        "forecasts/monitoring": 70,
        "interventions": 70,
    }
    for route, count in rows.items():
        assert len(road_client.get(f"{API}/{route}").json()["items"]) == count, route
    for route in *rows, "forecasts/model", "forecasts/simulation", "forecasts/unusual-days":
        assert road_client.get(f"{API}/{route}").status_code == 200
        assert (
            road_client.get(f"{API}/{route}?format=csv")
            .headers["content-type"]
            .startswith("text/csv")
        )
    assert "imulated" in road_client.get(f"{API}/forecasts/monitoring?format=html").text


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("forecasts?section=nowhere", 404),
        ("forecasts?level=1", 422),
        ("forecasts?from=2024-01-01&to=2100-01-01", 422),
        ("forecasts?from=2199-12-30&by=month", 200),
        ("forecasts?from=1800-01-02&by=week", 200),
        ("forecasts?until=soon", 422),
        ("forecasts?until=2001-01-01", 409),
        ("forecasts?direction=N", 422),
        ("forecasts/simulation?runs=1000&from=2024-06-03&to=2025-06-03", 422),
        ("forecasts/unusual-days?from=2001-01-01&to=2001-02-01", 409),
        ("averages?from=2001-01-01&to=2001-02-01", 200),
        ("interventions?date=2024-03-26", 409),
    ],
)
def test_odd_requests_get_an_answer_or_a_problem_document(road_client, query, status):
    assert road_client.get(f"{API}/{query}").status_code == status


def test_a_viewer_may_post_counts_and_an_empty_log_is_a_conflict(client_as):
    viewer = client_as(Role.VIEWER)
    reply = viewer.post(f"{API}/interventions", json={"counts": [90] * 10 + [45] * 6, "date": "11"})
    assert reply.json()["effect"]["ratio"] == pytest.approx(0.5, abs=0.03)
    assert viewer.post(f"{API}/interventions", json={"counts": [-1] * 10}).status_code == 422
    assert viewer.get(f"{API}/forecasts").status_code == 409
