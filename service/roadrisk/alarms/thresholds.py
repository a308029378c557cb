"""Each section's alarm threshold, and its colour on the map."""

import logging
from functools import lru_cache

import numpy as np
import polars as pl
import sqlalchemy as sa
from numpy.typing import NDArray

from roadrisk.alarms.inputs import excess_of
from roadrisk.conditions.history import scene_at
from roadrisk.conditions.scene import Scene
from roadrisk.errors import NotFound
from roadrisk.kinds import Level
from roadrisk.network.network import Network
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import Risk, predict
from roadrisk.settings.alarms import AlarmsSettings, ThresholdSettings
from roadrisk.site import Site
from roadrisk.store.tables.alarms import alarm_budgets
from roadrisk_models.arrays import Bools, Floats, Ints

# For a model with no traffic history to set its threshold by.
UNBUDGETED_MULTIPLE = 5.0

_RAISED_EXCESS = 0.5
_RAISED_MULTIPLE = 1.25
_SEVERE_EXCESS = 2.0

_log = logging.getLogger(__name__)


def thresholds(site: Site, model: FittedModel | None, scene: Scene, risk: Risk) -> Floats:
    """Thresholds as probabilities, [P, S]; NaN with no model."""
    if model is None:
        return np.full(risk.probability.shape, np.nan)
    with site.db.read() as connection:
        of_model = alarm_budgets.c.model_version == model.version
        probability = connection.scalar(sa.select(alarm_budgets.c.probability).where(of_model))
    least, budgeted = least_thresholds(site.settings.alarms, scene.network, risk)
    sought = UNBUDGETED_MULTIPLE * risk.usual if probability is None else probability
    return np.where(budgeted, np.maximum(least, sought), least)


def least_thresholds(
    settings: AlarmsSettings, network: Network, risk: Risk
) -> tuple[Floats, Bools]:
    """What the config alone sets, [P, S], and the sections [S] where the budget may raise it."""
    probability, multiple = _fixed(settings.thresholds, network)
    budgeted = np.isnan(probability) & np.isnan(multiple)
    by_multiple = np.where(budgeted, settings.least_multiple, multiple) * risk.usual
    return np.minimum(np.fmax(probability, by_multiple), 1.0), budgeted


def threshold_table(site: Site, model: FittedModel) -> pl.DataFrame:
    scene = scene_at(site, site.now())
    risk = predict(model, scene)
    threshold = thresholds(site, model, scene, risk)[0]
    _, budgeted = least_thresholds(site.settings.alarms, scene.network, risk)
    return pl.DataFrame(
        {
            "section_id": scene.network.section_ids,
            "usual": risk.usual[0],
            "threshold": threshold,
            "multiple": threshold / risk.usual[0],
            "set_by": np.where(budgeted, "budget", "config"),
        }
    )


def levels(risk: Risk, thresholds: Floats) -> NDArray[np.int8]:
    """Codes of `Level`, [P, S]. High starts at the threshold."""
    excess = excess_of(risk, thresholds)
    raised = (excess >= _RAISED_EXCESS) & (risk.relative_risk >= _RAISED_MULTIPLE)
    return np.select(
        [np.isnan(excess), excess >= _SEVERE_EXCESS, excess >= 1, raised],
        [level.code for level in (Level.UNKNOWN, Level.SEVERE, Level.HIGH, Level.RAISED)],
        Level.LOW.code,
    ).astype(np.int8)


@lru_cache(maxsize=2)
def _fixed(rules: tuple[ThresholdSettings, ...], network: Network) -> tuple[Floats, Floats]:
    """Each section's fixed probability and multiple, NaN for none. The narrowest rule wins."""
    probability, multiple = np.full((2, len(network)), np.nan)
    for rule in sorted(rules, key=lambda it: (bool(it.section), bool(it.direction), bool(it.road))):
        keys: Ints = np.arange(len(network))
        try:
            if rule.section is not None:
                keys = np.array([network.key_of(rule.section)])
            elif rule.road is not None:
                keys = network.keys_on(rule.road, rule.direction)
        except NotFound as error:
            # One misspelt place must not stop the alarms everywhere else.
            _log.warning("A rule in [[alarms.thresholds]] is not used. %s", error)
            continue
        probability[keys], multiple[keys] = rule.probability or np.nan, rule.multiple or np.nan
    return probability, multiple
