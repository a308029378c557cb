"""Expected incidents over just the times and places that the log watched, to set beside its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.history import History
from roadrisk.forecasts.parts import Chosen
from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.long_term.breakdown import TIME_CLASSES, time_classes


@dataclass(frozen=True)
class Comparison:
    """`expected` is the whole network's, in each piece of the history's timeline."""

    fit: ForecastFit
    history: History
    expected: Floats

    def by_piece(self, chosen: Chosen) -> Floats:
        patterns, pattern_of_piece = self._patterns
        return self.expected * (patterns @ self._shares(chosen).T)[pattern_of_piece, self._classes]

    def by_place(self, chosen: Chosen, groups: Ints, group_count: int) -> Floats:
        """[groups, places], given each piece's group."""
        patterns, pattern_of_piece = self._patterns
        cells, shares = groups * TIME_CLASSES + self._classes, self._shares(chosen)
        total = np.zeros((group_count, len(chosen.places)))
        for number, pattern in enumerate(patterns):
            own = pattern_of_piece == number
            by_class = np.bincount(cells[own], self.expected[own], group_count * TIME_CLASSES)
            total += by_class.reshape(-1, TIME_CLASSES) @ shares * pattern
        return total

    def _shares(self, chosen: Chosen) -> Floats:
        return self.fit.breakdown.table @ chosen.types * chosen.places

    @cached_property
    def _classes(self) -> Ints:
        return time_classes(self.history.timeline.week_quarters)

    @cached_property
    def _patterns(self) -> tuple[Bools, Ints]:
        """The few different sets of watched places, and each piece's number among them."""
        watched = self.history.watched
        begins = np.append(True, (watched[1:] != watched[:-1]).any(axis=1))
        return watched[begins], (np.cumsum(begins) - 1)[self.history.timeline.rows]
