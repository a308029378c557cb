"""Counts per site: safety performance functions, their intervals and empirical Bayes."""

from roadrisk_models.choices import CountFamily
from roadrisk_models.counts.checks import Cure, cure, overdispersion_test
from roadrisk_models.counts.empirical_bayes import (
    BeforeAfter,
    SiteEstimate,
    before_after,
    empirical_bayes,
)
from roadrisk_models.counts.fitting import CountFit, fit_counts
from roadrisk_models.counts.intervals import Intervals, intervals

__all__ = [
    "BeforeAfter",
    "CountFamily",
    "CountFit",
    "Cure",
    "Intervals",
    "SiteEstimate",
    "before_after",
    "cure",
    "empirical_bayes",
    "fit_counts",
    "intervals",
    "overdispersion_test",
]
