"""Test a stored model on later days, or backtest the fit itself from rolling origins."""

from roadrisk.alarms.rehearsal import Rehearsal
from roadrisk.errors import BadInput, Conflict
from roadrisk.evaluation.days import known, midnight
from roadrisk.evaluation.results import Evaluation, Origin
from roadrisk.evaluation.scorecard import Scorecard
from roadrisk.evaluation.summing import sum_up
from roadrisk.refit.building import build_model, history_until
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.history import History
from roadrisk.site import Site
from roadrisk.times import iso
from roadrisk_models.errors import CannotFit

_MOST_ORIGINS = 100


def unseen_history(site: Site, start: int, end: int, *models: FittedModel) -> History:
    """The covered part of a range, which must lie after all that the models were fitted on."""
    for model in models:
        if start < model.end:
            fitted_until = iso(model.end, site.zone)
            raise BadInput(
                f"Model {model.version} was fitted on data up to {fitted_until}, so a period that "
                f"starts earlier is no test of it. Start from then, fit with an earlier --until, "
                "or use `roadrisk evaluate --backtest DAYS`."
            )
    history = History.of(site, start, end)
    if not history.coverage:
        raise Conflict("There is no incident log to score against. Import incidents first.")
    if history.start >= history.end:
        first, last = (
            iso(time, site.zone) for time in (history.coverage.start, history.coverage.end)
        )
        raise Conflict(
            f"The incident log covers none of the period from {iso(start, site.zone)}, so there is "
            f"nothing to score against. It covers {first} to {last}."
        )
    return history


def evaluate(model: FittedModel, history: History) -> Evaluation:
    """A model that is not stored has no alarm threshold, and so no alarm load."""
    card = Scorecard(history)
    rehearsal = Rehearsal(history.site, model) if model.version else None
    card.score(model, history.start, history.end, rehearsal)
    return sum_up(card, model.version or None, rehearsal.playback if rehearsal else None)


def backtest(history: History, step_days: int) -> Evaluation:
    """Every `step_days`, fit on all that came before and score until the next origin."""
    site, card = history.site, Scorecard(history)
    if len(card.days) > _MOST_ORIGINS * step_days:
        raise BadInput(f"That is over the limit of {_MOST_ORIGINS} fits. Take longer steps.")
    origins = []
    for first_day in range(0, len(card.days), step_days):
        start = max(history.start, int(card.days.starts[first_day]))
        end = min(history.end, midnight(start, site.zone, step_days))
        try:
            model = build_model(history_until(site, start))
        except CannotFit as error:
            raise CannotFit(f"At the origin {iso(start, site.zone)}: {error}") from None
        card.score(model, start, end)
        days = (card.days.starts < end) & (card.days.starts >= card.days.starts[first_day])
        own, baseline = (tally.scores(days[None, :] * 1.0) for tally in card.whole)
        origins.append(
            Origin(
                start=iso(start, site.zone),
                end=iso(end, site.zone),
                fitted_incidents=model.incidents,
                incidents=int(own.events.sum()),
                bits=known(own.bits()[0]),
                baseline_bits=known(baseline.bits()[0]),
            )
        )
    return sum_up(card, None, origins=origins)
