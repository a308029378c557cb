"""Capacity lost to an incident."""

import numpy as np
import polars as pl
import pytest

from roadrisk.risk.capacity import Blockage, share_lost


def test_the_defaults_are_the_highway_capacity_manuals(shared):
    cases = {
        "shoulder_disablement": (0, False),
        "shoulder_accident": (0, True),
        "one_blocked": (1, True),
        "two_blocked": (2, False),
        "three_blocked": (3, True),
    }
    table = pl.read_csv(shared("data/reference/capacity-remaining.csv"))
    for column, (blocked, crash) in cases.items():
        lost = share_lost(table["lanes"].to_numpy() * 1.0, np.array(blocked * 1.0), np.array(crash))
        np.testing.assert_allclose(1 - lost, table[column].fill_null(0), atol=1e-12)


@pytest.mark.parametrize(
    ("lanes", "blocked", "crash", "lost"),
    [
        (np.nan, np.nan, True, 0.51),
        (3, np.nan, False, 0.01),
        (1, 1, True, 1),
        (5, 4, True, 0.9),
        (5, 9, True, 1),
    ],
)
def test_what_is_unknown_or_beyond_the_table_has_a_stated_rule(lanes, blocked, crash, lost):
    assert share_lost(*map(np.array, (lanes * 1.0, blocked * 1.0, crash))) == pytest.approx(lost)


def test_a_log_without_sizes_falls_back_on_the_defaults():
    log = pl.DataFrame({"type": ["crash"] * 50}).with_columns(
        lanes_blocked=pl.lit(None, pl.Int64), duration_min=pl.lit(None, pl.Float64)
    )
    blockage = Blockage.of(log, ["crash"], default_min=30)
    assert not blockage.lanes_from_log and not blockage.durations_from_log
    assert blockage.given_incident(np.array(4.0), np.ones(1)) == pytest.approx((30, 30 * 0.42))
