"""The schema, one module for each area. Importing this package fills `metadata` with all of it."""

from roadrisk.store.tables import (
    access,
    alarms,
    forecasts,
    live,
    log,
    measures,
    models,
    safety,
    site,
    sources,
    traffic,
)
from roadrisk.store.tables.base import metadata

__all__ = [
    "access",
    "alarms",
    "forecasts",
    "live",
    "log",
    "measures",
    "metadata",
    "models",
    "safety",
    "site",
    "sources",
    "traffic",
]
