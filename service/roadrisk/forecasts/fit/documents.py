"""A fit as JSON and back: frozen dataclasses of arrays, read by their own type annotations."""

from dataclasses import fields, is_dataclass
from enum import Enum
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np
import orjson

from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk_models.arrays import Floats, Ints

FORMAT_VERSION = 1


def to_document(fit: ForecastFit) -> str:
    document = {"format_version": FORMAT_VERSION, "fit": _plain(fit)}
    return orjson.dumps(document, option=orjson.OPT_NON_STR_KEYS).decode()


def from_document(text: str) -> ForecastFit:
    return _typed(orjson.loads(text)["fit"], ForecastFit)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _typed(value: Any, kind: Any) -> Any:
    if kind in (Floats, Ints):
        return np.array(value, dtype=float if kind == Floats else np.int64)
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        classes = [member for member in inner if is_dataclass(member)]
        return _typed(value, classes[0]) if isinstance(value, dict) else value
    if origin is tuple:
        return tuple(_typed(item, inner[0]) for item in value)
    if origin is dict:
        return {_typed(key, inner[0]): _typed(item, inner[1]) for key, item in value.items()}
    if issubclass(kind, Enum | int | float | str):
        return kind(value)
    return kind(**{name: _typed(value[name], hint) for name, hint in get_type_hints(kind).items()})
