"""Long-term forecasts: the point process on a calendar, its drift, and its places and types."""

from roadrisk_models.long_term.bounds import count_bounds, envelope
from roadrisk_models.long_term.breakdown import Breakdown, Layout, fit_breakdown
from roadrisk_models.long_term.outlook import Outlook, Stretch
from roadrisk_models.long_term.rhythm import DailyLog, Rhythm, fit_rhythm
from roadrisk_models.long_term.silences import Silence, find_silences

__all__ = [
    "Breakdown",
    "DailyLog",
    "Layout",
    "Outlook",
    "Rhythm",
    "Silence",
    "Stretch",
    "count_bounds",
    "envelope",
    "find_silences",
    "fit_breakdown",
    "fit_rhythm",
]
