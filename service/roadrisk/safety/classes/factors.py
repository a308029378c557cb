"""Factors as a user names them: `weather`, or `aadt:20000,40000` with the cuts between classes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from roadrisk.errors import BadInput
from roadrisk.safety.rows import Rows
from roadrisk_models.arrays import Floats, Ints

UNKNOWN = -1
_MOST_UNCUT = 12


@dataclass(frozen=True)
class Factor:
    name: str
    cuts: tuple[float, ...] = ()


def parse_factor(text: str) -> Factor:
    name, colon, listed = text.partition(":")
    try:
        cuts = sorted({float(cut) for cut in listed.split(",")}) if colon else []
    except ValueError:
        cuts = [np.nan]
    if not np.isfinite(cuts).all():
        raise BadInput(f"Cannot read the factor {text[:80]!r}. Write it like aadt:20000,40000.")
    return Factor(name.strip(), tuple(cuts))


def classify(rows: Rows, factor: Factor) -> tuple[Ints, list[str]]:
    """Each row's class, and the classes' names. Many distinct numbers are cut in quarters."""
    cells = rows.column(factor.name)
    if isinstance(cells.dtype, pl.Enum):
        codes = cells.to_physical().cast(pl.Int64).fill_null(UNKNOWN)
        return codes.to_numpy(), cells.dtype.categories.to_list()
    names = rows.classes(factor.name)
    if factor.cuts or (rows.is_numeric(factor.name) and len(names) > _MOST_UNCUT):
        values = rows.numbers(factor.name)
        return cut(values, factor.cuts or _quartiles(values))
    texts = rows.texts(factor.name)
    codes = texts.replace_strict(names, range(len(names)), default=UNKNOWN, return_dtype=pl.Int64)
    return codes.to_numpy(), names


def cut(values: Floats, cuts: tuple[float, ...]) -> tuple[Ints, list[str]]:
    """A value on a cut belongs to the class above it."""
    inner = [f"{low:.10g} to {high:.10g}" for low, high in pairwise(cuts)]
    names = [f"under {cuts[0]:.10g}", *inner, f"{cuts[-1]:.10g} and over"]
    return np.where(np.isnan(values), UNKNOWN, np.searchsorted(cuts, values, side="right")), names


def _quartiles(values: Floats) -> tuple[float, ...]:
    quartiles = np.nanquantile(values, [0.25, 0.5, 0.75])
    digits = 1 - int(np.floor(np.log10(np.ptp(quartiles) or np.nanstd(values))))
    return tuple(sorted({round(float(quartile), digits) for quartile in quartiles}))
