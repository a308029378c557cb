"""A model's view of some section-periods, alike for a scene and for a fitting sample.

Arrays keep their smallest shape and broadcast: [moments, 1] for the hour, [1, sections] for lanes.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from roadrisk.conditions.scene import Scene
from roadrisk.conditions.variables import catalogue
from roadrisk.risk.usual_traffic import usual_at
from roadrisk.risk.vocabulary import AGAINST_USUAL, Vocabulary
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Bools, Floats, Ints

NEW_SECTION = -1
SHORTEST_KM = 0.01
# Keeps a few vehicles at night from reading as a great change.
_FEW_VPH = 100


@dataclass(frozen=True, eq=False)
class Inputs:
    vocabulary: Vocabulary
    times: Ints
    sections: Ints  # places in the vocabulary's `section_ids`, or `NEW_SECTION`
    live: Bools
    stored: Callable[[str], Floats]
    _values: dict[str, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.live.shape

    def __getitem__(self, name: str) -> Floats:
        if name not in self._values:
            self._values[name] = self._derive(name)
        return self._values[name]

    def rows(self, chosen: Ints | Bools | slice) -> "Inputs":
        """Some of the section-periods, as flat arrays; `chosen` indexes the first axis or all."""

        def pick(values: np.ndarray) -> np.ndarray:
            return np.broadcast_to(values, self.shape)[chosen].ravel()

        return _Picked(
            self.vocabulary,
            pick(self.times),
            pick(self.sections),
            pick(self.live),
            lambda name: pick(self[name]),
        )

    def later(self, hours: float) -> "Inputs":
        """The same but for the time of day."""
        hour = (self["hour"] + hours) % 24
        return replace(self, stored=lambda name: hour if name == "hour" else self[name])

    def _derive(self, name: str) -> Floats:
        if name in AGAINST_USUAL:
            now = self[AGAINST_USUAL[name]]
            table = self.vocabulary.usual_traffic[AGAINST_USUAL[name]]
            usual = usual_at(table, self.sections, self["rest_day"], self["hour"])
            if name == "volume_vs_usual_pct":
                return 100 * (now - usual) / (usual + _FEW_VPH)
            return now - usual
        match name:
            case "date":
                return self.times / DAY_S
            case "log_length":
                return np.log(np.maximum(self["length_km"], SHORTEST_KM))
            case "section":
                return np.where(self.sections == NEW_SECTION, np.nan, self.sections)
        return self.stored(name)


class _Picked(Inputs):
    """Takes derived variables, too, from the whole that it was picked from."""

    def _derive(self, name: str) -> Floats:
        return self.stored(name)


def scene_inputs(vocabulary: Vocabulary, scene: Scene, keys: slice = slice(None)) -> Inputs:
    """The inputs [moments, sections] of a scene, or of the sections with these keys."""
    offered = catalogue(scene.network)

    def stored(name: str) -> Floats:
        values = _compact(scene.value(name)[:, keys])
        if name not in vocabulary.variables or name not in offered:
            return values
        then, now = vocabulary.variables[name].classes, offered[name].classes
        if then == now:
            return values
        if then is None or now is None:
            return np.full((1, 1), np.nan)
        # A new road or surface type shifts the site's codes; the model keeps its own.
        places = {label: place for place, label in enumerate(then)}
        recoded = np.array([*(places.get(label, np.nan) for label in now), np.nan], float)
        return recoded[np.where(np.isnan(values), -1, values).astype(np.intp)]

    fitted = vocabulary.section_places
    sections = np.array([fitted.get(each, NEW_SECTION) for each in scene.network.section_ids[keys]])
    return Inputs(
        vocabulary,
        scene.times[:, None],
        sections[None, :].astype(np.intp),
        scene.live[:, keys],
        stored,
    )


def _compact(values: Floats) -> Floats:
    """A broadcast array without its repeats."""
    return values[tuple(slice(None) if stride else slice(1) for stride in values.strides)]
