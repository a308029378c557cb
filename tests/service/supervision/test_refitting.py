"""When refits happen, and which of them go live."""

import pytest

from roadrisk.kinds import Kind
from roadrisk.risk.fitted import Fault, Note
from roadrisk.risk.registry import FitCause, activate, active_model, store_model
from roadrisk.store.notices import Cause, open_notices
from roadrisk.store.tables.models import refits
from roadrisk.supervision import refitting
from roadrisk.supervision.jobs import refit_when_due, score_active_model
from roadrisk.supervision.listing import list_models
from roadrisk.supervision.refits import RefitState, ask_for_refit, list_refits
from roadrisk.supervision.refitting import due_cause
from roadrisk.supervision.twin import Check, check_refit
from roadrisk.times import DAY_S, HOUR_S
from tests.fixtures.known_law import (
    END,
    FEW_VARIABLES,
    UNMERGED,
    lay_history,
    load_frame,
    write_variables,
)
from tests.fixtures.sites import NOON

NO_VARIABLES = "[logistic]\n[multiproportional]"


@pytest.fixture
def site(lawful_copy):
    site = lawful_copy(models={"refit_after_incidents": 3})
    write_variables(site, FEW_VARIABLES)
    return site


def failure_notices(site):
    with site.db.read() as connection:
        return [n.message for n in open_notices(connection) if n.cause is Cause.FAILED_REFIT]


def test_a_month_missed_while_down_is_made_up_once(site):
    refit_when_due(site)
    assert list_refits(site, 9) == []
    site.clock.time = NOON + 45 * DAY_S
    refit_when_due(site)
    refit_when_due(site)
    (refit,) = list_refits(site, 9)
    assert (refit.cause, refit.state, refit.version) == (FitCause.MONTHLY, RefitState.ACTIVATED, 2)
    assert "not clearly worse than model 1" in refit.message
    assert (active_model(site).version, active_model(site).end) == (2, END)
    assert list_models(site)[0].bits.value > 0.3


def test_only_verified_incidents_count_toward_a_refit(site):
    rows = {
        "incident_id": list("abc"),
        "time": [END - n * HOUR_S for n in (1, 2, 3)],
        "section_id": "S1",
    }
    load_frame(site, Kind.INCIDENTS, rows | {"verified": [True, True, False]})
    assert due_cause(site) is None
    load_frame(site, Kind.INCIDENTS, rows | {"verified": True})
    assert due_cause(site) is FitCause.NEW_INCIDENTS


def test_a_clearly_worse_model_is_kept_with_the_reason_and_not_activated(site):
    write_variables(site, NO_VARIABLES)
    ask_for_refit(site, FitCause.REQUEST, "ann")
    refit_when_due(site)
    held, active = list_models(site)
    assert (held.active, active.active) == (False, True)
    assert "is clearly worse than model 1" in held.verdict
    assert list_refits(site, 9)[0].state is RefitState.HELD_BACK
    assert failure_notices(site)[0].startswith("Model 2 is held back.")


def test_a_current_model_that_saw_the_latest_days_is_represented_by_its_own_twin(site):
    for variables in (FEW_VARIABLES, NO_VARIABLES):
        write_variables(site, variables)
        ask_for_refit(site, FitCause.REQUEST, "ann")
        refit_when_due(site)
    assert "is clearly worse than a twin of model 2" in list_refits(site, 1)[0].message
    assert active_model(site).version == 2


def test_an_unsound_fit_never_passes(lawful):
    note = Note(fault=Fault.NOT_CONVERGED, variable="live", left_out=False, text="It ran off.")
    check = check_refit(lawful.site, lawful.model.model_copy(update={"notes": (note,)}), None)
    assert check == Check(False, "The fit is unsound. It ran off.")


def test_a_persons_choice_during_a_refit_stands(site, lawful, monkeypatch):
    def meanwhile(site, *_models):
        activate(site, store_model(site, lawful.model, FitCause.COMMAND, 0).version, "ann")
        return Check(True, "Fine.")

    monkeypatch.setattr(refitting, "check_refit", meanwhile)
    refitting.run_refit(site, ask_for_refit(site, FitCause.REQUEST, "bob"))
    assert active_model(site).version == 3
    assert list_refits(site, 1)[0].state is RefitState.HELD_BACK


def test_a_failed_refit_says_so_waits_and_then_recovers(site):
    write_variables(site, "[logistic")
    site.clock.time = NOON + 30 * DAY_S
    refit_when_due(site)
    refit_when_due(site)
    assert [refit.state for refit in list_refits(site, 9)] == [RefitState.FAILED]
    assert "not valid TOML" in failure_notices(site)[0]
    write_variables(site, FEW_VARIABLES)
    site.clock.time += 6 * HOUR_S
    refit_when_due(site)
    assert (active_model(site).version, failure_notices(site)) == (2, [])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["running"], ["interrupted", "activated"]),
        (["interrupted", "running"], ["interrupted", "failed"]),
    ],
)
def test_a_refit_whose_process_died_is_tried_once_more(site, before, after):
    row = {"cause": FitCause.REQUEST, "actor": "ann", "asked_time": NOON}
    with site.db.write("test") as connection:
        connection.execute(refits.insert(), [row | {"state": state} for state in before])
    refit_when_due(site)
    assert [refit.state for refit in reversed(list_refits(site, 9))] == after


def test_a_site_on_postgresql_gets_its_first_model_by_itself(make_site, postgres):
    site = make_site(log=UNMERGED, store={"url": postgres.new_database()})
    write_variables(site, FEW_VARIABLES)
    assert due_cause(site) is None
    lay_history(site)
    refit_when_due(site)
    assert [(model.cause, model.active) for model in list_models(site)] == [(FitCause.FIRST, True)]


def test_a_model_fitted_by_command_gets_its_tested_skill_later(site):
    assert list_models(site)[0].bits is None
    score_active_model(site)
    (model,) = list_models(site)
    assert model.bits.value > model.baseline_bits.value
