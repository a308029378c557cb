"""From the site's settings, network and predictions to what the rules take."""

import numpy as np

from roadrisk.alarms.rules.grouping import Neighbours
from roadrisk.alarms.rules.timing import Delays
from roadrisk.conditions.scene import Scene
from roadrisk.kinds import Status
from roadrisk.network.network import Network
from roadrisk.risk.predicting import Risk
from roadrisk.settings.alarms import AlarmsSettings
from roadrisk_models.arrays import Bools, Floats


def delays_of(settings: AlarmsSettings) -> Delays:
    return Delays(settings.hold_s, settings.clear_s, settings.clear_ratio)


def neighbours_of(network: Network) -> Neighbours:
    return Neighbours(network.ahead, network.behind)


def live_probability(risk: Risk) -> Floats:
    """NaN where a probability does not rest on traffic: such a one neither raises nor clears."""
    return np.where(risk.status == Status.LIVE.code, risk.probability, np.nan)


def excess_of(risk: Risk, thresholds: Floats) -> Floats:
    return live_probability(risk) / thresholds


def incidents_in(scene: Scene) -> Bools:
    return scene.value("incident_here") > 0
