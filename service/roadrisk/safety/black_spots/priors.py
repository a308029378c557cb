"""The seven gamma priors as a table, and a user's own in place of the fitted ones."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from roadrisk.safety.black_spots.places import FIGURES
from roadrisk.safety.rows import read_rows
from roadrisk.tables.cells import CellType
from roadrisk.tables.table_file import TableFile
from roadrisk_models.black_spots import Priors
from roadrisk_models.black_spots.record import PAIRS

PARAMETERS = ("accidents", *FIGURES, *(f"{FIGURES[a]}:{FIGURES[b]}" for a, b in PAIRS))
_LEAST, _MOST = 1e-9, 1e12


class GivenPrior(NamedTuple):
    parameter: str
    shape: float
    rate: float


def priors_table(priors: Priors) -> pl.DataFrame:
    shape = np.append(priors.accident_shape, priors.part_shape)
    rate = np.append(priors.accident_rate, priors.part_rate)
    return pl.DataFrame(
        {"parameter": PARAMETERS, "shape": shape, "rate": rate, "mean": shape / rate}
    )


def read_priors(file: TableFile) -> tuple[GivenPrior, ...]:
    columns = {"parameter": CellType.TEXT, "shape": CellType.NUMBER, "rate": CellType.NUMBER}
    rows = read_rows(file, columns)
    names = rows.filled_texts("parameter")
    rows.refuse(
        ~names.is_in(PARAMETERS).to_numpy(), f"parameter must be one of {', '.join(PARAMETERS)}"
    )
    rows.refuse(names.is_duplicated().to_numpy(), "the same parameter has two priors")
    for column in "shape", "rate":
        values = rows.numbers(column)
        rows.refuse(
            ~((values >= _LEAST) & (values <= _MOST)),
            f"{column} must be a number from {_LEAST:g} to {_MOST:g}",
        )
    return tuple(map(GivenPrior, names, rows.numbers("shape"), rows.numbers("rate")))


def with_given(fitted: Priors, given: Iterable[GivenPrior]) -> Priors:
    shape, rate = priors_table(fitted)["shape", "rate"].to_numpy().T.copy()
    for prior in given:
        row = PARAMETERS.index(prior.parameter)
        shape[row], rate[row] = prior.shape, prior.rate
    return Priors(float(shape[0]), float(rate[0]), shape[1:], rate[1:])
