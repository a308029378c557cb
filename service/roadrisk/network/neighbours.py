"""Which section follows which, from their kilometres alone."""

import numpy as np

from roadrisk_models.arrays import Floats, Ints

NONE = -1

# Across a longer gap, traffic on one section says little about the next.
_MAX_GAP_KM = 1.0


def next_ahead(carriageway: Ints, start_km: Floats, end_km: Floats) -> Ints:
    """For each section, the key of the one that traffic enters next, or `NONE`."""
    heading = np.where(end_km >= start_km, 1, -1)
    order = np.lexsort((start_km * heading, heading, carriageway))
    this, following = order[:-1], order[1:]
    joined = (
        (carriageway[this] == carriageway[following])
        & (heading[this] == heading[following])
        & ((start_km[following] - end_km[this]) * heading[this] <= _MAX_GAP_KM)
    )
    ahead = np.full(len(order), NONE)
    ahead[this[joined]] = following[joined]
    return ahead


def of_neighbour(values: Floats, neighbour: Ints) -> Floats:
    """Each section's neighbour's value along the last axis; NaN where it has no neighbour."""
    return np.where(neighbour == NONE, np.nan, values[..., neighbour])
