"""Fit the multiproportional model on rows, and lay out what it found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from roadrisk.errors import BadInput
from roadrisk.safety.classes.factors import UNKNOWN, Factor, classify
from roadrisk.safety.functions.design import complete, computed
from roadrisk.safety.functions.formula import parse_quantity
from roadrisk.safety.rows import Rows
from roadrisk_models.multiproportional import fit_multiproportional


@dataclass(frozen=True)
class ClassStudy:
    rows: Rows
    classes: pl.DataFrame
    expected: pl.DataFrame  # for each section and month, or each row of a table
    findings: list[str]
    warnings: list[str]


def telling(rows: Rows, factors: Sequence[Factor]) -> list[Factor]:
    """The factors that have more than one class among these rows."""
    return [f for f in factors if rows.column(f.name).drop_nulls().n_unique() > 1]


def study_classes(
    rows: Rows, factors: Sequence[Factor], count: str, exposure: str, *, shrink: bool = True
) -> ClassStudy:
    if not factors:
        raise BadInput("Name at least one factor with --factor.")
    measure = parse_quantity(exposure)
    rows = complete(rows, [count, *measure.columns])
    counts, exposures = rows.numbers(count), computed(measure, rows)
    rows.refuse(counts < 0, f"{count} is negative")
    rows.refuse(
        (exposures < 0) | ((exposures == 0) & (counts > 0)), f"{exposure} is not above zero"
    )
    classified = {factor.name: classify(rows, factor) for factor in factors}
    codes = np.column_stack([code for code, _ in classified.values()])
    sizes = [len(names) for _, names in classified.values()]
    if not all(sizes):
        raise BadInput(f"{rows.origin}: {list(classified)[sizes.index(0)]} is never known.")
    model = fit_multiproportional(codes, counts, exposures, sizes, strength=None if shrink else 0)
    expected = model.expected(codes, exposures)
    incidents = counts if (counts % 1).any() else counts.astype(int)
    cells = pl.DataFrame({"exposure": exposures, "incidents": incidents, "expected": expected})
    classes = pl.concat(
        _class_table(cells.with_columns(code=code), factor, names, coefficients.tolist())
        for (factor, (code, names)), coefficients in zip(
            classified.items(), model.coefficients, strict=True
        )
    )
    worst = classes.sort("coefficient").row(-1, named=True)
    findings = [
        f"The base rate is {model.rate:.4g} incidents for each unit of {exposure}. Multiply it by "
        "one coefficient of each factor.",
        f"The largest coefficient is {worst['coefficient']:.2f}, for {worst['factor']} = "
        f"{worst['class']}: {100 * worst['exposure_share']:.3g} % of the exposure and "
        f"{100 * worst['incident_share']:.3g} % of the incidents.",
    ]
    warnings = list(rows.notes)
    if not model.converged:
        warnings.append("The fit did not settle: two of the factors may be all but the same.")
    return ClassStudy(rows, classes, _by_month(rows, count, cells["expected"]), findings, warnings)


def _class_table(
    cells: pl.DataFrame, factor: str, names: list[str], coefficients: list[float]
) -> pl.DataFrame:
    """Where a factor is unknown, its coefficient is 1."""
    code = pl.col("code")
    return (
        cells.group_by("code")
        .sum()
        .sort(code == UNKNOWN, code)
        .select(
            pl.lit(factor).alias("factor"),
            pl.lit(pl.Series([*names, "unknown"])).gather(code).alias("class"),
            exposure_share=pl.col("exposure") / pl.col("exposure").sum(),
            incident_share=pl.col("incidents") / pl.col("incidents").sum(),
            incidents="incidents",
            expected="expected",
            coefficient=pl.lit(pl.Series([*coefficients, 1.0])).gather(code),
        )
    )


def _by_month(rows: Rows, count: str, expected: pl.Series) -> pl.DataFrame:
    if not (rows.has("section_id") and rows.has("month")):
        return rows.frame.with_columns(expected)
    columns = [rows.column("section_id"), rows.column("month"), rows.column(count), expected]
    return pl.DataFrame(columns).group_by("section_id", "month", maintain_order=True).sum()
