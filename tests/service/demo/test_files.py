import polars as pl


def test_the_files_are_labelled_and_the_replayed_day_is_in_no_other(run, tmp_path):
    folder = tmp_path / "new" / "wrenfield"
    assert run("demo", "--files", folder).code == 0
    assert "simulated" in (folder / "SIMULATED.txt").read_text()

    def times(name):
        return pl.read_csv(folder / name, try_parse_dates=True)["time"]

    history = pl.read_parquet(folder / "readings.parquet")["time"]
    assert str(history.min()) == "2026-03-09 00:00:00+00:00"
    assert str(history.max()) == "2026-03-22 23:55:00+00:00"
    assert times("older-incidents.csv").max() < history.min() <= times("incidents.csv").min()
    assert times("incidents.csv").max() < times("replay-readings.csv").min()
    for kind in ("readings", "incidents", "weather"):
        assert set(times(f"replay-{kind}.csv").dt.strftime("%F")) == {"2026-03-23"}


def test_no_file_is_written_over(run, tmp_path):
    (tmp_path / "incidents.csv").write_text("ours")
    ran = run("demo", "--files", tmp_path)
    assert ran.code == 1
    assert "incidents.csv exists already" in ran.err
    assert (tmp_path / "incidents.csv").read_text() == "ours"
    assert not (tmp_path / "sections.csv").exists()
