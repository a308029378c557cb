"""The variables file: which variables each model uses, and in what shape."""

import json
import math
from enum import StrEnum
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from roadrisk.risk.stored import Stored
from roadrisk.settings.reading import read_toml, validated
from roadrisk.shipped import shipped
from roadrisk.site import Site

DEFAULT_FILE = "config/variables.toml"
_MOST_BOUNDS = 50


class Form(StrEnum):
    LINE = "line"
    CURVE = "curve"
    CLASSES = "classes"
    CYCLE = "cycle"


def _shape(given: object) -> Form | tuple[float, ...]:
    if isinstance(given, str) and given in tuple(Form):
        return Form(given)
    if not isinstance(given, list | tuple) or not 0 < len(given) <= _MOST_BOUNDS:
        forms = ", ".join(f'"{form}"' for form in Form)
        raise ValueError(f"must be {forms} or a list of up to {_MOST_BOUNDS} class bounds")
    if not all(type(bound) in (int, float) and math.isfinite(bound) for bound in given):
        raise ValueError("class bounds must be numbers")
    if any(low >= high for low, high in pairwise(given)):
        raise ValueError("class bounds must rise")
    return tuple(map(float, given))


Shape = Annotated[
    Form | tuple[float, ...],
    PlainValidator(_shape),
    PlainSerializer(lambda shape: str(shape) if isinstance(shape, Form) else list(shape)),
]


class Variables(Stored):
    roadway: bool = False
    variables: dict[str, Shape] = Field(default_factory=dict)


class LogisticVariables(Variables):
    interactions: tuple[tuple[str, ...], ...] = ()


class Recipe(Stored):
    format: Literal[1] = 1
    logistic: LogisticVariables
    multiproportional: Variables

    def names(self) -> list[str]:
        crossed = (name for names in self.logistic.interactions for name in names)
        named = [*self.logistic.variables, *crossed, *self.multiproportional.variables]
        return list(dict.fromkeys(named))

    def toml(self) -> str:
        """The text of a variables file, with one line for each variable."""
        tables = self.model_dump()
        lines = [_line("format", tables.pop("format"))]
        for name, table in tables.items():
            shapes = table.pop("variables")
            for heading, keys in ((name, table), (f"{name}.variables", shapes)):
                lines += ["", f"[{heading}]", *(_line(*each) for each in keys.items())]
        return "\n".join(lines) + "\n"


def _line(key: str, value: object) -> str:
    """JSON's strings, numbers and arrays are TOML's too."""
    written = key if key.isascii() and key.isidentifier() else json.dumps(key, ensure_ascii=False)
    return f"{written} = {json.dumps(value, ensure_ascii=False)}"


def recipe_path(site: Site) -> Path:
    if given := site.settings.models.variables_file:
        return site.folder / given
    own = site.folder / DEFAULT_FILE
    return own if own.is_file() else shipped(DEFAULT_FILE)


def read_recipe(path: Path) -> Recipe:
    """Read a variables file. A model that it does not mention keeps the shipped variables."""
    return validated(Recipe, read_toml(shipped(DEFAULT_FILE)) | read_toml(path), path)
