"""Did a rate step up or down at a given time, by more than its drift explains?"""

from roadrisk_models.intervention.analysis import (
    Departure,
    RateRatio,
    departure,
    likely_dates,
    made_up_dates,
    plain_ratio,
    rate_ratio,
)
from roadrisk_models.intervention.series import Counts, Series

__all__ = [
    "Counts",
    "Departure",
    "RateRatio",
    "Series",
    "departure",
    "likely_dates",
    "made_up_dates",
    "plain_ratio",
    "rate_ratio",
]
