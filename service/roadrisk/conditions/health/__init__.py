"""Detector health: which readings to trust, and why a lane is left out."""

from roadrisk.conditions.health.judge import Judge
from roadrisk.conditions.health.state import HealthState

__all__ = ["HealthState", "Judge"]
