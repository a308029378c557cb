"""Checks before a fit. Each names the variable at fault, and says what was done about it."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadrisk.conditions.variables import Source
from roadrisk.refit.sampling import Sample
from roadrisk.risk.fitted import Fault, Note
from roadrisk.risk.recipe import Recipe
from roadrisk.risk.vocabulary import Meaning
from roadrisk.risk.wording import class_range
from roadrisk_models.arrays import Floats

_KNOWN_TO_WARN, _KNOWN_TO_KEEP = 0.5, 0.05
_LEAST_UNEXPLAINED = 1e-3
_ROWS_COMPARED = 20_000


def check_variables(sample: Sample, recipe: Recipe, *, shrink: bool) -> list[Note]:
    notes: list[Note] = []
    live_periods = float(sample.weights[sample.inputs.live].sum())
    for name in recipe.names():
        meaning = sample.vocabulary.variables[name]
        periods = live_periods if meaning.source is Source.TRAFFIC else sample.section_periods.sum()
        if note := _thin(name, meaning, float(periods)):
            notes.append(note)
        if name != "section" and not (note and note.left_out):
            notes.extend(_separated(sample, recipe, name, shrink))
    gone = left_out(notes)
    kept = [name for name in recipe.logistic.variables if name not in gone]
    return [*notes, *_collinear(sample, kept, shrink)]


def left_out(notes: Sequence[Note]) -> set[str]:
    return {note.variable for note in notes if note.left_out}


def _thin(name: str, meaning: Meaning, periods: float) -> Note | None:
    def note(fault: Fault, text: str, *, gone: bool = True) -> Note:
        return Note(fault=fault, variable=name, left_out=gone, text=f"{name} {text}.")

    if meaning.low is None:
        return note(Fault.ABSENT, "is left out: the site has no data for it")
    if not meaning.varies:
        only = f"{meaning.low:g}" if meaning.classes is None else meaning.classes[int(meaning.low)]
        return note(Fault.NO_VARIANCE, f"is left out: it has no variance, being always {only!r}")
    share = meaning.periods / max(periods, 1.0)
    missing = f"mostly missing, with a value in {share:.1%} of periods"
    if share < _KNOWN_TO_KEEP:
        return note(Fault.MOSTLY_MISSING, f"is left out: it is {missing}")
    if share < _KNOWN_TO_WARN:
        text = f"is {missing}; the others get its average effect"
        return note(Fault.MOSTLY_MISSING, text, gone=False)
    return None


def _separated(sample: Sample, recipe: Recipe, name: str, shrink: bool) -> Iterator[Note]:
    meaning, values = sample.vocabulary.variables[name], sample.inputs[name]
    known = ~np.isnan(values)
    hit, quiet = values[known & (sample.counts > 0)], values[known & (sample.counts == 0)]
    shape = recipe.logistic.variables.get(name, recipe.multiproportional.variables.get(name))
    found = []
    if meaning.classes is not None:
        classes = zip(meaning.classes, meaning.class_periods, strict=True)
        for code, (label, periods) in enumerate(classes):
            struck = int((hit == code).sum())
            if periods and struck in (0, periods):
                how_many = "an incident in each of" if struck else "no incident in"
                found.append(f"{how_many} its {periods:,} periods of {label!r}")
    elif isinstance(shape, tuple):
        met, struck_classes = (set(np.searchsorted(shape, v, "right")) for v in (quiet, hit))
        found = [f"no incident {class_range(shape, code)}" for code in sorted(met - struck_classes)]
    elif len(hit) and len(quiet) and (hit.min() >= quiet.max() or hit.max() <= quiet.min()):
        found = ["incidents only at one end of its values"]
    if found:
        done = "is shrunk to a finite value" if shrink else "is unsound; set models.shrink = true"
        text = f"{name} is separated, with {' and '.join(found[:4])}. Its effect {done}."
        yield Note(fault=Fault.SEPARATED, variable=name, left_out=False, text=text)


def _collinear(sample: Sample, names: Sequence[str], shrink: bool) -> Iterator[Note]:
    """Variables that those before them in the file predict exactly."""
    stride = 1 + len(sample.counts) // _ROWS_COMPARED
    parts = {name: _standard_columns(sample, name, stride) for name in names}
    owners = np.array([name for name, columns in parts.items() for _ in columns])
    if not len(owners):
        return
    columns = np.vstack(list(parts.values()))
    correlation = columns @ columns.T
    earlier = np.zeros(len(owners), bool)
    for name in names:
        own = owners == name
        across = correlation[np.ix_(earlier, own)]
        among = correlation[np.ix_(earlier, earlier)] + 1e-8 * np.eye(earlier.sum())
        weights = np.linalg.solve(among, across)
        if own.any() and (1 - (weights * across).sum(axis=0)).max() < _LEAST_UNEXPLAINED:
            others = ", ".join(dict.fromkeys(owners[earlier][np.abs(weights).max(axis=1) > 0.05]))
            done = "Shrinkage shares the effect between them" if shrink else "It is left out"
            text = f"{name} is collinear with {others}. {done}."
            yield Note(fault=Fault.COLLINEAR, variable=name, left_out=not shrink, text=text)
        else:
            earlier |= own


def _standard_columns(sample: Sample, name: str, stride: int) -> Floats:
    """[columns, rows], each centred and of length 1."""
    values = sample.inputs[name][::stride].astype(np.float64)
    known = ~np.isnan(values)
    if sample.vocabulary.variables[name].classes is None:
        columns = np.where(known, values, 0.0)[None, :]
    else:
        columns = (np.unique(values[known])[1:, None] == values).astype(np.float64)
    columns = (columns - columns.sum(axis=1, keepdims=True) / max(known.sum(), 1)) * known
    lengths = np.linalg.norm(columns, axis=1)
    return columns[lengths > 1e-9] / lengths[lengths > 1e-9, None]
