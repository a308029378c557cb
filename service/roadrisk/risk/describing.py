"""A fitted model in words."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from roadrisk.risk.fitted import Fault, FittedModel
from roadrisk.times import local

# Most sites lack many variables, so these notes share a line.
_BRIEFLY = {
    Fault.ABSENT: "Left out, as the site has no data for them",
    Fault.NO_VARIANCE: "Left out, as they have no variance",
}


def fit_sentences(model: FittedModel, zone: ZoneInfo) -> Iterator[str]:
    start, end = (f"{local(time, zone):%Y-%m-%d %H:%M}" for time in (model.start, model.end))
    yield (
        f"Model {model.version} is fitted on {model.incidents:,} incidents in {model.periods:,} "
        f"section-periods, from {start} to {end}."
    )
    for fault, words in _BRIEFLY.items():
        if names := [note.variable for note in model.notes if note.fault is fault]:
            yield f"{words}: {', '.join(names)}."
    for note in model.notes:
        if note.fault not in _BRIEFLY:
            harmless = note.fault is Fault.COLLINEAR and not note.left_out
            yield f"{'Note' if harmless else 'Warning'}: {note.text}"
    if model.live is None:
        yield "The model uses no traffic, so each probability has the status fallback."
