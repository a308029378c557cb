"""From the variables file to terms: each variable's coding, and the size of effect to expect."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadrisk.conditions.variables import Source
from roadrisk.refit.choosing import CYCLE_HOURS
from roadrisk.refit.sampling import Sample
from roadrisk.risk.recipe import Form, LogisticVariables, Shape
from roadrisk.risk.terms import Term
from roadrisk.settings.models import ModelsSettings, Pooling
from roadrisk_models.arrays import Floats
from roadrisk_models.codings import Classes, Coding, Curve, Cycle, Line
from roadrisk_models.pooling import Prior

# The order of each kind of effect, in log odds. The data choose the shrinkage; these only guide
# that choice where there are few incidents.
_LINE, _CURVE, _CLASSES, _CYCLE, _INTERACTION = 0.15, 0.5, 0.5, 0.8, 0.3
_SECTION_LEVEL, _SECTION_PEAKS = 1.0, 0.25
_FLAT = 1000.0

_DAILY_HARMONICS = 10
_DRIFT_KNOT_DAYS = 21
_MOST_RAMPS = 18
# Beyond this, sections get simpler peaks, which keeps the model's document to a few megabytes.
_MANY_SECTIONS = 1000
# Sharper peaks are worth their cost only from here on.
_MANY_INCIDENTS = 3000


class Planned(NamedTuple):
    term: Term
    prior: Prior


def _planned(scale: float, *parts: tuple[str, Coding], fixed: bool = False) -> Planned:
    term = Term(variables=tuple(p[0] for p in parts), codings=tuple(p[1] for p in parts))
    return Planned(term, Prior(term.size, scale, fixed))


@dataclass(frozen=True)
class Planner:
    sample: Sample
    settings: ModelsSettings

    def network_terms(self, wanted: LogisticVariables, left_out: Collection[str]) -> list[Planned]:
        """The level first, and terms with traffic last."""
        shapes = {name: s for name, s in wanted.variables.items() if name not in left_out}
        plan = [each for name, shape in shapes.items() for each in self.main_terms(name, shape)]
        for names in wanted.interactions:
            if all(self._is_sampled(name) and name not in left_out for name in names):
                plan.append(self.interaction(names, shapes))
        if not self.settings.shrink:
            plan = [Planned(term, Prior(term.size, _FLAT, fixed=True)) for term, _ in plan]
        plan.sort(key=lambda each: Source.TRAFFIC in self.sources(each.term))
        return [_planned(_FLAT, fixed=True), *plan]

    def section_terms(self, network_terms: Sequence[Planned]) -> list[Planned]:
        """The terms that each section has for itself, beside these of the network."""
        if self.settings.pooling is Pooling.AGGREGATED:
            return []
        alone = self.settings.pooling is Pooling.PER_SECTION
        plan = [_planned(_SECTION_LEVEL * (2 if alone else 1), fixed=alone)]
        if self.settings.section_peaks:
            plan += self._peaks(fixed=alone)
        if alone:
            plan += [
                _planned(2 * _LINE, (term.variables[0], term.codings[0]), fixed=True)
                for term, _ in network_terms
                if [coding.kind for coding in term.codings] == ["line"]
                and Source.PLACE not in self.sources(term)
            ]
        return plan

    def simple_terms(self, names: Collection[str]) -> list[Term]:
        """The level and one plain term for each variable, for models with less data to go by."""
        codings = {name: self._plain(name, harmonics=2) for name in names if self._is_sampled(name)}
        return [Term(), *(Term(variables=(n,), codings=(c,)) for n, c in codings.items())]

    def sources(self, term: Term) -> set[Source]:
        return {self.sample.vocabulary.variables[name].source for name in term.variables}

    def main_terms(self, name: str, shape: Shape) -> list[Planned]:
        if not self._is_sampled(name):
            return []
        values = self._values(name)
        if isinstance(shape, tuple) or shape is Form.CLASSES:
            return [_planned(_CLASSES, (name, self.classes(name, shape)))]
        if shape is Form.CYCLE:
            harmonics = _DAILY_HARMONICS * (1 if name == "hour" else 3)
            return [_planned(_CYCLE, (name, Cycle(CYCLE_HOURS[name], harmonics)))]
        if name == "date" and shape is Form.CURVE:
            # No line beneath this curve: a trend drawn on into the future overshoots.
            ramps = min(int(np.ptp(values) / _DRIFT_KNOT_DAYS), 2 * _MOST_RAMPS)
            if ramps < 2:
                return []
            knots = np.linspace(values.min(), values.max(), ramps + 1)
            return [_planned(_CURVE, (name, Curve.through(values, knots)))]
        line = _planned(_LINE, (name, Line.of(values, trimmed=self.settings.shrink)))
        if shape is Form.LINE or np.nanmin(values) == np.nanmax(values):
            return [line]
        at_incidents = values[self.sample.counts[self.sample.main] > 0]
        ramps = int(np.clip(np.sqrt(len(at_incidents)) / 2, 6, _MOST_RAMPS))
        curve = _planned(_CURVE, (name, Curve.of(values, at_incidents, ramps)))
        return [line, curve] if self.settings.shrink else [curve]

    def classes(self, name: str, shape: Shape) -> Classes:
        labels = self.sample.vocabulary.variables[name].classes or ()
        bounds = shape if isinstance(shape, tuple) else tuple(np.arange(len(labels) - 1) + 0.5)
        return Classes.of(self._values(name), tuple(map(float, bounds)))

    def interaction(self, names: Sequence[str], shapes: Mapping[str, Shape]) -> Planned:
        meanings = self.sample.vocabulary.variables
        harmonics = 6 if max(len(meanings[name].classes or ()) for name in names) <= 2 else 3

        def coding(name: str) -> Coding:
            shape = shapes.get(name)
            if isinstance(shape, tuple):
                return self.classes(name, shape)
            return self._plain(name, harmonics)

        parts = [(name, coding(name)) for name in names]
        lines = sum(isinstance(each, Line) for _, each in parts)
        return _planned(_INTERACTION / 2**lines, *parts)

    def _plain(self, name: str, harmonics: int) -> Coding:
        labels = self.sample.vocabulary.variables[name].classes
        if labels is not None and len(labels) == 2:
            return self._switch(name)
        if labels is not None:
            return self.classes(name, Form.CLASSES)
        if name in CYCLE_HOURS:
            return Cycle(CYCLE_HOURS[name], harmonics)
        return Line.of(self._values(name), trimmed=self.settings.shrink)

    def _switch(self, name: str) -> Line:
        """A factor of two classes, in one column."""
        return Line(0.0, 1.0, float(np.nanmean(self._values(name))), 1.0)

    def _peaks(self, *, fixed: bool) -> list[Planned]:
        if len(self.sample.road_order) > _MANY_SECTIONS:
            return [_planned(_SECTION_PEAKS, ("hour", Cycle(24.0, 2)), fixed=fixed)]
        rest_day = ("rest_day", self._switch("rest_day"))
        daily, on_days_off = (8, 5) if self.sample.counts.sum() >= _MANY_INCIDENTS else (4, 2)
        return [
            _planned(_SECTION_PEAKS, ("hour", Cycle(24.0, daily)), fixed=fixed),
            _planned(_SECTION_PEAKS, rest_day, fixed=fixed),
            _planned(_SECTION_PEAKS, rest_day, ("hour", Cycle(24.0, on_days_off)), fixed=fixed),
        ]

    def _is_sampled(self, name: str) -> bool:
        return not np.isnan(self._values(name)).all()

    def _values(self, name: str) -> Floats:
        return self.sample.inputs[name][self.sample.main]
