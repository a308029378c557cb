"""When a refit is due, and running one from start to verdict."""

import sqlalchemy as sa

from roadrisk.errors import RoadriskError
from roadrisk.refit.fitting import fit_and_store
from roadrisk.risk.registry import (
    LOCK,
    FitCause,
    active_version,
    logged_incidents,
    record_activation,
    serving_model,
)
from roadrisk.site import Site
from roadrisk.store.notices import Cause, set_notice
from roadrisk.store.tables.models import models, refits
from roadrisk.supervision.listing import record_skill
from roadrisk.supervision.refits import Refit, RefitState, set_state
from roadrisk.supervision.twin import Check, check_refit
from roadrisk.times import HOUR_S, local
from roadrisk_models.errors import CannotFit

_PAUSE_AFTER_FAILURE_S = 6 * HOUR_S


def due_cause(site: Site) -> FitCause | None:
    """Why the schedule calls for a refit now, if it does."""
    settings, now = site.settings.models, site.now()
    if not (settings.refit_monthly or settings.refit_after_incidents):
        return None
    latest = sa.select(models.c.fitted_time, models.c.logged_incidents)
    with site.db.read() as connection:
        last = connection.execute(sa.select(refits).order_by(refits.c.id.desc()).limit(1)).first()
        model = connection.execute(latest.order_by(models.c.version.desc()).limit(1)).first()
        logged = logged_incidents(connection)
    failed = last is not None and last.state == RefitState.FAILED
    if last and failed and 0 <= now - last.ended_time < _PAUSE_AFTER_FAILURE_S:
        return None
    if model is None:
        return FitCause.FIRST if logged >= settings.min_incidents else None
    this_month, fitted_month = (
        f"{local(time, site.zone):%Y-%m}" for time in (now, model.fitted_time)
    )
    if settings.refit_monthly and fitted_month < this_month:
        return FitCause.MONTHLY
    if 0 < settings.refit_after_incidents <= logged - model.logged_incidents:
        return FitCause.NEW_INCIDENTS
    return None


def run_refit(site: Site, refit: Refit) -> None:
    """Fit on everything, check it, and make it active unless the check says otherwise."""
    with site.db.write(LOCK) as connection:
        set_state(connection, refit.id, RefitState.RUNNING)
        replaced = active_version(connection)
    try:
        model, _ = fit_and_store(site, site.now(), refit.cause)
        check = check_refit(site, model, serving_model(site))
    except (CannotFit, RoadriskError) as error:
        end_in_failure(site, refit, str(error))
        return
    except Exception as error:
        end_in_failure(site, refit, f"{type(error).__name__}; the service's log has the cause.")
        raise

    with site.db.write(LOCK) as connection:
        if active_version(connection) != replaced:
            check = Check(False, "Another model was made active while it was fitted.", check.skill)
        record_skill(connection, model.version, check.skill)
        this = models.c.version == model.version
        connection.execute(models.update().where(this).values(verdict=check.reason))
        if check.passed:
            record_activation(connection, model.version, refit.actor, site.now())
        state = RefitState.ACTIVATED if check.passed else RefitState.HELD_BACK
        ending = {"ended_time": site.now(), "version": model.version}
        set_state(connection, refit.id, state, message=check.reason, **ending)
    message = None if check.passed else f"Model {model.version} is held back. {check.reason}"
    set_notice(site.db, Cause.FAILED_REFIT, "model", message, site.now())


def end_in_failure(site: Site, refit: Refit, cause: str) -> None:
    with site.db.write(LOCK) as connection:
        set_state(connection, refit.id, RefitState.FAILED, ended_time=site.now(), message=cause)
    set_notice(site.db, Cause.FAILED_REFIT, "model", f"The refit failed: {cause}", site.now())
