"""Nothing that happens later may change a prediction: from raw 30-second lanes to probabilities."""

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

from roadrisk.kinds import Kind, ModelKind
from roadrisk.refit.fitting import fit_site
from roadrisk.risk.tables import prediction_frames
from roadrisk.store.tables.measures import measures
from roadrisk.times import CYCLE_S, DAY_S, HOUR_S, PERIOD_S
from tests.fixtures.known_law import END, load_frame, write_variables
from tests.fixtures.sites import lay_road

START = END - 2 * DAY_S
FIT_UNTIL = START + 30 * HOUR_S
CUT = FIT_UNTIL + 4 * HOUR_S + 7 * PERIOD_S
USED = {
    **dict.fromkeys(("speed_kmh", "speed_change_kmh", "speed_vs_usual_kmh"), "line"),
    **dict.fromkeys(("volume_vph", "speed_drop_ahead_kmh", "lane_speed_gap_kmh"), "line"),
    **dict.fromkeys(("weather", "closure", "incident_ahead", "measure_patrol"), "classes"),
}


def happenings():
    """Simulated rows of every kind. Each kind has one at the very second of `CUT`."""
    random = np.random.default_rng(0)
    detectors = pl.DataFrame({"detector_id": [f"S{k}-{lane}" for k in range(3) for lane in (1, 2)]})
    readings = pl.DataFrame({"time": np.arange(START, END, CYCLE_S)}).join(detectors, how="cross")
    # Only what follows the cut shows that this lane has stuck.
    stuck = (pl.col("detector_id") == "S0-1") & (pl.col("time") >= CUT - 2 * CYCLE_S)
    ranges = {"count": (4, 14), "speed_kmh": (70, 120), "occupancy_pct": (4, 14)}
    readings = readings.with_columns(
        pl.when(stuck).then(low).otherwise(random.integers(low, high, readings.height)).alias(name)
        for name, (low, high) in ranges.items()
    )

    def on_sections(id_column, every_s, lasting_s):
        times = CUT + every_s * np.arange((START - CUT) // every_s + 1, (END - CUT) // every_s)
        keys = np.where(times == CUT, 2, random.integers(0, 3, len(times)))
        return pl.DataFrame({"time": times, "key": keys}).select(
            "time",
            pl.col("time").cast(pl.String).alias(id_column),
            section_id=pl.format("S{}", "key"),
            end_time=pl.from_epoch(pl.col("time") + lasting_s).dt.replace_time_zone("UTC"),
        )

    hours = np.arange(CUT - 34 * HOUR_S, END, HOUR_S)
    skies = np.where((hours - CUT) // HOUR_S % 3, "good", "rain")
    return {
        Kind.READINGS: readings,
        Kind.WEATHER: pl.DataFrame({"time": hours, "condition": skies}),
        Kind.INCIDENTS: on_sections("incident_id", 5 * PERIOD_S, 2 * PERIOD_S),
        Kind.CLOSURES: on_sections("closure_id", 3 * HOUR_S, HOUR_S),
    }


def predictions_from_what_came_before(make_site, end):
    site = make_site()
    lay_road(site)
    shapes = "".join(f'{name} = "{shape}"\n' for name, shape in USED.items())
    write_variables(site, f"[logistic.variables]\n{shapes}")
    for kind, rows in happenings().items():
        load_frame(site, kind, rows.filter(pl.col("time") < end))
    patrols = [
        {"kind": "patrol", "section_key": 1, "start_time": time, "end_time": time + HOUR_S}
        for time in range(CUT - 30 * HOUR_S, end, 5 * HOUR_S)
    ]
    with site.db.write("test") as connection:
        connection.execute(measures.insert(), patrols)
    model, _ = fit_site(site, FIT_UNTIL)
    assert set(model.variables_used()) == set(USED)
    span = START, CUT + 2 * PERIOD_S
    frames = [
        frame
        for kind in ModelKind
        for frame in prediction_frames(site, model, *span, kind, details=True)
    ]
    return pl.concat(frames)


def test_deleting_everything_from_a_time_on_changes_no_prediction_up_to_it(make_site):
    whole, cut = (predictions_from_what_came_before(make_site, end) for end in (END, CUT))
    up_to_it = pl.col("time").dt.epoch("s") <= CUT
    assert whole.filter(up_to_it)["status"].tail(3).to_list() == ["live"] * 3
    assert_frame_equal(cut.filter(up_to_it), whole.filter(up_to_it), check_exact=True)
    assert (cut.filter(~up_to_it)["probability"] != whole.filter(~up_to_it)["probability"]).all()
