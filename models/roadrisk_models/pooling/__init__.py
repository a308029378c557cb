"""Partly pooled regression: network terms, and section terms shrunk as far as the data say."""

from roadrisk_models.pooling.fitting import PooledFit, SectionColumns, fit_pooled
from roadrisk_models.pooling.priors import Prior

__all__ = ["PooledFit", "Prior", "SectionColumns", "fit_pooled"]
