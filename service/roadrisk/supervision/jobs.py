"""The scheduled work on models. Each job finds in the database whether it is due."""

import sqlalchemy as sa

from roadrisk.evaluation.days import midnight
from roadrisk.log.coverage import coverage
from roadrisk.risk.registry import LOCK, active_version, serving_model
from roadrisk.site import Site
from roadrisk.store.locks import sole_turn
from roadrisk.store.marks import read_mark, set_mark
from roadrisk.store.notices import Cause, set_notice
from roadrisk.store.tables.models import models
from roadrisk.supervision.listing import record_skill
from roadrisk.supervision.refits import RefitState, ask_for_refit, list_refits, set_state
from roadrisk.supervision.refitting import due_cause, end_in_failure, run_refit
from roadrisk.supervision.scores import live_scores, score_between
from roadrisk.supervision.twin import fit_twin

_SCHEDULER = "scheduler"
_SCORED_UNTIL = "scored until"


def refit_when_due(site: Site) -> None:
    """Run the refit that was asked for, or that the schedule calls for, unless one is running."""
    with sole_turn(site.db, "refitting") as ours:
        if not ours:
            return
        _recover(site)
        waiting = [refit for refit in list_refits(site, 1) if refit.state is RefitState.WAITING]
        if waiting:
            run_refit(site, waiting[0])
        elif cause := due_cause(site):
            run_refit(site, ask_for_refit(site, cause, _SCHEDULER))


def score_active_model(site: Site) -> None:
    """Give a model that was fitted by command the tested skill that a refit has from its check."""
    with site.db.read() as connection:
        untested = (models.c.version == active_version(connection)) & models.c.skill.is_(None)
        version = connection.scalar(sa.select(models.c.version).where(untested))
    model = None if version is None else serving_model(site)
    if model is not None:
        twin = fit_twin(site, model)
        with site.db.write(LOCK) as connection:
            record_skill(connection, model.version, twin.skill if twin else None)


def score_days(site: Site) -> None:
    """Once the log covers another whole day, score the watched days anew: reports come late."""
    end = midnight(min(site.now(), coverage(site).end), site.zone)
    with site.db.read() as connection:
        if read_mark(connection, _SCORED_UNTIL) == end:
            return
    score_between(site, midnight(end, site.zone, -site.settings.models.watch_days), end)
    set_notice(site.db, Cause.DECAYED_SKILL, "model", live_scores(site).decay, site.now())
    with site.db.write("daily scores") as connection:
        set_mark(connection, _SCORED_UNTIL, end)


def _recover(site: Site) -> None:
    """A refit that is still marked as running lost its process. It gets one more try."""
    latest = list_refits(site, 3)
    for refit, before in zip(latest, [*latest[1:], None], strict=False):
        if refit.state is not RefitState.RUNNING:
            continue
        if before and before.state is RefitState.INTERRUPTED:
            end_in_failure(site, refit, "its process died twice. Check the machine's memory.")
            continue
        ask_for_refit(site, refit.cause, refit.actor)
        with site.db.write(LOCK) as connection:
            set_state(connection, refit.id, RefitState.INTERRUPTED, ended_time=site.now())
