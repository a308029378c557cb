import numpy as np
import polars as pl

from roadrisk.batch import Batch
from roadrisk.conditions.export import frames
from roadrisk.conditions.history import scene_at
from roadrisk.conditions.recent import RecentTraffic
from roadrisk.feeds import native
from roadrisk.feeds.format import ReadOptions
from roadrisk.intake.load import load
from roadrisk.kinds import Kind


def test_nashville_cycle_by_cycle_equals_nashville_at_once(make_site, shared):
    folder = shared("data/nashville-i24")
    at_once, live = (make_site(site={"timezone": "America/Chicago"}) for _ in range(2))
    options = ReadOptions(live.zone)
    for site in (at_once, live):
        for kind in (Kind.SECTIONS, Kind.DETECTORS):
            load(site, native.read(folder / f"{kind}.csv", kind, options))
    batches = list(native.read(folder / "readings.csv.gz", Kind.READINGS, options))
    load(at_once, batches)
    expected = pl.concat(frames(at_once, None, None))

    due = (pl.col("time").dt.epoch("s") + pl.col("interval_s") + 29) // 30 * 30
    rows = pl.concat(batch.rows for batch in batches).with_columns(due=due).sort("due")
    recent = RecentTraffic(live)
    for (time,), arrived in rows.group_by("due", maintain_order=True):
        load(live, [Batch(Kind.READINGS, arrived.drop("due"), "feed")])
        seen = recent.scene(time).columns
        if time % 300 == 0:
            for name, values in scene_at(at_once, time).columns.items():
                np.testing.assert_array_equal(seen[name], values, err_msg=f"{name} at {time}")

    assert expected.height > 6000
    assert pl.concat(frames(live, None, None)).equals(expected)
