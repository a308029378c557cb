"""Sites ranked by how far their empirical Bayes estimate exceeds that of sites like them."""

import math

import polars as pl

from roadrisk.safety.functions.fitting import SafetyFunction
from roadrisk.safety.rows import Rows
from roadrisk_models.counts import empirical_bayes

ID_COLUMNS = ("site_id", "section_id", "id")


def site_ids(rows: Rows, id_column: str | None) -> pl.Series:
    """Which site each row is of. With no column to say so, each row is a site of its own."""
    name = id_column or next((name for name in ID_COLUMNS if rows.has(name)), None)
    return (rows.places if name is None else rows.filled_texts(name)).alias("site_id")


def site_totals(function: SafetyFunction, rows: Rows, id_column: str | None) -> pl.DataFrame:
    """`site_id`, and its `observed` and `expected` counts over all of its rows."""
    each = pl.DataFrame(
        {
            "site_id": site_ids(rows, id_column),
            "observed": function.observed(rows).astype(int),
            "expected": function.expected(rows),
        }
    )
    return each.group_by("site_id", maintain_order=True).sum()


def excess_table(function: SafetyFunction, id_column: str | None, level: float) -> pl.DataFrame:
    """Worst first. All counts are over the whole of a site's rows."""
    totals = site_totals(function, function.rows, id_column)
    expected, observed = totals["expected"].to_numpy(), totals["observed"].to_numpy()
    found = empirical_bayes(expected, observed, function.fit.k, level)
    return totals.with_columns(
        estimate=found.estimate,
        excess=found.estimate - expected,
        lower=found.interval[0],
        upper=found.interval[1],
        p_excess=found.p_excess,
        weight=found.weight,
        variance=found.variance,
    ).sort("excess", pl.col("observed") - pl.col("expected"), descending=True, maintain_order=True)


def excess_finding(function: SafetyFunction, table: pl.DataFrame) -> str:
    if function.fit.k == math.inf:
        return (
            "Sites differ from the function by no more than chance, so none has an excess. "
            "They are listed by observed less expected."
        )
    worst = table.row(0, named=True)
    return (
        f"The largest excess is at {worst['site_id']}: {worst['observed']:,} observed, "
        f"{worst['expected']:.1f} expected of such a site, and an estimate of "
        f"{worst['estimate']:.1f}. Of {table.height:,} sites, {(table['p_excess'] > 0.95).sum():,} "
        "are worse than their kind with a probability above 95 %."
    )
