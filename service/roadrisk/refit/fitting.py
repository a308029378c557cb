"""Fit a site's models, store them with their alarm threshold, and make them active."""

from typing import NamedTuple

from roadrisk.alarms.budget import Budget, work_out_thresholds
from roadrisk.conditions.settle import settle
from roadrisk.refit.building import build_model, history_until
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.registry import FitCause, activate, logged_incidents, store_model
from roadrisk.site import Site
from roadrisk.store.notices import Cause, set_notice


class Fitted(NamedTuple):
    model: FittedModel
    budget: Budget


def fit_site(site: Site, until: int | None = None) -> Fitted:
    """Fit on the data before `until`. The model goes live unchecked, as a person asked for it."""
    settle(site)
    fitted = fit_and_store(site, until, FitCause.COMMAND)
    activate(site, fitted.model.version, FitCause.COMMAND)
    set_notice(site.db, Cause.FAILED_REFIT, "model", None, site.now())
    return fitted


def fit_and_store(site: Site, until: int | None, cause: FitCause) -> Fitted:
    with site.db.read() as connection:
        logged = logged_incidents(connection)
    model = store_model(site, build_model(history_until(site, until)), cause, logged)
    return Fitted(model, work_out_thresholds(site, model, model.start, model.end))
