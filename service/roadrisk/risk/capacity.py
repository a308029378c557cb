"""The capacity that an incident takes away, and for how long."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from roadrisk.network.network import LANE_CAPACITY_VPH
from roadrisk.risk.stored import Array, Stored
from roadrisk_models.arrays import Bools, Floats

CRASH = "crash"
_USUAL_LANES = 3
_MOST_BLOCKED = 3
_LONGEST_MIN = 24 * 60
# How many incidents' worth of weight the wider figure has beside a type's own.
_PRIOR_INCIDENTS = 5

# The share of capacity left, for 1 to 8 lanes: under a breakdown on the shoulder, a crash on the
# shoulder, and one, two or three lanes blocked. From the Highway Capacity Manual 2010, as given in
# FHWA-HOP-13-042; it starts at two lanes, whose shoulder figures serve for one.
_LEFT = np.array(
    [
        [0.95, 0.95, 0.99, 0.99, 0.99, 0.99, 0.99, 0.99],
        [0.81, 0.81, 0.83, 0.85, 0.87, 0.89, 0.91, 0.93],
        [0.00, 0.35, 0.49, 0.58, 0.65, 0.71, 0.75, 0.78],
        [0.00, 0.00, 0.17, 0.25, 0.40, 0.50, 0.57, 0.63],
        [0.00, 0.00, 0.00, 0.13, 0.20, 0.26, 0.36, 0.41],
    ]
)


def share_lost(lanes: Floats, lanes_blocked: Floats, is_crash: Bools) -> Floats:
    """The share of a section's capacity that incidents take; the arguments broadcast.

    Where unknown (NaN), a section has three lanes, a crash blocks one and anything else none.
    """
    lanes = np.where(np.isnan(lanes), _USUAL_LANES, lanes)
    blocked = np.where(np.isnan(lanes_blocked), is_crash, lanes_blocked)
    row = np.where(blocked > 0, 1 + np.minimum(blocked, _MOST_BLOCKED), is_crash)
    left = _LEFT[row.astype(np.intp), np.clip(lanes, 1, _LEFT.shape[1]).astype(np.intp) - 1]
    # Beyond the table, each lane still open keeps what it does with three blocked.
    open_share = np.clip((lanes - blocked) / np.maximum(lanes - _MOST_BLOCKED, 1), 0, 1)
    return 1.0 - left * np.where(blocked > _MOST_BLOCKED, open_share, 1.0)


def vehicles_lost(capacity_vph: Floats, lost_min: Floats) -> Floats:
    """The vehicles that the whole capacity would have let pass in `lost_min`."""
    return np.nan_to_num(capacity_vph, nan=_USUAL_LANES * LANE_CAPACITY_VPH) * lost_min / 60


class Blockage(Stored):
    """For each type of incident, by lanes blocked (0, 1, 2, 3 or more): how often, and how long."""

    shares: Array  # [types, 4]
    durations_min: Array  # [types, 4]
    is_crash: tuple[bool, ...]
    lanes_from_log: bool
    durations_from_log: bool

    @classmethod
    def of(cls, incidents: pl.DataFrame, types: Sequence[str], default_min: float) -> "Blockage":
        blocked = incidents["lanes_blocked"].cast(pl.Float64).clip(0, _MOST_BLOCKED).to_numpy()
        minutes = incidents["duration_min"].clip(0, _LONGEST_MIN).to_numpy()
        timed = ~np.isnan(minutes)

        def mean_minutes(rows: Bools, wider: float) -> float:
            total = minutes[rows & timed].sum() + _PRIOR_INCIDENTS * wider
            return float(total / ((rows & timed).sum() + _PRIOR_INCIDENTS))

        overall = mean_minutes(timed, default_min)
        shares, durations = [], []
        for name in types:
            own = (incidents["type"] == name).to_numpy()
            by_lanes = [own & (blocked == lanes) for lanes in range(_MOST_BLOCKED + 1)]
            counts = np.sum(by_lanes, axis=1)
            counts[int(name == CRASH)] += _PRIOR_INCIDENTS
            shares.append(counts / counts.sum())
            durations.append([mean_minutes(rows, mean_minutes(own, overall)) for rows in by_lanes])
        return cls(
            shares=np.array(shares),
            durations_min=np.array(durations),
            is_crash=tuple(name == CRASH for name in types),
            lanes_from_log=bool((~np.isnan(blocked)).sum() >= _PRIOR_INCIDENTS),
            durations_from_log=bool(timed.sum() >= _PRIOR_INCIDENTS),
        )

    def given_incident(self, lanes: Floats, type_shares: Floats) -> tuple[Floats, Floats]:
        """Mean minutes that an incident lasts, and mean minutes' worth of the whole capacity lost.

        `lanes` are [...] and `type_shares` [..., types].
        """
        lost = share_lost(
            lanes[..., None, None], np.arange(_MOST_BLOCKED + 1.0), np.array(self.is_crash)[:, None]
        )
        minutes = self.shares * self.durations_min
        return type_shares @ minutes.sum(axis=1), (type_shares * (lost * minutes).sum(-1)).sum(-1)
