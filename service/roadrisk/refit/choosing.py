"""Fit a variables file to a network: add its roadway columns, and refuse what makes no sense."""

import difflib
import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from roadrisk.conditions.variables import catalogue
from roadrisk.errors import BadInput
from roadrisk.network.network import Network
from roadrisk.risk.fitted import Fault, Note
from roadrisk.risk.recipe import Form, Recipe, Shape, Variables
from roadrisk.risk.vocabulary import Meaning, on_offer

CYCLE_HOURS = {"hour": 24.0, "hour_of_week": 168.0}
_MOST_CLASSES, _MOST_CROSSED = 200, 4
# Beyond this, a column of the sections file holds names rather than kinds of road.
_MOST_ROADWAY_CLASSES = 30
_V = TypeVar("_V", bound=Variables)


def recipe_for(recipe: Recipe, network: Network) -> tuple[Recipe, list[Note]]:
    """The recipe with every variable spelt out, and none that the network does not offer."""
    offered = on_offer(network)
    notes = [_unknown(name, offered) for name in recipe.names() if name not in offered]
    lines: dict[str, Shape] = {}
    classes: dict[str, Shape] = {}
    for name in roadway_columns(network):
        labels = offered[name].classes
        if labels is None:
            lines[name], classes[name] = Form.LINE, _thirds(network, name)
        elif len(labels) <= min(_MOST_ROADWAY_CLASSES, len(network) / 2):
            lines[name] = classes[name] = Form.CLASSES

    def spelt_out(table: str, given: _V, roadway: dict[str, Shape]) -> _V:
        shapes = (roadway if given.roadway else {}) | given.variables
        shapes = {name: shape for name, shape in shapes.items() if name in offered}
        for name, shape in shapes.items():
            if fault := _misfit(table, name, shape, offered[name]):
                raise BadInput(f"In the variables file, {table}.variables.{name} {fault}.")
        return given.model_copy(update={"roadway": False, "variables": shapes})

    crossed = tuple(each for each in recipe.logistic.interactions if offered.keys() >= set(each))
    logistic = spelt_out("logistic", recipe.logistic, lines)
    for names in crossed:
        _check_interaction(names, logistic.variables, offered)
    return Recipe(
        logistic=logistic.model_copy(update={"interactions": crossed}),
        multiproportional=spelt_out("multiproportional", recipe.multiproportional, classes),
    ), notes


def roadway_columns(network: Network) -> list[str]:
    """The variables that come from further columns of the sections file."""
    offered = catalogue(network)
    return [f"roadway_{n}" if f"roadway_{n}" in offered else n for n in network.roadway]


def _thirds(network: Network, name: str) -> tuple[float, ...]:
    cells = network.roadway.get(name) or network.roadway[name.removeprefix("roadway_")]
    values = np.unique([cell for cell in cells if cell is not None] or [0.0]).astype(float)
    return tuple(np.unique(np.quantile(values, [1 / 3, 2 / 3], method="higher")).tolist())


def _check_interaction(
    names: tuple[str, ...], shapes: Mapping[str, Shape], offered: Mapping[str, Meaning]
) -> None:
    def classes(name: str) -> int:
        shape = shapes.get(name)
        return len(shape) + 1 if isinstance(shape, tuple) else len(offered[name].classes or ()) or 1

    where = f"In the variables file, the interaction {list(names)}"
    if not 2 <= len(set(names)) == len(names) <= _MOST_CROSSED:
        raise BadInput(f"{where} must be of 2 to {_MOST_CROSSED} different variables.")
    if math.prod(map(classes, names)) > _MOST_CLASSES:
        raise BadInput(f"{where} has over {_MOST_CLASSES} combinations of classes.")


def _misfit(table: str, name: str, shape: Shape, meaning: Meaning) -> str | None:
    if meaning.classes is not None:
        if shape is not Form.CLASSES:
            return 'is a factor, so its shape must be "classes"'
        if table == "logistic" and len(meaning.classes) > _MOST_CLASSES:
            return f"has over {_MOST_CLASSES} classes; for sections, see models.pooling"
    elif shape is Form.CLASSES or (table == "multiproportional" and isinstance(shape, Form)):
        return "is a number, so its classes need bounds, such as [40, 80]"
    elif shape is Form.CYCLE and name not in CYCLE_HOURS:
        return f"is no cycle; only {' and '.join(CYCLE_HOURS)} are"
    return None


def _unknown(name: str, offered: Mapping[str, Meaning]) -> Note:
    close = difflib.get_close_matches(name, offered, n=1)
    hint = f"Did you mean {close[0]}?" if close else "`roadrisk variables list` names them."
    text = f"{name} is left out: this site has no such variable. {hint}"
    return Note(fault=Fault.UNKNOWN, variable=name, left_out=True, text=text)
