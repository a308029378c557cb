import io

import polars as pl
import pytest


@pytest.fixture
def command(queue_site, run):
    config = queue_site().folder / "roadrisk.toml"
    config.write_text('[[alarms.thresholds]]\nsection = "S5"\nmultiple = 90\n')
    return lambda *arguments: run("--config", config, *arguments)


def table(ran):
    assert ran.code == 0, ran.err
    return pl.read_csv(io.StringIO(ran.out))


def test_a_rehearsal_gives_the_load_and_a_report(command, tmp_path):
    span = ("--from", "2024-05-01", "--to", "2030-01-01")
    ran = command("alarms", "rehearse", *span, "--report", "load.html")
    figures = dict(table(ran).select("figure", "value").rows())
    assert figures["hours"] == pytest.approx(240, abs=0.1)
    assert figures["alarms"] > 10
    assert "within the budget" in ran.err
    assert "Against ISA-18.2" in (tmp_path / "load.html").read_text()


def test_a_rehearsal_without_traffic_is_refused_rather_than_called_quiet(command):
    ran = command("alarms", "rehearse", "--from", "2020-01-01", "--to", "2020-02-01")
    assert ran.code == 1
    assert "no traffic in that range" in ran.err


def test_thresholds_are_listed_with_what_set_them(command):
    rows = table(command("alarms", "thresholds", "--anew"))
    assert rows["set_by"].to_list() == ["budget"] * 5 + ["config"]
    assert rows["multiple"][5] == pytest.approx(90)


def test_a_site_with_no_alarms_yet_gives_empty_tables(command):
    assert table(command("alarms", "events")).is_empty()
    assert table(command("webhooks", "log")).is_empty()


def test_a_service_that_never_ran_is_not_called_within_its_budget(command):
    ran = command("alarms", "load")
    assert table(ran)["met"].is_null().all()
    assert "Nothing was watched" in ran.err
