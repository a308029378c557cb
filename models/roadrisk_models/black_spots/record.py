"""What happened at each site, and the six Poisson parts that make up its casualties."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.errors import CannotFit

# Parts 0-2 count toward one figure each. Parts 3-5 count toward a pair of figures, which
# is what makes the figures correlated.
PAIRS = ((0, 1), (0, 2), (1, 2))
PART_FIGURES = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1]])

MAX_COUNT = 10_000_000


@dataclass(frozen=True)
class AccidentRecord:
    """Tallies of accidents at S sites.

    A site has one tally for each set of figures that its accidents report, so an accident
    with unknown casualties counts as an accident and says nothing about severity.
    """

    exposure: Floats  # [S]
    site: Ints  # [T]
    accidents: Ints  # [T]
    casualties: Floats  # [T, 3]; NaN is unknown

    def __post_init__(self) -> None:
        figures = np.nan_to_num(self.casualties, posinf=np.inf, neginf=-np.inf)
        counts = np.column_stack([self.accidents, figures])
        if not np.all(np.isfinite(self.exposure) & (self.exposure > 0)):
            raise CannotFit("Every site's exposure must be above zero.")
        if np.any((counts < 0) | (counts > MAX_COUNT) | (counts != np.round(counts))):
            raise CannotFit(f"Counts must be whole numbers from 0 to {MAX_COUNT:,}.")
        if np.any(figures[self.accidents == 0] > 0):
            raise CannotFit("A site has casualties but no accidents.")

    @classmethod
    def of_sites(cls, accidents: Ints, casualties: Floats, exposure: Floats | None = None) -> Self:
        """From each site's totals."""
        sites = len(accidents)
        exposure = np.ones(sites) if exposure is None else np.asarray(exposure, float)
        return cls(exposure, np.arange(sites), np.asarray(accidents), np.asarray(casualties, float))

    @classmethod
    def of_accidents(cls, site: Ints, casualties: Floats, exposure: Floats) -> Self:
        """From single accidents: the site and the casualties of each."""
        unknown_bits = np.isnan(casualties) @ np.array([1, 2, 4])
        keys, tally, accidents = np.unique(
            site.astype(np.int64) * 8 + unknown_bits, return_inverse=True, return_counts=True
        )
        totals = [np.bincount(tally, figure, len(keys)) for figure in casualties.T]
        return cls(exposure, keys // 8, accidents, np.column_stack(totals).astype(float))

    @property
    def sites(self) -> int:
        return len(self.exposure)

    def per_site(self, values: Floats | Ints) -> Floats:
        """Add up a value of each tally, [T], to one of each site, [S]."""
        return np.bincount(self.site, values, self.sites).astype(float, copy=False)

    def reported(self, figure: int) -> tuple[Floats, Floats]:
        """Each site's total of a figure, and the number of accidents that report it."""
        known = ~np.isnan(self.casualties[:, figure])
        total = self.per_site(np.nan_to_num(self.casualties[:, figure]))
        return total, self.per_site(self.accidents * known)

    def repeated(self, times: int) -> Self:
        """Copies side by side. Sites are independent, so each copy can be a chain."""
        site = self.site + self.sites * np.arange(times)[:, None]
        return type(self)(
            np.tile(self.exposure, times),
            site.ravel(),
            np.tile(self.accidents, times),
            np.tile(self.casualties, (times, 1)),
        )
