"""Stored models, and the choice of the active one."""

import re

import numpy as np
import orjson
import pytest

from roadrisk.conditions.history import scene_at
from roadrisk.errors import Conflict, NotFound
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import predict
from roadrisk.risk.registry import (
    FitCause,
    activate,
    active_model,
    required_model,
    roll_back,
    serving_model,
    store_model,
)
from roadrisk.risk.stored import Stored, Symmetric
from roadrisk.store.notices import Cause, open_notices
from roadrisk.store.tables.models import models
from tests.fixtures.known_law import SPLIT


def test_models_are_numbered_activated_and_rolled_back_in_turn(any_site, lawful):
    assert active_model(any_site) is None
    stored = [store_model(any_site, lawful.model, FitCause.COMMAND, 0) for _ in range(3)]
    assert [model.version for model in stored] == [1, 2, 3]
    with pytest.raises(Conflict, match="roadrisk fit"):
        required_model(any_site)
    for version in (1, 3, 3, 2):
        activate(any_site, version, "ann")
    assert active_model(any_site) is active_model(any_site)
    assert [roll_back(any_site, "ann") for _ in range(2)] == [3, 1]
    assert active_model(any_site).version == 1
    with pytest.raises(Conflict, match="none to go back to"):
        roll_back(any_site, "ann")
    for missing in (4, 10**30):
        with pytest.raises(NotFound, match=f"no model {missing}"):
            activate(any_site, missing, "ann")


@pytest.mark.parametrize("size", [0, 1, 4])
def test_symmetric_matrices_are_stored_by_half_and_come_back_whole(size):
    class Holder(Stored):
        matrices: Symmetric

    numbers = np.arange(2.0 * size * size).reshape(2, size, size)
    matrices = numbers + numbers.swapaxes(1, 2)
    stored = Holder(matrices=matrices).model_dump()["matrices"]
    assert stored.shape == (2, size * (size + 1) // 2)
    np.testing.assert_array_equal(Holder(matrices=stored.tolist()).matrices, matrices, strict=True)


def test_a_model_is_plain_json_that_reads_back_unchanged(lawful):
    document = lawful.model.document()
    again = FittedModel.from_document(document, 7)
    assert orjson.loads(document)["format"] == 1
    assert again.document() == document
    scene = scene_at(lawful.site, SPLIT)
    np.testing.assert_array_equal(*(predict(m, scene).probability for m in (again, lawful.model)))


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace('"format":1', '"format":2'),
        lambda text: text[:5000],
        lambda text: "[]",
        lambda text: text.replace('"coefficients":[', '"coefficients":[0.5,', 1),
        lambda text: re.sub(r'"coefficients":\[[^,]+', '"coefficients":[null', text, count=1),
    ],
)
def test_a_damaged_document_or_a_later_format_is_refused_plainly(lawful, damage):
    with pytest.raises(Conflict, match="Model 1 is damaged, or from a later release"):
        FittedModel.from_document(damage(lawful.model.document()), 1)


def test_a_damaged_active_model_serves_as_none_with_a_notice(lawful_copy, lawful):
    site = lawful_copy()

    def notices():
        with site.db.read() as connection:
            return {notice.cause: notice.message for notice in open_notices(connection)}

    with site.db.write("test") as connection:
        connection.execute(models.update().values(document="{"))
    assert serving_model(site) is None
    assert "Model 1 is damaged" in notices()[Cause.DAMAGED_MODEL]

    activate(site, store_model(site, lawful.model, FitCause.COMMAND, 0).version, "ann")
    for going_back in (lambda: roll_back(site, "ann"), lambda: activate(site, 1, "ann")):
        with pytest.raises(Conflict, match="Model 1 is damaged"):
            going_back()
    assert serving_model(site).version == 2
    assert not notices()
