"""What traffic is still worth when it is some minutes old.

A model that was fitted on fresh traffic trusts old traffic too much. To measure the information
and not that trust, traffic's part of the log odds is scaled, and the overall level set free.
"""

import numpy as np

from roadrisk.evaluation.days import Resampling
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.skill import Tally

LAGS_MIN = (0, 5, 10, 15)
_SCALES = np.array([0.0, 0.1, 0.25, 0.5, 0.75, 1.0])


class AgedTally:
    def __init__(self, days: int, bins: int) -> None:
        self.unscaled = Tally(days, bins)
        self._excess_at_incidents = np.zeros(days)
        self._expected = np.zeros((days, len(_SCALES)))

    def add(self, day: int, probability: Floats, without_traffic: Floats, happened: Bools) -> None:
        self.unscaled.add(day, probability, happened)
        excess = np.log(probability / without_traffic)
        self._excess_at_incidents[day] += excess[happened].sum()
        self._expected[day] += [without_traffic @ np.exp(scale * excess) for scale in _SCALES]

    def traffic_bits(self, resampling: Resampling) -> Floats:
        """Under each resample, at the scale that suits the days as they were."""
        weights = resampling.weights
        incidents, expected = weights @ self.unscaled.events.sum(axis=1), weights @ self._expected
        with np.errstate(invalid="ignore", divide="ignore"):
            mean_excess = weights @ self._excess_at_incidents / incidents
            gains = np.outer(mean_excess, _SCALES[1:]) - np.log(expected[:, 1:] / expected[:, :1])
        return gains[:, np.argmax(gains[0])] / np.log(2)
