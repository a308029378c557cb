"""Fit the multiproportional model on the sample."""

from collections.abc import Mapping

import numpy as np

from roadrisk.refit.planning import Planner
from roadrisk.risk.fitted import PERIOD_H, Factor, Proportions
from roadrisk.risk.recipe import Shape
from roadrisk_models.arrays import Bools
from roadrisk_models.multiproportional import fit_multiproportional


def fit_proportions(planner: Planner, shapes: Mapping[str, Shape], rows: Bools) -> Proportions:
    sample, shrink = planner.sample, planner.settings.shrink
    inputs, counts = sample.inputs.rows(np.flatnonzero(rows)), sample.counts[rows].astype(float)
    classes = {name: planner.classes(name, shape) for name, shape in shapes.items()}
    codes = np.array([each.codes(inputs[name]) for name, each in classes.items()], np.intp)
    periods = np.where(counts > 0, 1.0, 1.0 / sample.quiet_share)
    fit = fit_multiproportional(
        codes.reshape(len(classes), len(counts)).T,
        counts,
        np.exp(inputs["log_length"]) * PERIOD_H * periods,
        [each.size for each in classes.values()],
        strength=None if shrink else 0.0,
        tolerance=1e-4 if shrink else 1e-9,
        max_sweeps=100 if shrink else 2000,
    )
    factors = tuple(
        Factor(
            variable=name,
            classes=each,
            coefficients=fit.coefficients[place],
            incidents=np.bincount(codes[place] + 1, counts, each.size + 1)[1:].astype(float),
            strength=fit.strengths[place],
        )
        for place, (name, each) in enumerate(classes.items())
    )
    return Proportions(rate_per_km_h=fit.rate, factors=factors)
