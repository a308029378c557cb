"""Count what every period of history held, since a sample can miss five minutes of fog."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from roadrisk.risk.inputs import Inputs
from roadrisk.risk.usual_traffic import UsualTally
from roadrisk.risk.vocabulary import DERIVED, Meaning, Vocabulary
from roadrisk_models.arrays import Bools, Floats, Ints


@dataclass
class _Seen:
    meaning: Meaning
    periods: float = 0
    low: float = np.inf
    high: float = -np.inf
    class_periods: Floats = field(default_factory=lambda: np.zeros(1))

    def add(self, values: Floats, periods: Floats | Ints | Bools) -> None:
        """`periods` says how many each of the `values` stands for."""
        known = ~np.isnan(values) & (periods > 0)
        values, periods = values[known], periods[known]
        if not len(values):
            return
        self.periods += float(periods.sum())
        self.low = min(self.low, float(values.min()))
        self.high = max(self.high, float(values.max()))
        if self.meaning.classes is not None:
            counts = np.bincount(values.astype(np.intp), periods, len(self.meaning.classes))
            self.class_periods = self.class_periods + counts

    def as_meaning(self) -> Meaning:
        if not self.periods:
            return self.meaning
        classes = () if self.meaning.classes is None else self.class_periods.astype(int).tolist()
        seen = {"periods": round(self.periods), "low": self.low, "high": self.high}
        return self.meaning.model_copy(update=seen | {"class_periods": tuple(classes)})


class Census:
    """Each variable's range and classes, and usual traffic for the variables in `compared`."""

    def __init__(
        self, meanings: Mapping[str, Meaning], compared: Sequence[str], section_ids: Sequence[str]
    ) -> None:
        self._section_ids = tuple(section_ids)
        self._seen = {name: _Seen(meaning) for name, meaning in meanings.items()}
        self._usual = {name: UsualTally(len(section_ids)) for name in compared}
        self.section_periods: Ints = np.zeros(len(section_ids), int)

    def add(self, inputs: Inputs, covered: Bools) -> None:
        """Count one scene's inputs."""
        by_moment, by_section = covered.sum(axis=1)[:, None], covered.sum(axis=0)[None, :]
        self.section_periods = self.section_periods + by_section[0]
        periods: dict[tuple[int, ...], Ints | Bools] = {
            (1, 1): by_moment.sum(keepdims=True),
            by_moment.shape: by_moment,
            by_section.shape: by_section,
            covered.shape: covered,
        }
        for name, seen in self._seen.items():
            if name not in DERIVED:
                seen.add(inputs[name], periods[inputs[name].shape])
        if inputs.live.any():
            rest_day, hour = (
                np.broadcast_to(inputs[name][:, 0], len(covered)) for name in ("rest_day", "hour")
            )
            for name, tally in self._usual.items():
                tally.add(np.broadcast_to(inputs[name], covered.shape), rest_day, hour)

    def add_derived(self, sample: Inputs, weights: Floats) -> None:
        """Variables that need usual traffic can be counted only afterwards, on the sample."""
        for name in self._seen.keys() & DERIVED.keys():
            self._seen[name].add(sample[name], weights)

    def vocabulary(self) -> Vocabulary:
        return Vocabulary(
            section_ids=self._section_ids,
            variables={name: seen.as_meaning() for name, seen in self._seen.items()},
            usual_traffic={name: tally.table() for name, tally in self._usual.items()},
        )
