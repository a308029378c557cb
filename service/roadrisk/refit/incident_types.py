"""Fit the multinomial logit of an incident's type."""

from collections.abc import Collection

import numpy as np
import polars as pl

from roadrisk.refit.planning import Planner
from roadrisk.risk.fitted import TypeModel
from roadrisk.risk.history import UNTYPED
from roadrisk.risk.terms import design
from roadrisk.times import PERIOD_S
from roadrisk_models.multinomial import fit_multinomial
from roadrisk_models.pooling import Prior

_MOST_TYPES = 8


def with_common_types(
    incidents: pl.DataFrame, names: Collection[str] | None = None
) -> pl.DataFrame:
    """Types beyond the commonest few, or beyond these `names`, become "other"."""
    if names is None:
        counted = incidents["type"].value_counts().sort("count", "type", descending=[True, False])
        names = counted["type"].head(_MOST_TYPES).to_list()
    kept = pl.when(pl.col("type").is_in(list(names))).then("type").otherwise(pl.lit(UNTYPED))
    return incidents.with_columns(type=kept)


def fit_types(planner: Planner, incidents: pl.DataFrame, variables: Collection[str]) -> TypeModel:
    sample = planner.sample
    struck = np.flatnonzero(sample.counts)
    rows = pl.DataFrame(
        {
            "row": struck,
            "period": sample.inputs.times[struck] // PERIOD_S,
            "section_key": sample.inputs.sections[struck],
        }
    )
    placed = incidents.with_columns(period=pl.col("time") // PERIOD_S).join(
        rows, on=["period", "section_key"], maintain_order="left"
    )
    names, types = np.unique(placed["type"].to_numpy().astype(str), return_inverse=True)
    terms = planner.simple_terms(variables if len(names) > 1 else ())
    priors = [Prior(1, 3.0, fixed=True), *(Prior(term.size, 0.3) for term in terms[1:])]
    x = design(terms, sample.inputs.rows(placed["row"].to_numpy()))
    fit = fit_multinomial(x, types, len(names), priors)
    return TypeModel(
        names=tuple(names.tolist()),
        incidents=tuple(np.bincount(types).tolist()),
        terms=tuple(terms),
        coefficients=fit.coefficients,
        covariances=fit.covariances,
    )
