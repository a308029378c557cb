"""What a safety function expects of new sites, with Wood's intervals."""

from collections.abc import Sequence

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.safety.functions.fitting import SafetyFunction
from roadrisk.safety.rows import Rows
from roadrisk_models.counts import intervals

_ROWS_AT_ONCE = 2000


def described_sites(descriptions: Sequence[str]) -> Rows:
    """Sites written like `aadt=4000,length_km=0.8`."""
    sites = []
    for text in descriptions:
        pairs = [part.partition("=") for part in text.split(",")]
        if not all(name.strip() and value.strip() for name, _, value in pairs):
            raise BadInput(f"Cannot read the site {text[:80]!r}. Write it like aadt=4000,lanes=2.")
        sites.append({name.strip(): value.strip() for name, _, value in pairs})
    places = pl.Series([repr(text[:80]) for text in descriptions])
    return Rows(pl.DataFrame(sites, infer_schema_length=None), "--at", places)


def predictions(function: SafetyFunction, sites: Rows, level: float) -> pl.DataFrame:
    """The sites' own columns, and then the expected count with its intervals."""
    formula = function.design.formula
    if missing := [name for name in formula.columns if not sites.has(name)]:
        raise BadInput(
            f"{sites.origin} does not give {', '.join(missing)}. The function is {formula.text}, "
            f"so each site needs {', '.join(formula.columns)}."
        )
    x, offset = function.design.matrix(sites), function.design.offset(sites)
    expected = function.fit.mean(x, offset)
    sites.refuse(
        ~((expected > 1e-100) & (expected < 1e9)),
        "the function cannot reach so far from its data; check the units",
    )
    pieces = []
    for first in range(0, len(sites), _ROWS_AT_ONCE):
        piece = slice(first, first + _ROWS_AT_ONCE)
        found = intervals(function.fit, x[piece], offset[piece], level)
        columns = {"expected": found.mean}
        for name, (lower, upper) in (
            ("mean", found.mean_interval),
            ("safety", found.safety_interval),
            ("exact_safety", found.exact_safety_interval),
            ("exact_count", found.exact_count_interval),
        ):
            columns |= {f"{name}_lower": lower, f"{name}_upper": upper}
        columns |= {"count_bound": found.count_bound, "exact_count_bound": found.exact_count_bound}
        pieces.append(pl.DataFrame(columns))
    table = pl.concat(pieces).fill_nan(None)
    table = table.with_columns(pl.selectors.contains("count").cast(pl.Int64, strict=False))
    return sites.frame.with_columns(table)


def with_intervals_as_text(table: pl.DataFrame) -> pl.DataFrame:
    """Narrow enough for a terminal: one column for each interval."""
    for name in ("mean", "safety", "exact_safety", "exact_count"):
        lower, upper = f"{name}_lower", f"{name}_upper"
        text = pl.format("{}–{}", pl.col(lower).round_sig_figs(3), pl.col(upper).round_sig_figs(3))
        table = table.drop(name, strict=False).with_columns(text.alias(lower))
        table = table.drop(upper).rename({lower: name})
    return table.rename({"exact_count_bound": "exact_bound"})
