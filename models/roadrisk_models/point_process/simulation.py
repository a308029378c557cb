"""Event times by time change: a unit-rate process, mapped through the cumulated intensity."""

import numpy as np

from roadrisk_models.arrays import Floats


def simulate_times(edges: Floats, expected: Floats, rng: np.random.Generator) -> Floats:
    """Sorted times of a Poisson process with `expected[i]` events between edges i and i + 1."""
    cumulated = np.concatenate([[0.0], np.cumsum(expected)])
    rescaled = np.sort(rng.uniform(0, cumulated[-1], rng.poisson(cumulated[-1])))
    return np.interp(rescaled, cumulated, edges)
