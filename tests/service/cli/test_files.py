from pathlib import Path

import pytest

from roadrisk.cli.opening import open_site
from roadrisk.log.events import read_events

FILES = {
    "sections": "section_id,road,direction,start_km,end_km,name,geometry,curve,limit\n"
    'S0,A1,N,0,1,=Bridge,"LINESTRING (0 52, 0 52.009)",sharp,80\nS1,A1,N,1,2,,,,\n',
    "detectors": "detector_id,section_id,lane\n007,S0,1\n008,S1,\n",
    "readings": "time,detector_id,count,speed_kmh\n"
    "2023-10-29 01:30,007,8,91.3\n2023-10-29 01:30,007,9,\n2023-10-29 02:30,008,,\n",
    "incidents": "incident_id,time,road,direction,km,lat,lon,description\n"
    'A,2024-01-31 08:00,A1,North,0.5,,,"=HYPERLINK(""x"")"\n'
    "B,2024-01-31 08:05,,,,52.004,0,'=twice\nC,2024-01-31 09:00,M9,N,3,,,\n",
    "closures": "closure_id,time,section_id,end_km\nC,2024-01-31 21:00,S0,1.5\n",
    "weather": "time,section_id,lat,lon,condition\n"
    "2024-01-31 08:00,,,,fog\n2024-01-31 08:00,S0,,,rain\n2024-01-31 08:00,,52,0,snow\n",
}


@pytest.fixture
def given(run):
    """A site in the working folder, beside a file of each kind."""
    assert run("init", "--timezone", "Europe/London").code == 0
    for kind, text in FILES.items():
        Path(f"{kind}.csv").write_text(text)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "parquet"])
def test_every_export_imports_back_unchanged_here_and_into_a_new_site(run, given, suffix):
    assert run("--config", "new", "init", "--timezone", "Europe/London").code == 0
    for kind, text in FILES.items():
        rows = text.count("\n") - 1
        assert f": {rows} added" in run("import", kind, f"{kind}.csv").err
        assert run("export", kind, "--output", f"out.{suffix}").code == 0
        assert f"0 added, 0 changed, {rows} unchanged" in run("import", kind, f"out.{suffix}").err
        assert run("--config", "new", "import", kind, f"out.{suffix}", "--strict").code == 0
        assert run("--config", "new", "export", kind).out == run("export", kind).out


def test_import_lists_refused_rows_and_succeeds_unless_it_is_strict(run, given):
    Path("log.csv").write_text("incident_id,time\nA,2024-01-31 08:00\nB,never\n")
    strict = run("import", "incidents", "log.csv", "--strict")
    assert (strict.code, run("export", "incidents").out.count("\n")) == (1, 1)
    ran = run("import", "incidents", "log.csv", "--problems", "bad.csv")
    assert (ran.code, ran.out) == (0, "")
    assert "Refused: log.csv, line 3: time 'never' is not a date and time" in ran.err
    assert "1 added, 0 changed, 0 unchanged, 0 merged, 1 refused" in ran.err
    assert "log.csv,3,refused" in Path("bad.csv").read_text()


def test_one_file_that_cannot_be_understood_stops_them_all(run, given):
    ran = run("import", "incidents", "incidents.csv", "weather.csv")
    assert (ran.code, run("export", "incidents").out.count("\n")) == (1, 1)
    assert "weather.csv: no column for incident_id" in ran.err


def test_a_dry_run_shows_how_the_file_is_read_and_stores_nothing(run, given):
    Path("log.csv").write_text("Log\nIncident ID;Time;Km;Crew\nA;31/01/2024 08:00;1,5;x\n")
    told = run("import", "incidents", "log.csv", "--dry-run").err
    for words in (
        "semicolon",
        "header: line 2",
        "dmy",
        "km <- Km: 1.5",
        "not read: Crew",
        "1 added",
    ):
        assert words in told
    assert run("export", "incidents").out.count("\n") == 1


def test_convert_needs_no_site_but_must_know_the_zone(run):
    Path("r.csv").write_text("time,detector_id,count\n2024-07-01 08:05,D,8\n")
    assert "--timezone" in run("convert", "readings", "r.csv").err
    options = ("--timezone", "Europe/Paris", "--interval", 300, "--stamp", "end")
    ran = run("convert", "readings", "r.csv", *options)
    assert ran.out.splitlines()[1] == "2024-07-01T08:00:00+02:00,D,300,8,,,,,"
    assert [path.name for path in Path().iterdir()] == ["r.csv"]


def test_export_also_gives_what_was_worked_out(run, given):
    for kind in ("sections", "detectors", "readings"):
        run("import", kind, f"{kind}.csv")
    assert (
        run("export", "conditions").out.splitlines()[1].startswith("2023-10-29T01:30:00+01:00,S0")
    )


def test_orange_countys_log_merges_into_its_269_events(run, shared):
    data = shared("data/orange-county")
    run("init", "--timezone", "America/Los_Angeles")
    for kind in ("incidents", "sections"):
        assert run("import", kind, data / f"{kind}.csv").code == 0
    with open_site() as site:
        events = read_events(site)
    assert (events.height, events["section_key"].count()) == (269, 251)


def test_a_centre_goes_from_its_iris_files_to_conditions_and_incidents(run, shared):
    folder = shared("feeds/iris")
    run("init", "--timezone", "America/Chicago")
    for kind, pattern, outcome in (
        ("sections", "metro_config*", "Detectors: 455 added"),
        ("readings", "det_sample*", "403 added"),
        ("incidents", "incident*", "9 added"),
    ):
        assert outcome in run("import", kind, *folder.glob(pattern), "--format", "iris").err
    assert "2018-10-07T21:20:00-05:00,S777," in run("export", "conditions").out
    assert "L004_9962884,2018-10-11T17:44:12-05:00,crash,S" in run("export", "incidents").out


def test_a_feed_is_converted_with_no_site_and_no_site_table(run, shared):
    file = shared("feeds/weather/datex2_v2_no_npra_weather_measured.xml")
    ran = run("convert", "weather", file, "--format", "datex2")
    assert ran.out.splitlines()[1].startswith("2019-10-28T10:50:00+00:00,")
    assert ran.out.splitlines()[1].endswith(",-3.4,0.0,-4.5,228")
