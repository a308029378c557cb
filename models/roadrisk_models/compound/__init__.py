"""Volf's compound process: events that each carry a size, and the days that stand out."""

from roadrisk_models.compound.cox import CoxFit, Ties, arjas_curve, fit_cox
from roadrisk_models.compound.lines import count_crossing, count_intercept, total_intercept
from roadrisk_models.compound.sizes import SizeLaw, fit_sizes
from roadrisk_models.compound.smoothing import daily_rate, kernel_hazard, nelson_aalen
from roadrisk_models.compound.totals import total_bounds
from roadrisk_models.compound.unusual import DayVerdict, OrdinaryDays

__all__ = [
    "CoxFit",
    "DayVerdict",
    "OrdinaryDays",
    "SizeLaw",
    "Ties",
    "arjas_curve",
    "count_crossing",
    "count_intercept",
    "daily_rate",
    "fit_cox",
    "fit_sizes",
    "kernel_hazard",
    "nelson_aalen",
    "total_bounds",
    "total_intercept",
]
