"""Did a treatment work? A before-and-after study that allows for regression to the mean."""

import math
from dataclasses import dataclass

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.safety.functions.design import complete
from roadrisk.safety.functions.excess import ID_COLUMNS, site_ids, site_totals
from roadrisk.safety.functions.fitting import SafetyFunction, fit_function
from roadrisk.safety.functions.formula import Formula
from roadrisk.safety.rows import Rows
from roadrisk.tables.cells import as_flags
from roadrisk_models.counts import BeforeAfter, CountFamily, before_after

_FEW_UNTREATED = 10


@dataclass(frozen=True)
class Treatment:
    function: SafetyFunction
    sites: pl.DataFrame
    result: BeforeAfter
    trend: BeforeAfter | None
    level: float
    warnings: list[str]

    def summary(self) -> pl.DataFrame:
        return self.sites.select(
            pl.len().alias("sites"),
            pl.col("observed_before", "observed_after", "without_treatment").sum(),
            effect=self.result.effect,
            lower=self.result.interval[0],
            upper=self.result.interval[1],
            standard_error=self.result.standard_error,
            naive_effect=self.result.naive_effect,
            trend=self.trend.effect if self.trend else math.nan,
        ).fill_nan(None)

    def findings(self) -> list[str]:
        result, (lower, upper) = self.result, self.result.interval
        verdict = "a fall" if upper < 1 else "a rise" if lower > 1 else "no clear change"
        findings = [
            f"The treated sites had {self.sites['observed_after'].sum():,} incidents, against "
            f"{result.without_treatment.sum():.1f} expected without the treatment: a ratio of "
            f"{result.effect:.2f} ({100 * self.level:g} % interval {lower:.2f} to {upper:.2f}), "
            f"which is {verdict}."
        ]
        if not math.isnan(result.naive_effect):
            findings.append(f"The counts before, at face value, give {result.naive_effect:.2f}.")
        if self.trend:
            findings.append(
                f"Untreated sites' own change, a ratio of {self.trend.effect:.2f}, is allowed for."
            )
        return findings


def study_treatment(rows: Rows, formula: Formula, id_column: str | None, level: float) -> Treatment:
    """`period` is before or after. With no `treated` column, a site with rows after is treated.

    The function is fitted on all sites before, the treated among them: leaving out the worst
    sites would make their kind look safer than it is.
    """
    if id_column is None and not any(map(rows.has, ID_COLUMNS)):
        raise BadInput(f"{rows.origin} has no site_id to match before with after. Use --id COLUMN.")
    rows = complete(rows, [formula.response, *formula.columns])
    period = rows.texts("period").str.to_lowercase().fill_null("before")
    rows.refuse(~period.is_in(["before", "after"]).to_numpy(), "period must be before or after")
    is_after = (period == "after").to_numpy()
    if is_after.all() or not is_after.any():
        raise BadInput(f"{rows.origin} needs both rows whose period is before and rows after.")
    treated = site_ids(rows, id_column).filter(_flags(rows) if rows.has("treated") else is_after)
    function = fit_function(rows.only(~is_after), formula, CountFamily.NEGATIVE_BINOMIAL)
    before, after = (
        site_totals(function, rows.only(part), id_column) for part in (~is_after, is_after)
    )
    both = before.rename(lambda name: name if name == "site_id" else f"{name}_before").join(
        after.rename(lambda name: name if name == "site_id" else f"{name}_after"),
        on="site_id",
        maintain_order="left",
    )
    is_treated = pl.col("site_id").is_in(treated.to_list())
    sites, others = both.filter(is_treated), both.filter(~is_treated)
    if sites.is_empty():
        raise BadInput(f"{rows.origin} has no treated site with counts both before and after.")
    k = function.fit.k
    trend = _compare(others, k, level) if others["observed_after"].sum() > 0 else None
    result = _compare(sites, k, level, trend)
    warnings = function.warnings()
    if lost := sorted(set(treated) - set(sites["site_id"])):
        warnings.append(f"Left out {', '.join(lost[:10])}: no counts both before and after.")
    if before.filter(~is_treated).height < _FEW_UNTREATED:
        warnings.append(
            "With so few untreated sites the function cannot tell what is usual, so regression "
            "to the mean is hardly corrected. Add sites of the same kind."
        )
    if trend is None:
        warnings.append(
            "No untreated site has incidents after, so a general trend is not allowed for."
        )
    sites = sites.with_columns(without_treatment=result.without_treatment)
    return Treatment(function, sites, result, trend, level, warnings)


def _flags(rows: Rows) -> pl.Series:
    cells = rows.texts("treated")
    flags = as_flags(cells)
    rows.refuse((flags.is_null() & cells.is_not_null()).to_numpy(), "treated must be true or false")
    return flags.fill_null(False)


def _compare(
    sites: pl.DataFrame, k: float, level: float, trend: BeforeAfter | None = None
) -> BeforeAfter:
    counts = sites["expected_before", "observed_before", "expected_after", "observed_after"]
    expected_before, observed_before, expected_after, observed_after = counts.to_numpy().T
    return before_after(
        expected_before, observed_before, expected_after, observed_after, k, level, trend
    )
