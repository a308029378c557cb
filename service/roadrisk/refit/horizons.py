"""Calibrate the horizons beyond 5 minutes."""

from itertools import pairwise

import numpy as np

from roadrisk.refit.logistic import Predictors
from roadrisk.refit.sampling import Sample
from roadrisk.risk.fitted import HORIZONS_MIN, Correction, Horizon
from roadrisk.risk.horizons import lasting_log_odds, periods_in
from roadrisk.risk.terms import Predictor
from roadrisk_models.arrays import Bools
from roadrisk_models.glm import LOGISTIC, fit_glm

# Precisions of a horizon's shift and fading; they matter only where there are few incidents.
_HORIZON_PENALTY = np.array([1.0, 10.0])


def fit_horizons(sample: Sample, predictors: Predictors) -> tuple[Horizon, ...]:
    """Calibrate the minutes that each horizon adds, on the periods with no incident until then."""
    baseline = predictors.place_and_time or predictors.fallback

    def corrections(predictor: Predictor | None, rows: Bools) -> list[Correction]:
        if predictor is None or not rows.any():
            return [Correction() for _ in HORIZONS_MIN[1:]]
        inputs, waits = sample.inputs.rows(np.flatnonzero(rows)), sample.waits[rows]
        excess = predictor.log_odds(inputs) - baseline.log_odds(inputs)
        found = []
        for from_min, to_min in pairwise(HORIZONS_MIN):
            shift, fading = fit_glm(
                np.column_stack([np.ones(len(excess)), excess]),
                (waits < periods_in(to_min)).astype(float),
                LOGISTIC,
                offset=lasting_log_odds(baseline, inputs, excess, from_min, to_min),
                weights=sample.weights[rows] * (waits >= periods_in(from_min)),
                penalty=_HORIZON_PENALTY,
                start=np.zeros(2),
                tolerance=1e-4,
            ).coefficients
            found.append(Correction(shift=shift, fading=fading))
        return found

    live = corrections(predictors.live, sample.followed & sample.inputs.live)
    fallback = corrections(predictors.fallback, sample.followed)
    return tuple(
        Horizon(minutes=minutes, live=with_traffic, fallback=without)
        for minutes, with_traffic, without in zip(HORIZONS_MIN[1:], live, fallback, strict=True)
    )
