"""The commands, config keys and Python names that a release promises to keep.

Each promise is a line of `surface.txt`. Add new ones with `python -m tests.compatibility.surface`.
"""

import dataclasses
import importlib
import inspect
import re
from enum import EnumType
from operator import attrgetter
from pathlib import Path
from typing import get_args

import typer.main

from roadrisk.cli.main import app
from roadrisk.settings.root import Settings

KEPT = Path(__file__).with_name("surface.txt")
PYTHON_PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def kept():
    return set(KEPT.read_text(encoding="utf-8").splitlines())


def current():
    schema = Settings.model_json_schema()
    return {
        *_command_lines(typer.main.get_command(app), "roadrisk"),
        *_config_lines(schema, schema["$defs"], "config"),
        *(line for name, thing in public_names() for line in _python_lines(name, thing)),
    }


def public_names():
    """Those in the table of docs/python.md."""
    rows = re.findall(r"^\| `(roadrisk_models[\w.]*)` \| ([^|]*)\|", PYTHON_PAGE.read_text(), re.M)
    for module, names in rows:
        for name in re.findall(r"`([\w.]+)`", names):
            yield f"{module}.{name}", attrgetter(name)(importlib.import_module(module))


def _command_lines(command, words):
    # What a call needs stands in one line, so that needing more breaks a promise too.
    needed = [parameter.opts[0] for parameter in command.params if parameter.required]
    yield f"{words} needs {needed}"
    for parameter in command.params:
        for flag in parameter.opts:
            yield f"{words} {flag}"
        for choice in _choices(parameter.type_descriptor.annotation):
            yield f"{words} {parameter.opts[0]} {choice}"
    for name, below in getattr(command, "commands", {}).items():
        yield from _command_lines(below, f"{words} {name}")


def _choices(annotation):
    if isinstance(annotation, EnumType):
        return [member.value for member in annotation]
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _config_lines(schema, definitions, key):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for choice in schema.get("enum", ()):
        yield f"{key} = {choice}"
    for form in (*schema.get("anyOf", ()), *filter(None, [schema.get("items")])):
        yield from _config_lines(form, definitions, key)
    if "properties" in schema:
        yield f"{key} needs {schema.get('required', [])}"
        for name, below in schema["properties"].items():
            yield f"{key}.{name}"
            yield from _config_lines(below, definitions, f"{key}.{name}")


def _python_lines(name, thing):
    yield name
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from _signature_lines(name, thing)
    elif isinstance(thing, EnumType):
        yield from (f"{name}.{member}" for member in thing.__members__)
    elif isinstance(thing, type) and dataclasses.is_dataclass(thing):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))


def _signature_lines(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"{name} needs {[each.name for each in parameters if each.default is each.empty]}"
    for place, each in enumerate(parameters):
        yield f"{name}({each.name})" + ("" if each.kind is each.KEYWORD_ONLY else f" at {place}")


if __name__ == "__main__":
    promised = current() | (kept() if KEPT.exists() else set())
    KEPT.write_text("".join(f"{line}\n" for line in sorted(promised)), encoding="utf-8")
