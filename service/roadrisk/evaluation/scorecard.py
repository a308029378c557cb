"""Stream test periods through one or more models, and keep the sums that scores are made from."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from roadrisk.alarms.rehearsal import Rehearsal
from roadrisk.conditions.scene import Scene
from roadrisk.evaluation.ageing import LAGS_MIN, AgedTally
from roadrisk.evaluation.days import Days
from roadrisk.kinds import ModelKind, Status
from roadrisk.refit.incident_types import with_common_types
from roadrisk.risk.fitted import HORIZONS_MIN, FittedModel
from roadrisk.risk.history import History
from roadrisk.risk.horizons import horizon_probabilities, lasting_log_odds, periods_in
from roadrisk.risk.inputs import Inputs, scene_inputs
from roadrisk.risk.predicting import Risk, risk_of
from roadrisk.times import PERIOD_S
from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.skill import Tally

# Bins are 1 % wide in probability for the whole, and 5 % for each of its many parts.
_FINE_BINS, _COARSE_BINS = 1800, 360
_MOST_ROADS, _OTHER_ROADS = 20, "other roads"


class Pair(NamedTuple):
    model: Tally
    baseline: Tally


@dataclass(frozen=True)
class Outcomes:
    """Of one scene: where an incident followed, and which periods count; [moments, sections]."""

    days: Days
    times: Ints
    happened: Bools
    scored: Bools

    @classmethod
    def of(cls, history: History, days: Days, scene: Scene) -> "Outcomes":
        happened = history.counts(int(scene.times[0]), len(scene.times)) > 0
        return cls(days, scene.times, happened, history.covered(scene.times))

    def where(self, part: Bools) -> "Outcomes":
        return replace(self, scored=self.scored & part)

    def add_to(self, tally: Tally | AgedTally, *probabilities: Floats) -> None:
        for day, rows in self.days.split(self.times):
            scored = self.scored[rows]
            columns: list[Any] = [
                values[rows][scored] for values in (*probabilities, self.happened)
            ]
            tally.add(day, *columns)

    def add_pair(self, pair: Pair, probability: Floats, baseline: Floats) -> None:
        self.add_to(pair.model, probability)
        self.add_to(pair.baseline, baseline)


class Scorecard:
    def __init__(self, history: History) -> None:
        self.history = history
        self.days = days = Days(history.start, history.end, history.site.zone)

        def parts() -> defaultdict[str, Pair]:
            return defaultdict(lambda: Pair(*(Tally(len(days), _COARSE_BINS) for _ in range(2))))

        self.whole = Pair(Tally(len(days), _FINE_BINS), Tally(len(days), _FINE_BINS))
        self.without_traffic = Tally(len(days), _FINE_BINS)
        self.multiproportional = Tally(len(days), _FINE_BINS)
        self.aged = {minutes: AgedTally(len(days), _FINE_BINS) for minutes in LAGS_MIN}
        self.by_type, self.by_road = parts(), parts()
        self.by_status, self.by_horizon = parts(), parts()
        # Periods of each day in which any traffic was known, and so alarms were possible.
        self.watched = np.zeros(len(days))
        self._roads = _main_roads(history)

    def score(
        self, model: FittedModel, start: int, end: int, rehearsal: Rehearsal | None = None
    ) -> None:
        """Add the periods from `start` up to `end`, as this model predicts them."""
        history = self.history.between(start, end)
        typed = replace(history, incidents=with_common_types(history.incidents, model.types.names))
        for minutes, aged in self.aged.items():
            if minutes and model.live is None:
                break
            for scene in history.scenes(minutes * 60):
                inputs = scene_inputs(model.vocabulary, scene, slice(history.sections))
                outcomes = Outcomes.of(history, self.days, scene)
                risk, blind = risk_of(model, inputs), expit(model.fallback.log_odds(inputs))
                outcomes.add_to(aged, risk.probability, blind)
                if minutes == 0:
                    outcomes.add_to(self.without_traffic, blind)
                    self._add_fresh(model, typed, inputs, risk, outcomes)
                    if rehearsal:
                        rehearsal.feed(scene, risk)

    def _add_fresh(
        self, model: FittedModel, history: History, inputs: Inputs, risk: Risk, outcomes: Outcomes
    ) -> None:
        probability, baseline = risk.probability, expit(model.baseline.log_odds(inputs))
        first, periods = int(outcomes.times[0]), len(outcomes.times)
        outcomes.add_pair(self.whole, probability, baseline)
        classed = risk_of(model, inputs, ModelKind.MULTIPROPORTIONAL)
        outcomes.add_to(self.multiproportional, classed.probability)

        live = risk.status == Status.LIVE.code
        np.add.at(self.watched, self.days.of(outcomes.times), live.any(axis=1))
        for status, part in ((Status.LIVE, live), (Status.FALLBACK, ~live)):
            outcomes.where(part).add_pair(self.by_status[status], probability, baseline)
        for road in np.unique(self._roads).tolist():
            outcomes.where(self._roads == road).add_pair(self.by_road[road], probability, baseline)

        shares = model.types.shares(inputs)
        for place, name in enumerate(model.types.names):
            overall = model.types.incidents[place] / sum(model.types.incidents)
            replace(outcomes, happened=history.counts(first, periods, name) > 0).add_pair(
                self.by_type[name], probability * shares[..., place], baseline * overall
            )

        waits = history.waits(first, periods, periods_in(HORIZONS_MIN[-1]))
        for minutes, within in horizon_probabilities(model, inputs).items():
            followed = history.covered(outcomes.times + minutes * 60 - PERIOD_S)
            plain = expit(lasting_log_odds(model.baseline, inputs, np.zeros(1), 0, minutes))
            ahead = replace(outcomes, happened=waits < periods_in(minutes)).where(followed)
            ahead.add_pair(self.by_horizon[f"{minutes} min"], within, plain)


def _main_roads(history: History) -> np.ndarray:
    """Each section's road; the shortest of many roads share one name."""
    network = history.site.network()
    roads = network.sections["road"].to_numpy()[: history.sections]
    names, places = np.unique(roads, return_inverse=True)
    lengths_km = np.bincount(places, network.length_km[: history.sections])
    longest = names[np.argsort(-lengths_km, kind="stable")[:_MOST_ROADS]]
    return np.where(np.isin(roads, longest), roads, _OTHER_ROADS)
