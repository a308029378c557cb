"""Work out the threshold that keeps a model's alarms within what operators can answer."""

from dataclasses import asdict, dataclass

import numpy as np
import sqlalchemy as sa

from roadrisk.alarms.inputs import delays_of, incidents_in, live_probability, neighbours_of
from roadrisk.alarms.rehearsal import incidents_caught
from roadrisk.alarms.rules.search import Stretch, lowest_threshold, play
from roadrisk.alarms.thresholds import UNBUDGETED_MULTIPLE, least_thresholds
from roadrisk.conditions.history import scenes
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import predict
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.tables.alarms import alarm_budgets
from roadrisk.store.tables.traffic import conditions
from roadrisk.times import DAY_S, PERIOD_S, floor_to

_MOST_DAYS = 28
_MOST_SECTION_PERIODS = 4_000_000


@dataclass(frozen=True)
class Budget:
    """A model's threshold, and what it would have done over the stretch that it was set on."""

    model_version: int
    start_time: int
    end_time: int
    allowed_per_hour: float
    probability: float | None = None
    hours: float = 0.0
    alarms: int = 0
    share_in_alarm: float = 0.0
    incidents: int = 0
    caught: int = 0

    def sentence(self) -> str:
        if not self.hours:
            return (
                "There is no traffic history to set the alarm threshold by. Once traffic comes "
                f"in, and until the next fit, it is {UNBUDGETED_MULTIPLE:g} times the usual risk."
            )
        text = "The config sets every section's alarm threshold."
        if self.probability is not None:
            text = (
                f"The alarm threshold is 1 in {1 / self.probability:,.0f}, "
                "or higher where that is not far above a section's usual risk."
            )
        text += (
            " Over the last "
            f"{self.hours / 24:.1f} days of traffic fitted on, there would have been {self.alarms} "
            f"alarms: {self.alarms / self.hours:.2f} an hour, with {self.allowed_per_hour:.2f} "
            f"allowed, covering {self.share_in_alarm:.1%} of the road's time."
        )
        if self.incidents:
            text += (
                f" They would have caught {self.caught} of {self.incidents} incidents "
                f"({self.caught / self.incidents:.0%}); that is "
                f"{self.alarms / self.incidents:.1f} alarms for each incident"
            )
            text += (
                f", and {self.alarms / self.caught:.0f} for each one caught."
                if self.caught
                else "."
            )
        return text


def work_out_thresholds(site: Site, model: FittedModel, start: int, end: int) -> Budget:
    """Set and store the model's threshold from the latest traffic between `start` and `end`."""
    settings, network = site.settings.alarms, site.network()
    allowed = settings.allowed_per_hour(network.length_km.sum())
    start, end = _latest_stretch(site, start, end)
    budget = Budget(model.version, start, end, allowed)
    if (stretch := _predicted(site, model, start, end)) is not None:
        rules = neighbours_of(network), delays_of(settings)
        probability = lowest_threshold(stretch, allowed, settings.operators, *rules)
        playback = play(stretch, probability, *rules)
        caught = incidents_caught(site, playback, start, end)
        budget = Budget(
            model.version,
            start,
            end,
            allowed,
            probability if stretch.budgeted.any() else None,
            hours=playback.watched_s / 3600,
            alarms=len(playback.episodes),
            share_in_alarm=playback.share_in_alarm,
            incidents=len(caught),
            caught=int(caught.sum()),
        )
    with site.db.write("alarm budgets") as connection:
        put(connection, alarm_budgets, [asdict(budget)])
    return budget


def stored_budget(site: Site, model_version: int) -> Budget | None:
    query = sa.select(alarm_budgets).where(alarm_budgets.c.model_version == model_version)
    with site.db.read() as connection:
        row = connection.execute(query).first()
    return None if row is None else Budget(**row._asdict())


def _latest_stretch(site: Site, start: int, end: int) -> tuple[int, int]:
    """Whole days up to the last traffic before `end`: fewer on a larger network, one at least."""
    within = conditions.c.time.between(start, end - PERIOD_S) & (conditions.c.quantities != "")
    with site.db.read() as connection:
        last = connection.scalar(
            sa.select(conditions.c.time).where(within).order_by(conditions.c.time.desc()).limit(1)
        )
    if last is None:
        return end, end
    end = min(floor_to(end, PERIOD_S), last + PERIOD_S)
    days = _MOST_SECTION_PERIODS * PERIOD_S // (DAY_S * max(1, len(site.network())))
    return max(start, end - DAY_S * min(max(days, 1), _MOST_DAYS)), end


def _predicted(site: Site, model: FittedModel, start: int, end: int) -> Stretch | None:
    """The model's predictions over the stretch; None if none of them rests on traffic."""
    pieces = []
    for scene in scenes(site, start, end) if start < end else ():
        risk = predict(model, scene)
        least, budgeted = least_thresholds(site.settings.alarms, scene.network, risk)
        probability = live_probability(risk).astype(np.float32)
        pieces.append((scene.times, probability, least.astype(np.float32), incidents_in(scene)))
    if all(np.isnan(piece[1]).all() for piece in pieces):
        return None
    times, probability, least, incident = map(np.concatenate, zip(*pieces, strict=True))
    return Stretch(times, probability, least, budgeted, incident)
