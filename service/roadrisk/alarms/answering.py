"""An operator's answer to an alarm."""

from dataclasses import dataclass

from roadrisk.alarms.ledger import ledger
from roadrisk.alarms.record import Record
from roadrisk.alarms.rules.states import Transition, allows
from roadrisk.alarms.shapes import Alarm
from roadrisk.errors import BadInput, Conflict, NotFound
from roadrisk.site import Site
from roadrisk.times import iso

USUAL_SHELF_S = 1800


@dataclass(frozen=True)
class Answer:
    transition: Transition
    actor: str
    note: str | None = None
    # The alarm's version as the operator saw it; the answer is refused if it has changed since.
    version: int | None = None
    shelve_until: int | None = None


def answer_alarm(site: Site, alarm_id: int, answer: Answer) -> Alarm:
    """Of two answers that cannot both stand, the later is refused and told who came first."""
    now = site.now()
    quiet_until = _quiet_until(site, answer, now)
    with ledger(site, now) as book:
        record = book.find(alarm_id)
        if record is None:
            raise NotFound(f"There is no alarm {alarm_id}.")
        if not allows(record.state, answer.transition):
            raise Conflict(f"{_standing(site, record)}, so it cannot be {answer.transition}.")
        if answer.version not in (None, record.version):
            raise Conflict(
                f"{_standing(site, record)}, and has changed since version {answer.version}. "
                "Look at it again before you answer."
            )
        record.answered_by, record.quiet_until = answer.actor, quiet_until
        return book.log(record, answer.transition, answer.actor, answer.note)


def _quiet_until(site: Site, answer: Answer, now: int) -> int | None:
    settings = site.settings.alarms
    if answer.transition is Transition.CANCELLED:
        return now + 60 * settings.cancel_quiet_min
    if answer.transition is not Transition.SHELVED:
        return None
    longest_s = 60 * settings.longest_shelf_min
    if answer.shelve_until is None:
        return now + min(USUAL_SHELF_S, longest_s)
    if not now < answer.shelve_until <= now + longest_s:
        raise BadInput(
            f"A shelf must end after now, {iso(now, site.zone)}, "
            f"and within {settings.longest_shelf_min} minutes."
        )
    return answer.shelve_until


def _standing(site: Site, record: Record) -> str:
    by = f" by {record.answered_by}" if record.answered_by else ""
    if record.merged_into:
        return f"Alarm {record.id} has become part of alarm {record.merged_into}"
    changed = iso(record.changed_time, site.zone)
    return f"Alarm {record.id} is already {record.state}{by} (last change {changed})"
