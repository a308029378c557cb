import copy
import json

import pytest

from roadrisk.api.app import openapi_document
from tests.service.api.contract import KEPT, breaking_changes


@pytest.fixture(scope="module")
def kept():
    return json.loads(KEPT.read_text())


@pytest.fixture(scope="module")
def current():
    return openapi_document()


def test_nothing_breaks_a_client_of_the_kept_document(kept, current):
    assert breaking_changes(kept, current) == []


def test_every_route_is_in_the_kept_document(kept, current):
    new = current["paths"].keys() - kept["paths"].keys()
    assert not new, "renew it with `python -m tests.service.api.contract`"


def schema(document, name):
    return document["components"]["schemas"][name]


def polling(document):
    return document["paths"]["/api/v1/predictions"]["get"]


CHANGES = {
    "GET /api/v1/sections is gone": lambda d: d["paths"].pop("/api/v1/sections"),
    "level is gone": lambda d: schema(d, "Prediction")["properties"].pop("level"),
    "level is now optional": lambda d: schema(d, "Prediction")["required"].remove("level"),
    "section_id may now be integer": lambda d: schema(d, "Prediction")["properties"].update(
        section_id={"type": "integer"}
    ),
    "status may now be guess": lambda d: schema(d, "Status")["enum"].append("guess"),
    "no longer takes section": lambda d: polling(d)["parameters"].pop(0),
    "now requires road": lambda d: polling(d)["parameters"][1].update(required=True),
    "no longer admits viewer": lambda d: polling(d)["x-roles"].remove("viewer"),
    "no longer answers 304": lambda d: polling(d)["responses"].pop("304"),
    "note is now required": lambda d: schema(d, "NewMeasure")["required"].append("note"),
    "no longer takes patrol": lambda d: schema(d, "Measure")["enum"].remove("patrol"),
    "tighter maxLength": lambda d: schema(d, "Credentials")["properties"]["name"].update(
        maxLength=8
    ),
}


@pytest.mark.parametrize("words", CHANGES)
def test_a_breaking_change_is_named(kept, words):
    changed = copy.deepcopy(kept)
    CHANGES[words](changed)
    assert any(words in change for change in breaking_changes(kept, changed))


def test_additions_break_nothing(kept):
    changed = copy.deepcopy(kept)
    schema(changed, "Prediction")["properties"]["new"] = {"type": "string"}
    schema(changed, "Prediction")["required"].append("new")
    polling(changed)["parameters"].append({"name": "new", "in": "query", "schema": {}})
    assert breaking_changes(kept, changed) == []
