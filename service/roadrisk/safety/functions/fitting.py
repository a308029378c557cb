"""Fit a safety performance function in each family, and judge it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy.special import ndtr, ndtri

from roadrisk.errors import BadInput
from roadrisk.safety.functions.design import Design, complete
from roadrisk.safety.functions.formula import Formula
from roadrisk.safety.rows import Rows
from roadrisk_models.arrays import Floats
from roadrisk_models.counts import (
    CountFamily,
    CountFit,
    Cure,
    cure,
    fit_counts,
    overdispersion_test,
)
from roadrisk_models.errors import CannotFit

_SIGNIFICANT = 0.05
_POOR_CURE = 0.2
_FEW_INCIDENTS_EACH = 10


@dataclass(frozen=True)
class SafetyFunction:
    rows: Rows
    design: Design
    names: list[str]
    fits: dict[CountFamily, CountFit]
    family: CountFamily

    @property
    def fit(self) -> CountFit:
        return self.fits[self.family]

    def expected(self, rows: Rows) -> Floats:
        return self.fit.mean(self.design.matrix(rows), self.design.offset(rows))

    def observed(self, rows: Rows) -> Floats:
        return rows.counts(self.design.formula.response)

    def coefficients(self, level: float = 0.95) -> pl.DataFrame:
        estimate, error = self.fit.coefficients, self.fit.standard_errors
        margin = ndtri((1 + level) / 2) * error
        return pl.DataFrame(
            {
                "term": self.names,
                "estimate": estimate,
                "standard_error": error,
                "lower": estimate - margin,
                "upper": estimate + margin,
                "p_value": 2 * ndtr(-np.abs(estimate / error)),
            }
        )

    def comparison(self) -> pl.DataFrame:
        """Best first, by AIC."""
        rows = [
            {
                "family": str(family),
                "log_likelihood": fit.log_likelihood,
                "parameters": fit.parameters,
                "aic": fit.aic,
                "overdispersion": 1 / fit.k if family is CountFamily.NEGATIVE_BINOMIAL else None,
                "zero_share": fit.zero_share if family is CountFamily.ZERO_INFLATED else None,
            }
            for family, fit in self.fits.items()
        ]
        return pl.DataFrame(rows).sort("aic")

    def cures(self, also: Sequence[str] = ()) -> dict[str, Cure]:
        """Along the expected count, the formula's numeric columns and any others."""
        numeric = [name for name in self.design.formula.columns if name not in self.design.classes]
        along = {name: self.rows.numbers(name) for name in [*numeric, *also]}
        expected, residuals = self._expected, self.observed(self.rows) - self._expected
        return {
            name: cure(values[np.isfinite(values)], residuals[np.isfinite(values)])
            for name, values in ({"expected count": expected} | along).items()
            if len(np.unique(values[np.isfinite(values)])) > (1 if name in also else 2)
        }

    def cure_table(self, also: Sequence[str] = ()) -> pl.DataFrame:
        schema = {"along": pl.String} | dict.fromkeys(("value", "cumulated", "bound"), pl.Float64)
        rows = [
            (name, *point)
            for name, plot in self.cures(also).items()
            for point in zip(plot.values, plot.cumulated, plot.bound, strict=True)
        ]
        return pl.DataFrame(rows, schema, orient="row")

    def findings(self) -> list[str]:
        mixed = self.fits[CountFamily.NEGATIVE_BINOMIAL]
        test = overdispersion_test(self.fits[CountFamily.POISSON], mixed)
        verdict = (
            "The counts are" if test.p_value < _SIGNIFICANT else "Nothing shows the counts to be"
        )
        aics = ", ".join(
            f"{name} {aic:.1f}" for name, aic in self.comparison()["family", "aic"].rows()
        )
        chance = "< 0.001" if test.p_value < 0.001 else f"= {test.p_value:.2g}"
        findings = [
            f"Fitted {self.design.formula.text} as {self.family} on {len(self.rows):,} rows "
            f"(log-likelihood {self.fit.log_likelihood:.3f}). By AIC, best first: {aics}.",
            f"{verdict} overdispersed: 1/k = {1 / mixed.k:.3f}, likelihood ratio "
            f"{test.statistic:.1f}, p {chance}.",
        ]
        if self.fit.zero_share:
            findings.append(
                f"A share of {self.fit.zero_share:.3f} of the rows is taken to be always zero; "
                "the coefficients are those of the rest."
            )
        return findings

    def warnings(self) -> list[str]:
        warnings, observed = list(self.rows.notes), self.observed(self.rows)
        if not self.fit.converged:
            warnings.append("The fit did not settle. Try a formula with fewer terms.")
        if (unbounded := self._expected < 1e-7 * self._expected.mean()).any():
            warnings.append(
                f"The fit expects nothing at all at {self.rows.named(unbounded)}: a class there "
                "has no incidents, so its coefficient is unbounded. Merge it with another."
            )
        if observed.sum() < _FEW_INCIDENTS_EACH * len(self.names):
            warnings.append(
                f"{observed.sum():.0f} incidents are few for {len(self.names)} coefficients, "
                "so the intervals are rough."
            )
        return warnings + [
            f"Along {name}, {100 * plot.share_outside:.0f} % of the CURE plot lies outside its "
            "bounds: the formula's shape may be off."
            for name, plot in self.cures().items()
            if plot.share_outside > _POOR_CURE
        ]

    @cached_property
    def _expected(self) -> Floats:
        return self.expected(self.rows)


def fit_function(rows: Rows, formula: Formula, family: CountFamily | None = None) -> SafetyFunction:
    """With no `family`, the one with the lowest AIC."""
    rows = complete(rows, [formula.response, *formula.columns])
    design = Design.of(formula, rows)
    names = list(design.columns(rows))
    x, y, offset = design.matrix(rows), rows.counts(formula.response), design.offset(rows)
    _check_columns(x, names, rows.origin)
    try:
        fits = {each: fit_counts(x, y, each, offset) for each in CountFamily}
    except CannotFit as error:
        if not y.any():
            raise
        raise CannotFit(
            f"{formula.text} has no finite fit on {rows.origin}: some combination of its terms "
            "has no incidents. Merge classes, or leave out an interaction."
        ) from error
    return SafetyFunction(rows, design, names, fits, family or min(fits, key=lambda f: fits[f].aic))


def _check_columns(x: Floats, names: list[str], origin: str) -> None:
    if len(x) <= len(names):
        raise BadInput(f"{origin} has {len(x)} usable rows: too few for {len(names)} coefficients.")
    size = np.linalg.norm(x, axis=0)
    novelty = np.abs(np.diag(np.linalg.qr(x / np.where(size > 0, size, 1), mode="r")))
    if (novelty < 1e-6).any():
        raise BadInput(
            f"In {origin}, {names[np.argmax(novelty < 1e-6)]} is constant or follows from the "
            "terms before it. Leave it out of the formula."
        )
