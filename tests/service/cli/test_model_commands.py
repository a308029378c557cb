"""The commands that fit, predict, evaluate and choose models."""

import json
import shutil
import sys
from pathlib import Path

import polars as pl
import pytest

from tests.fixtures.known_law import FEW_VARIABLES

TEST_DAYS = ("--from", "2024-05-26", "--to", "2024-06-03")


@pytest.fixture(autouse=True)
def _in_a_fitted_site(lawful, tmp_path):
    shutil.copy(lawful.site.folder / "fitted.db", tmp_path / "roadrisk.db")
    config = "[log]\nmerge_within_min = 0\n[models]\nvariables_file = 'few.toml'\n"
    (tmp_path / "roadrisk.toml").write_text(config)
    (tmp_path / "few.toml").write_text(FEW_VARIABLES)


def table(ran):
    assert ran.code == 0, ran.err
    return pl.read_csv(ran.out.encode())


def test_predict_gives_every_section_period_by_either_model(run):
    logistic, classed = (
        table(run("predict", *TEST_DAYS, "--model", name))
        for name in ("logistic", "multiproportional")
    )
    assert logistic.columns[:4] == ["time", "section_id", "probability", "status"]
    assert (logistic.height, logistic["probability"].null_count()) == (8 * 288 * 6, 0)
    assert logistic["time"][0] == "2024-05-26T00:00:00+00:00"
    assert set(logistic["status"]) == {"live", "fallback"}
    assert (logistic["probability"] != classed["probability"]).all()
    assert (
        "No 5-minute"
        in run("predict", "--from", "2024-05-26T00:01", "--to", "2024-05-26T00:04").err
    )
    assert "no test" in run("predict", "--from", "2024-05-20", "--to", "2024-05-21").err


def test_before_any_fit_the_status_is_no_model(run, tmp_path):
    (tmp_path / "roadrisk.db").unlink()
    Path("road.csv").write_text("section_id,road,direction,start_km,end_km\na,A1,N,0,1\n")
    run("import", "sections", "road.csv")
    rows = table(run("predict", "--from", "2024-05-26", "--to", "2024-05-26T00:10"))
    assert rows.select("probability", "status").rows() == [(None, "no_model")] * 2
    assert "roadrisk fit" in run("evaluate", *TEST_DAYS).err
    assert "no incident log" in run("evaluate", *TEST_DAYS, "--backtest", 4).err
    assert table(run("models", "list")).is_empty()


def test_a_second_fit_is_listed_compared_and_rolled_back(run):
    assert "Model 2 is fitted" in run("fit", "--until", "2024-05-26").err
    assert table(run("models", "list")).select("version", "active").rows() == [
        (2, True),
        (1, False),
    ]
    assert "rain" in table(run("models", "show"))["at"]
    assert json.loads(run("models", "document", 1).out)["format"] == 1
    compared = run("models", "compare", 1, 2)
    bits, gain = (table(compared).row(at, named=True) for at in (0, -1))
    assert gain["second"] == pytest.approx(bits["second"] - bits["first"], abs=1e-4)
    assert "It drops weekday" in compared.err
    assert "Model 1 is active again" in run("models", "rollback").err
    assert run("models", "activate", 9).code == 1
    assert "Model 3 is active" in run("models", "refit").err
    assert table(run("models", "scores")).is_empty()


def test_evaluate_writes_a_table_json_and_a_report(run):
    ran = run("evaluate", *TEST_DAYS, "--report", "skill.html")
    bits = table(ran).filter(part="logistic", measure="bits").row(0, named=True)
    assert bits["lower"] < bits["value"] > bits["baseline"]
    assert (
        "the model predicts" in ran.err and "the model predicts" in Path("skill.html").read_text()
    )
    printed = run("evaluate", *TEST_DAYS, "--json", "--output", "skill.json").out
    assert json.loads(printed) == json.loads(Path("skill.json").read_text())
    refused = run("evaluate", "--from", "2024-05-20", "--to", "2024-06-03")
    assert (refused.code, refused.out) == (1, "") and "is no test" in refused.err


def test_on_a_terminal_evaluate_shows_a_summary(run, monkeypatch, capsys):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = run("evaluate", *TEST_DAYS).out
    assert "place and time alone" in shown and "breakdown" in shown


def test_variables_are_listed_shown_and_studied(run):
    listed = table(run("variables", "list"))
    assert listed.filter(variable="speed_vs_usual_kmh")["in_use"].item()
    assert 'hour = "cycle"' in run("variables", "show").out
    assert table(run("variables", "study", "--until", "2024-05-14", "--write", "few.toml"))[
        "kept"
    ].any()
    assert run("fit").code == 0
