"""Each section's usual probability, which its relative risk is measured against."""

import numpy as np
from scipy.special import expit

from roadrisk.conditions.scene import Scene
from roadrisk.refit.sampling import Sample
from roadrisk.risk.history import History
from roadrisk.risk.inputs import scene_inputs
from roadrisk.risk.terms import Predictor
from roadrisk.times import DAY_S, HOUR_S
from roadrisk_models.arrays import Floats


def usual_per_km(history: History, sample: Sample, baseline: Predictor) -> Floats:
    """Each section's mean over a week without holidays, at the level of the fitted periods."""
    times = np.arange(history.end - 7 * DAY_S, history.end, HOUR_S)
    week = Scene(history.site.network(), history.site.zone, times, {})
    inputs = scene_inputs(sample.vocabulary, week, slice(history.sections))
    usual = expit(baseline.log_odds(inputs)).mean(axis=0)
    usual *= np.count_nonzero(sample.counts) / (usual @ sample.section_periods)
    per_km = usual / np.exp(inputs["log_length"][0])
    return np.append(per_km, per_km.mean())
