"""How a rate moves around its pattern: a wandering level, passing spells, and odd days."""

from roadrisk_models.drift.following import Drift, follow_drift
from roadrisk_models.drift.hypotheses import Movement, hypotheses

__all__ = ["Drift", "Movement", "follow_drift", "hypotheses"]
