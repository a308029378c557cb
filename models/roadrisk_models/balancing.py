"""Balancing a table of incidents to new totals (Montero and Barceló 1997, §4.3 and §4.4).

The table is a list of cells, so it may have any number of factors. An empty cell stays empty.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import spsolve

from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.choices import Balancing
from roadrisk_models.errors import CannotFit

__all__ = ["Balancing", "balance"]

_TOLERANCE = 1e-10
# Factors' grand totals may differ by this much, relatively, through rounding.
_ROUNDING = 1e-6
_NAMED = 8


def balance(
    counts: Floats,
    classes: Mapping[str, Sequence[str]],
    totals: Mapping[str, Mapping[str, float]],
    method: Balancing = Balancing.FURNESS,
) -> Floats:
    """The counts[N] nearest to those given that add up to totals[factor][class].

    classes[factor][N] is each cell's class. A factor with no totals is left free.
    """
    counts = np.asarray(counts, float)
    if not np.all(np.isfinite(counts) & (counts >= 0)):
        raise CannotFit("A cell's count must be zero or more.")
    member, target, labels = _margins(classes, totals)
    live = (counts > 0) & (member.T @ (target == 0) == 0)
    if stranded := np.flatnonzero((member @ live == 0) & (target > 0)).tolist():
        raise CannotFit(
            f"The total for {_named(labels, stranded)} cannot be met: every cell there is "
            "empty, or belongs to a class whose total is 0."
        )
    balanced = np.zeros(len(counts))
    if not live.any():
        return balanced
    wanted = np.flatnonzero(target > 0)
    member, target, labels = member[wanted], target[wanted], [labels[row] for row in wanted]
    solve = _furness if method is Balancing.FURNESS else _spiess
    solution = solve(counts[live], member[:, live], target, 200)
    if solution is None:
        # Either no table has these totals, or only one in which some cells vanish.
        _refuse_conflict(member[:, live], target, labels)
        live[live] = _can_be_positive(member[:, live], target)
        solution = solve(counts[live], member[:, live], target, 50_000)
    if solution is None:
        raise CannotFit("The balancing does not settle: the totals are all but impossible to meet.")
    balanced[live] = solution
    return balanced


def _margins(
    classes: Mapping[str, Sequence[str]], totals: Mapping[str, Mapping[str, float]]
) -> tuple[sparse.csr_array, Floats, list[str]]:
    """Which cells count toward which total, those totals, and their names."""
    sums = {factor: float(sum(wanted.values())) for factor, wanted in totals.items()}
    if not sums:
        raise CannotFit("There are no totals to balance to.")
    if not all(0 <= total < np.inf for wanted in totals.values() for total in wanted.values()):
        raise CannotFit("A total must be zero or more.")
    grand = max(sums.values())
    if grand - min(sums.values()) > _ROUNDING * grand:
        listed = ", ".join(f"{factor} adds up to {total:.10g}" for factor, total in sums.items())
        raise CannotFit(f"The totals cannot all be met, since they disagree: {listed}.")
    blocks, target, labels = [], [], []
    for factor, wanted in totals.items():
        if factor not in classes:
            raise CannotFit(f"There are totals for {factor}, which is not a factor of the table.")
        if missing := sorted(set(classes[factor]) - set(wanted)):
            raise CannotFit(f"There is no total for {factor} = {', '.join(missing[:_NAMED])}.")
        row_of = {name: row for row, name in enumerate(wanted)}
        rows = [row_of[name] for name in classes[factor]]
        ones = (np.ones(len(rows)), (rows, np.arange(len(rows))))
        blocks.append(sparse.csr_array(ones, shape=(len(wanted), len(rows))))
        target += [total * grand / sums[factor] if total else 0.0 for total in wanted.values()]
        labels += [f"{factor} = {name} ({total:.10g})" for name, total in wanted.items()]
    return sparse.vstack(blocks, format="csr"), np.array(target), labels


def _furness(counts: Floats, member: sparse.csr_array, target: Floats, steps: int) -> Floats | None:
    # Each cell is in one class of every factor, and the factors' rows follow one another.
    rows = member.tocsc().sorted_indices().indices.reshape(len(counts), -1).T
    table = counts.copy()
    for _ in range(steps):
        for row in rows:
            table *= target[row] / np.bincount(row, table)[row]
        if _met(member @ table, target):
            return table
    return None


def _spiess(counts: Floats, member: sparse.csr_array, target: Floats, steps: int) -> Floats | None:
    """Newton's method on the dual, Σ α·total − Σ d log Σα, from α = 1/K."""
    counts = counts * (target.sum() / (member @ counts).sum())
    divisor = np.ones(len(counts))
    for _ in range(min(steps, 500)):
        table = counts / divisor
        if _met(member @ table, target):
            return table
        if divisor.max() > 1e12:
            break
        hessian = member @ sparse.diags_array(table / divisor) @ member.T
        # Only sums of α matter, so the Hessian is singular without this.
        hessian += sparse.diags_array(1e-11 * hessian.diagonal())
        change = member.T @ spsolve(hessian.tocsc(), member @ table - target)
        # No divisor may fall by more than half, which keeps every cell positive.
        divisor += change / max(1.0, 2 * np.max(-change / divisor))
    return None


def _met(sums: Floats, target: Floats) -> bool:
    return bool(np.allclose(sums, target, rtol=_TOLERANCE, atol=0))


def _refuse_conflict(member: sparse.csr_array, target: Floats, labels: list[str]) -> None:
    """Look for Farkas's proof that totals conflict, in as few of them as will do."""
    share = target / target.max()
    proof = linprog(
        np.ones(2 * len(target)),
        A_ub=sparse.hstack([member.T, -member.T]),
        b_ub=np.zeros(member.shape[1]),
        A_eq=[np.concatenate([share, -share])],
        b_eq=[1.0],
    )
    if proof.success:
        needs, allows = (np.flatnonzero(side > 1e-9).tolist() for side in np.split(proof.x, 2))
        raise CannotFit(
            f"The total for {_named(labels, needs)} cannot be met: the cells there that are not "
            f"empty also count toward {_named(labels, allows)}, which is too little."
        )


def _can_be_positive(member: sparse.csr_array, target: Floats) -> Bools:
    """The cells that are above zero in some table with these totals.

    Scaled up enough, such a table has 1 or more in all of them at once.
    """
    cells = member.shape[1]
    widest = linprog(
        np.concatenate([-np.ones(cells), np.zeros(cells + 1)]),
        A_eq=sparse.hstack([member, member, -target[:, None] / target.max()]),
        b_eq=np.zeros(len(target)),
        bounds=[(0, 1)] * cells + [(0, None)] * (cells + 1),
    )
    return widest.x[:cells] > 0.5 if widest.success else np.ones(cells, bool)


def _named(labels: list[str], rows: list[int]) -> str:
    more = f" and {len(rows) - _NAMED} more" if len(rows) > _NAMED else ""
    return " and ".join(labels[row] for row in rows[:_NAMED]) + more
