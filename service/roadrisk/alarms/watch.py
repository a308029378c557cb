"""Take the stored alarms through one live cycle."""

import logging

import numpy as np

from roadrisk.alarms.faults import step_service_alarms
from roadrisk.alarms.inputs import delays_of, excess_of, incidents_in, neighbours_of
from roadrisk.alarms.ledger import Ledger, ledger
from roadrisk.alarms.record import Record
from roadrisk.alarms.rules.states import SHOWN, AlarmKind, AlarmState, Transition
from roadrisk.alarms.rules.stepping import Change, Moment, Standing, step
from roadrisk.alarms.rules.timing import follow
from roadrisk.alarms.shapes import AlarmReason
from roadrisk.alarms.timers import recall, remember
from roadrisk.conditions.scene import Scene
from roadrisk.risk.explaining import explain
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import Risk
from roadrisk.settings.site import Units
from roadrisk.site import Site
from roadrisk_models.arrays import Floats

# In a flood, alarms go out at once and the rest of their reasons follow in later cycles.
_MOST_EXPLAINED = 20

_log = logging.getLogger(__name__)


def watch(
    site: Site, model: FittedModel | None, scene: Scene, risk: Risk, thresholds: Floats
) -> None:
    """Step the alarms to a one-moment scene. A moment that is already done changes nothing.

    Timers, alarms, events and webhooks are one transaction: a cycle happens wholly or not at all.
    """
    settings, time = site.settings.alarms, int(scene.times[0])
    excess, incident = excess_of(risk, thresholds), incidents_in(scene)
    with ledger(site, time) as book:
        timers = recall(book.connection, time, site.now(), len(scene.network))
        if timers is None:
            return
        high, timers = follow(timers, scene.times, excess, incident, delays_of(settings))
        remember(book.connection, time, timers)

        moment = Moment(time, high[0], excess[0], incident[0])
        records = {record.id: record for record in book.watched(AlarmKind.RISK)}
        standing = [
            Standing(
                record.id,
                record.state,
                frozenset(record.sections),
                record.known_excess,
                record.data_lost,
                record.quiet_ends(time, settings),
            )
            for record in records.values()
        ]
        result = step(standing, moment, neighbours_of(scene.network), settings.worse_factor)
        cycle = _Cycle(model, scene, risk, thresholds, moment, site.settings.site.units)
        for change in result.changes:
            record = book.new(AlarmKind.RISK) if change.alarm is None else records[change.alarm]
            cycle.apply(book, record, change)
        for alarm_id in result.released:
            records[alarm_id].watched = False
        for record in records.values():
            if record.state in SHOWN:
                cycle.refresh(record)
        step_service_alarms(book, settings)


class _Cycle:
    """Fills alarms in from one cycle's predictions."""

    def __init__(
        self,
        model: FittedModel | None,
        scene: Scene,
        risk: Risk,
        thresholds: Floats,
        moment: Moment,
        units: Units,
    ) -> None:
        self._model, self._scene, self._risk = model, scene, risk
        self._thresholds, self._moment, self._units = thresholds, moment, units
        self._explained = 0

    def apply(self, book: Ledger, record: Record, change: Change) -> None:
        transition = change.transition
        record.sections, record.merged_into = sorted(change.sections), change.into
        worst = self._moment.worst(change.sections)
        self._note_current(record, worst)
        if transition in (Transition.DATA_LOST, Transition.DATA_BACK):
            record.data_lost = worst is None
        asks = transition in (Transition.RAISED, Transition.WORSENED)
        if asks or record.section_key not in change.sections:
            self._head(record, worst)
        book.log(record, transition)

    def refresh(self, record: Record) -> None:
        worst = self._moment.worst(set(record.sections))
        self._note_current(record, worst)
        if record.reasons is None and worst is not None and self._explained < _MOST_EXPLAINED:
            self._head(record, worst)

    def _note_current(self, record: Record, worst: int | None) -> None:
        record.current_probability = None
        if worst is not None:
            record.current_probability = float(self._risk.probability[0, worst])
            if record.state is AlarmState.ACTIVE:
                record.known_excess = max(record.known_excess, float(self._moment.excess[worst]))

    def _head(self, record: Record, key: int | None) -> None:
        """Make this section's figures and reasons the alarm's own."""
        if key is None or self._model is None:
            record.section_key = record.sections[0]
            return
        relative_risk = float(self._risk.relative_risk[0, key])
        record.section_key = key
        record.probability = float(self._risk.probability[0, key])
        record.threshold = float(self._thresholds[0, key])
        record.relative_risk = relative_risk if np.isfinite(relative_risk) else None
        record.known_excess = max(record.known_excess, float(self._moment.excess[key]))
        record.model_version = self._model.version
        record.reasons = None
        if self._explained < _MOST_EXPLAINED:
            self._explained += 1
            reasons = _reasons(self._model, self._scene, key, self._units)
            record.reasons = [reason.model_dump() for reason in reasons]


def _reasons(model: FittedModel, scene: Scene, key: int, units: Units) -> list[AlarmReason]:
    """What raises the risk, strongest first."""
    try:
        reasons = explain(model, scene, key, units).reasons
    except Exception:
        # An alarm without its reasons is far better than a cycle without its alarms.
        _log.exception("Could not explain the risk on %s", scene.network.section_ids[key])
        return []
    return [
        AlarmReason(variable=reason.variable, text=reason.text, factor=reason.factor)
        for reason in reasons
        if reason.factor > 1
    ]
