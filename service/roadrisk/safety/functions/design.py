"""From a formula and rows to the matrix that is fitted."""

import itertools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from roadrisk.errors import BadInput
from roadrisk.safety.functions.formula import Formula, Quantity, Term
from roadrisk.safety.rows import Rows
from roadrisk_models.arrays import Floats

_MAX_COEFFICIENTS = 200


@dataclass(frozen=True)
class Design:
    """A formula with the classes of its factors. Each factor's first class is its reference."""

    formula: Formula
    classes: dict[str, list[str]]

    @classmethod
    def of(cls, formula: Formula, rows: Rows) -> Self:
        factors = [
            part.text
            for part in formula.quantities
            if part.is_factor or (part.is_column and not rows.is_numeric(part.text))
        ]
        design = cls(formula, {name: _classes(rows, name, formula) for name in factors})
        sizes = [math.prod(len(design._coded(t, part)) for part in t) for t in formula.terms]
        if sum(sizes) > _MAX_COEFFICIENTS:
            raise BadInput(
                f"The formula needs {sum(sizes):,} coefficients, and the limit is "
                f"{_MAX_COEFFICIENTS}. Leave out a factor that has many classes."
            )
        return design

    def columns(self, rows: Rows) -> dict[str, Floats]:
        columns: dict[str, Floats] = (
            {"intercept": np.ones(len(rows))} if self.formula.intercept else {}
        )
        for term in self.formula.terms:
            parts = [self._part_columns(term, part, rows).items() for part in term]
            for chosen in itertools.product(*parts):
                names, values = zip(*chosen, strict=True)
                columns[":".join(names)] = np.prod(values, axis=0)
        return columns

    def matrix(self, rows: Rows) -> Floats:
        return np.column_stack(list(self.columns(rows).values()))

    def offset(self, rows: Rows) -> Floats:
        return sum((computed(part, rows) for part in self.formula.offsets), np.zeros(len(rows)))

    def _part_columns(self, term: Term, part: Quantity, rows: Rows) -> dict[str, Floats]:
        if part.text not in self.classes:
            return {part.text: computed(part, rows)}
        known, cells = self.classes[part.text], rows.filled_texts(part.text)
        rows.refuse(
            ~cells.is_in(known).to_numpy(),
            f"{part.text} is none of the classes that were fitted ({', '.join(known[:12])})",
        )
        names = self._coded(term, part)
        return {
            f"{part.text}={name}": (cells == name).cast(pl.Float64).to_numpy() for name in names
        }

    def _coded(self, term: Term, part: Quantity) -> list[str]:
        """A factor drops its first class if the rest of its term is in the model already."""
        if part.text not in self.classes:
            return [part.text]
        rest = {other.text for other in term} - {part.text}
        earlier = self.formula.terms[: self.formula.terms.index(term)]
        if rest:
            spanned = any({other.text for other in each} == rest for each in earlier)
        else:
            spanned = self.formula.intercept or any(e[0].text in self.classes for e in earlier)
        return self.classes[part.text][spanned:]


def _classes(rows: Rows, name: str, formula: Formula) -> list[str]:
    """Against a reference without incidents, no other class would have a finite coefficient."""
    eventful = rows.only(rows.counts(formula.response) > 0).classes(name)
    return list(dict.fromkeys([*eventful[:1], *rows.classes(name)]))


def computed(quantity: Quantity, rows: Rows) -> Floats:
    with np.errstate(all="ignore"):
        values = np.broadcast_to(quantity.compute(rows.numbers), len(rows))
    rows.refuse(~np.isfinite(values), f"{quantity.text} has no finite value")
    return values


def complete(rows: Rows, columns: list[str]) -> Rows:
    """The rows that have all of the columns filled."""
    for name in columns:
        rows = rows.without(rows.column(name).is_null().to_numpy(), f"{name} is unknown")
    return rows
