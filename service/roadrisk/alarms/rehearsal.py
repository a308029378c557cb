"""What a model and its thresholds would have raised over history. Nothing is stored."""

import numpy as np

from roadrisk.alarms.inputs import delays_of, excess_of, incidents_in, neighbours_of
from roadrisk.alarms.rules.playback import Playback
from roadrisk.alarms.thresholds import thresholds
from roadrisk.conditions.history import scenes, traffic_span
from roadrisk.conditions.scene import Scene
from roadrisk.errors import Conflict
from roadrisk.log.events import read_events
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import Risk, predict
from roadrisk.site import Site
from roadrisk_models.arrays import Bools


class Rehearsal:
    """For a caller that makes the predictions anyway: feed them in order, then read `playback`."""

    def __init__(self, site: Site, model: FittedModel) -> None:
        self._site, self._model = site, model
        self.playback = Playback(neighbours_of(site.network()), delays_of(site.settings.alarms))

    def feed(self, scene: Scene, risk: Risk) -> None:
        excess = excess_of(risk, thresholds(self._site, self._model, scene, risk))
        self.playback.feed(scene.times, excess, incidents_in(scene))


def rehearse(site: Site, model: FittedModel, start: int, end: int) -> Playback:
    rehearsal = Rehearsal(site, model)
    for scene in scenes(site, start, end):
        rehearsal.feed(scene, predict(model, scene))
    return rehearsal.playback


def incidents_caught(site: Site, playback: Playback, start: int, end: int) -> Bools:
    """For each verified incident on a section, whether it fell under an alarm."""
    placed = read_events(site, start, end).drop_nulls("section_key")
    sections, times = (np.asarray(placed[name], np.int64) for name in ("section_key", "time"))
    return playback.caught(sections, times)


def with_traffic(site: Site, start: int, end: int) -> tuple[int, int]:
    """The part of a range for which there are conditions, and so anything to rehearse."""
    first, last = traffic_span(site) or (end, start)
    if max(start, first) >= min(end, last):
        raise Conflict("There is no traffic in that range, and alarms need it. Import readings.")
    return max(start, first), min(end, last)
