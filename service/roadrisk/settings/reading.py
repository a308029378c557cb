"""Reading a TOML file that a person wrote, and saying plainly what is wrong with it."""

import difflib
import functools
import re
import tomllib
import typing
from collections.abc import Collection, Iterator
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from roadrisk.errors import BadInput
from roadrisk.tables.decoding import find_encoding, open_text

_Model = TypeVar("_Model", bound=BaseModel)
_SHOWN = 5
_PASTED = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})
_CURLY = re.compile(r"(?<=[=\[,])(\s*)[“„”]([^“”\"\n]*)[”“]")
_SYNTAX_HINTS = {
    r"\\": "Put text that has backslashes in 'single quotes'.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*\d+,\d": "Write numbers with a decimal point and no separators.",
    r"=\s*($|#)": "The value is empty: give one, or remove the line.",
    r"=\s*[A-Za-z/.]": 'Text needs "quotes" around it.',
    r"^\s*[\w-]+\s*:": "Write key = value.",
}


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, in any encoding, and in spite of what pasting from a page leaves."""
    try:
        with open_text(path, find_encoding(path)) as stream:
            text = stream.read()
    except BadInput as error:
        cause = re.sub(r"Name (it|its encoding) with --encoding, or save", "Save", str(error))
        raise BadInput(cause) from error
    text = re.sub(r"(?m)^```.*$", "", text.translate(_PASTED))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        try:
            return tomllib.loads(_CURLY.sub(r'\1"\2"', text))
        except tomllib.TOMLDecodeError:
            raise BadInput(f"{path}: {_syntax_fault(str(error), text)}") from None


def validated(model: type[_Model], tables: dict[str, Any], origin: Path | str) -> _Model:
    """The tables as `model`, whatever the case of their keys; else a sentence for each fault."""
    try:
        return model.model_validate(with_known_keys(tables, model))
    except ValidationError as error:
        # A misspelt key comes first, as it explains why the right one is missing.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        sentences = list(dict.fromkeys(_in_words(fault, model) for fault in faults))
        raise BadInput(f"{origin}: {' '.join(sentences[:_SHOWN])}") from None


def suggestion(word: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    close = difflib.get_close_matches(word.lower()[:100], known, n=1)
    close = close or [name for name in known if name.startswith(f"{word.lower()}_")]
    return f"Did you mean {close[0]!r}?" if close else f"Known: {', '.join(known) or 'none'}."


def with_known_keys(value: Any, annotation: Any) -> Any:
    """`Time-Zone` as `timezone`: keys spelt as the model spells them, where only dress differs."""
    if isinstance(value, list):
        return [with_known_keys(item, annotation) for item in value]
    if not isinstance(value, dict):
        return _with_known_word(value, annotation)
    if _is_keyed(annotation):
        inner = typing.get_args(annotation)[1]
        return {key: with_known_keys(item, inner) for key, item in value.items()}
    fields = _fields(annotation)
    spelt = {name.replace("_", ""): name for name in fields}
    spelt |= {name: name for name in fields}
    tidy: dict[str, Any] = {}
    for key, item in value.items():
        name: str = spelt.get(re.sub(r"[- ]", "_", key.lower())) or key
        name = key if name in tidy or name in value else name
        tidy[name] = with_known_keys(item, fields[name]) if name in fields else item
    return tidy


def _with_known_word(value: Any, annotation: Any) -> Any:
    """`Readings` as `readings`, where the value is one of a closed set."""
    if isinstance(annotation, type) and issubclass(annotation, StrEnum):
        words = {word.lower(): word.value for word in annotation}
        return words.get(value.strip().lower(), value) if isinstance(value, str) else value
    parts = typing.get_args(annotation)
    return value if str in parts else functools.reduce(_with_known_word, parts, value)


def _is_keyed(annotation: Any) -> bool:
    """Whether the keys of such a table are the user's own words."""
    return typing.get_origin(annotation) is dict


def _fields(annotation: Any) -> dict[str, Any]:
    """The keys, with their types, of any model inside the annotation."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return {field.alias or name: field.annotation for name, field in fields.items()}
    inner = () if _is_keyed(annotation) else typing.get_args(annotation)
    return {name: kind for part in inner for name, kind in _fields(part).items()}


def _dotted_keys(annotation: Any, depth: int = 3) -> Iterator[str]:
    for name, inner in _fields(annotation).items() if depth else ():
        yield name
        yield from (f"{name}.{key}" for key in _dotted_keys(inner, depth - 1))


def _in_words(fault: ErrorDetails, model: type[BaseModel]) -> str:
    annotation: Any = model
    place, beside = "", _fields(model)
    for step in fault["loc"]:
        if isinstance(step, int):
            place += f"[{step + 1}]"
        elif _is_keyed(annotation):
            place, annotation = f"{place}.{step}", typing.get_args(annotation)[1]
        elif beside := _fields(annotation):
            place, annotation = f"{place}.{step}", beside.get(step)
    place = place.removeprefix(".")
    if fault["type"] == "extra_forbidden":
        key = str(fault["loc"][-1])
        elsewhere = [name for name in _dotted_keys(model) if name.endswith(f".{key.lower()}")]
        hint = suggestion(key, beside)
        if elsewhere and not difflib.get_close_matches(key, beside, cutoff=0.8):
            hint = f"Did you mean {elsewhere[0]!r}?"
        return f"{place} is not a known key. {hint}"
    if fault["type"] == "missing":
        return f"{place} is missing."
    if fault["type"] == "value_error":
        cause = fault["msg"].removeprefix("Value error, ")
        return f"{place}{place and ': '}{cause}{'' if cause[-1] in '.?' else '.'}"
    if fault["type"] in ("list_type", "tuple_type") and isinstance(fault["input"], dict):
        return f"{place} is a list of tables: head each one [[{place}]]."
    cause = fault["msg"].replace("Input should", "should")
    cause = re.sub(r"a valid dictionary( or .*)?", "a table", cause)
    hidden = isinstance(fault["input"], dict | list) or re.search("secret|password|url", place)
    return f"{place}: {cause}." if hidden else f"{place}: {cause}, not {fault['input']!r:.60}."


def _syntax_fault(message: str, text: str) -> str:
    found = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1 if found else -1]
    hint = next((hint for sign, hint in _SYNTAX_HINTS.items() if re.search(sign, line)), "")
    return f"not valid TOML: {message}. {hint}".rstrip()
