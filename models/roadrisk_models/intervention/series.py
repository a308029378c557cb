"""Counts per period, and their approximation by a normal series of log rates."""

from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.drift.hypotheses import YEAR_DAYS
from roadrisk_models.errors import CannotFit
from roadrisk_models.glm import POISSON, fit_glm

LEAST_BEFORE = 4
# Priors wide enough to say nothing where there are data, and to keep a fit finite where none.
LEVEL_SD = 30.0
YEARLY_TREND_SD = 0.15
WHOLE_TREND_SD = 0.5
SEASON_SD = 1.0
STEP_SD = 3.0


@dataclass(frozen=True)
class Counts:
    counts: Floats
    exposure: Floats  # 0 for a period that was not watched


@dataclass(frozen=True)
class Series:
    """Equal periods in order. With a control, the series studied is the ratio of the two rates."""

    treated: Counts
    period_days: float
    seasons: Floats  # [periods, terms]: seasonal and outside variables; there may be none
    control: Counts | None = None

    def __len__(self) -> int:
        return len(self.treated.counts)

    @property
    def watched(self) -> Bools:
        watched = self.treated.exposure > 0
        return watched if self.control is None else watched & (self.control.exposure > 0)

    def check(self, at: int) -> None:
        before, after = self.watched[: max(at, 0)].sum(), self.watched[max(at, 0) :].sum()
        if before < LEAST_BEFORE or after < 1:
            raise CannotFit(
                f"The series has {before} periods before the date and {after} from it on; the "
                f"analysis needs {LEAST_BEFORE} and 1. Choose a date inside the series."
            )
        for name, group in ("treated", self.treated), ("control", self.control):
            if group is not None and not group.counts[:at][self.watched[:at]].any():
                raise CannotFit(
                    f"The {name} group has no incidents before the date to compare with."
                )

    def steps(self, dates: Ints) -> Floats:
        """[periods, dates]: 0 before each date and 1 from it on."""
        return (np.arange(len(self))[:, None] >= dates) * 1.0

    def design(self, known: Ints) -> tuple[Floats, Floats]:
        """Level, trend, seasons and a step at each known date, with their priors' precisions."""
        years = (np.arange(len(self)) - len(self) / 2) * self.period_days / YEAR_DAYS
        columns = np.column_stack([np.ones(len(self)), years, self.seasons, self.steps(known)])
        trend_sd = min(YEARLY_TREND_SD, WHOLE_TREND_SD / np.ptp(years))
        sds = [LEVEL_SD, trend_sd, *[SEASON_SD] * self.seasons.shape[1], *[STEP_SD] * len(known)]
        return columns, np.array(sds) ** -2.0

    def log_rates(self, known: Ints) -> tuple[Floats, Floats]:
        """The series studied, and the variance that chance gives it: infinite where unwatched."""
        values, variances = self.group_log_rates(self.treated, known)
        if self.control is None:
            return values, variances
        control_values, control_variances = self.group_log_rates(self.control, known)
        return values - control_values, variances + control_variances

    def group_log_rates(self, group: Counts, known: Ints) -> tuple[Floats, Floats]:
        """The log of a small count is biased, so this linearises at a smoothed mean."""
        watched = self.watched
        counts, offset = group.counts[watched], np.log(group.exposure[watched])
        columns, precision = self.design(known)
        fit = fit_glm(columns[watched], counts, POISSON, offset=offset, penalty=precision)
        means = np.exp(columns[watched] @ fit.coefficients + offset)
        extra = max(((counts - means) ** 2 - means).sum() / (means**2).sum(), 0)
        means *= (1 + extra * counts) / (1 + extra * means)
        values, variances = np.zeros(len(self)), np.full(len(self), np.inf)
        values[watched] = np.log(means) - offset + counts / means - 1
        variances[watched] = 1 / means
        return values, variances
