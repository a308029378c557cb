"""The default settings on orange-county, scored without the project's own evaluation."""

import numpy as np
import polars as pl

from roadrisk.cli.opening import open_site
from roadrisk.log.events import read_events


def test_orange_county_is_predicted_with_skill_and_calibration(run, shared):
    run("init", "--timezone", "America/Los_Angeles")
    for name in ("sections.csv", "detectors.csv", "readings.parquet", "incidents.csv"):
        assert run("import", name.split(".")[0], shared(f"data/orange-county/{name}")).code == 0
    assert "150 incidents" in run("fit", "--until", "2022-01-19").err
    run("predict", "--from", "2022-01-19", "--to", "2022-01-29", "--output", "risk.parquet")
    rows = pl.read_parquet("risk.parquet")
    assert rows.height == 80 * 2880
    with open_site() as site:
        events = read_events(site, rows["time"].dt.epoch("s").min()).drop_nulls("section_key")
    happened = np.zeros((2880, 80), bool)
    happened[(events["time"] - rows["time"].dt.epoch("s").min()) // 300, events["section_key"]] = (
        True
    )
    y, p = happened.ravel(), rows["probability"].to_numpy()
    bits = np.where(y, np.log2(p / y.mean()), np.log2((1 - p) / (1 - y.mean()))).sum() / y.sum()
    assert bits >= 0.58
    assert 0.7 < y.sum() / p.sum() < 1.4
