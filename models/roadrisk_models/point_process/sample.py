"""What a point process is fitted on, and the terms that its log intensity is made of.

Time is described twice: by its *step* (a day, say), on which slow terms such as trend, season and
outside variables are constant, and by its *phase* in a cycle (the week), on which waves depend.
The intensity is then a step's factor times a phase's factor, and every integral in the likelihood
is a product with one sparse table of exposure, however long the log is.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from roadrisk_models.arrays import Floats, Ints

LEVEL = "level"
TREND = "trend"


@dataclass(frozen=True)
class Wave:
    """cos or sin of 2π × harmonic × phase."""

    harmonic: int
    sine: bool = False

    def at(self, phases: Floats) -> Floats:
        angles = 2 * np.pi * self.harmonic * phases
        return np.sin(angles) if self.sine else np.cos(angles)


# A slow term goes by the name of its column.
Term = str | Wave


def waves(harmonics: Iterable[int]) -> list[Wave]:
    """The cosine and the sine of each harmonic."""
    return [Wave(harmonic, sine) for harmonic in harmonics for sine in (False, True)]


def bin_phases(bins: int) -> Floats:
    """The middles of the cycle's equal bins, where integrals are evaluated."""
    return (np.arange(bins) + 0.5) / bins


def slow_design(terms: Sequence[Term], columns: Mapping[str, Floats]) -> Floats:
    """[steps, terms]: each slow term's values, and zeros for waves."""
    zeros = np.zeros_like(columns[LEVEL])
    return np.column_stack([columns[t] if isinstance(t, str) else zeros for t in terms])


def wave_design(terms: Sequence[Term], phases: Floats) -> Floats:
    """[phases, terms]: each wave's values, and zeros for slow terms."""
    zeros = np.zeros_like(phases)
    return np.column_stack([t.at(phases) if isinstance(t, Wave) else zeros for t in terms])


@dataclass(frozen=True)
class Sample:
    """Events and the time during which they could have been seen.

    exposure: [steps, bins], the watched time of each step in each bin of the cycle. A gap in the
        log is exposure left out, and a known reporting rate (thinning) multiplies it.
    columns: the slow terms' values by step; `level` is a column of ones.
    steps, phases: each event's step, and its exact phase in [0, 1).
    """

    exposure: csr_array
    columns: Mapping[str, Floats]
    steps: Ints
    phases: Floats

    @classmethod
    def of_times(cls, times: Floats, end: float, period: float, bins: int = 1024) -> Self:
        """The paper's own setting: times in [0, end), one base period, a level and a trend."""
        width = period / bins
        cells = np.arange(int(np.ceil(end / width - 1e-9)))
        watched = np.minimum(width, end - cells * width)
        return cls(
            exposure=csr_array((watched, (cells, cells % bins)), shape=(len(cells), bins)),
            columns={LEVEL: np.ones(len(cells)), TREND: (cells + 0.5) * width},
            steps=np.minimum(times // width, cells[-1]).astype(np.int64),
            phases=times / period % 1,
        )

    @property
    def bins(self) -> int:
        return self.exposure.shape[1]

    @cached_property
    def step_counts(self) -> Floats:
        return np.bincount(self.steps, minlength=self.exposure.shape[0]).astype(float)

    def totals(self, terms: Sequence[Term]) -> Floats:
        """Each term summed over the events: all that the likelihood needs of them."""
        highest = max((t.harmonic for t in terms if isinstance(t, Wave)), default=0)
        turn = np.exp(2j * np.pi * self.phases)
        power = np.ones_like(turn)
        transform = np.zeros(highest + 1, dtype=complex)
        for harmonic in range(1, highest + 1):
            power *= turn
            transform[harmonic] = power.sum()

        def total(term: Term) -> float:
            if isinstance(term, str):
                return float(self.step_counts @ self.columns[term])
            return transform[term.harmonic].imag if term.sine else transform[term.harmonic].real

        return np.array([total(term) for term in terms])
