"""The service's alarms on itself: one for each open notice."""

from roadrisk.alarms.ledger import Ledger
from roadrisk.alarms.record import Record
from roadrisk.alarms.states import OPEN, AlarmKind, AlarmState, Transition
from roadrisk.settings.alarms import AlarmsSettings
from roadrisk.store.notices import Notice, open_notices
from roadrisk.times import PERIOD_S


def step_service_alarms(book: Ledger, settings: AlarmsSettings) -> None:
    notices: dict[tuple[str | None, str | None], Notice] = {
        (notice.cause, notice.subject): notice for notice in open_notices(book.connection)
    }
    for record in book.watched(AlarmKind.SERVICE):
        notice = notices.pop((record.cause, record.subject), None)
        if notice is None:
            _fade(book, record, settings.service_clear_s)
            continue
        record.absent_since = None
        if record.state in OPEN:
            record.message = notice.message
        shelved = record.state is AlarmState.SHELVED
        if shelved and quiet_until(record, book.now, settings) <= book.now:
            book.log(record, Transition.UNSHELVED)
    for notice in notices.values():
        record = book.new(AlarmKind.SERVICE)
        record.cause, record.subject, record.message = notice.cause, notice.subject, notice.message
        book.log(record, Transition.RAISED)


def quiet_until(record: Record, now: int, settings: AlarmsSettings) -> int:
    """When a shelf or a cancellation runs out: at once, if set by a clock that was far ahead."""
    longest_s = 60 * max(settings.longest_shelf_min, settings.cancel_quiet_min) + PERIOD_S
    until = record.quiet_until or now
    return until if until <= now + longest_s else now


def _fade(book: Ledger, record: Record, clear_s: int) -> None:
    """End an alarm whose notice has stayed away, so that a flapping feed gives one alarm."""
    record.absent_since = min(record.absent_since or book.now, book.now)
    if book.now - record.absent_since < clear_s:
        return
    if record.state is AlarmState.CANCELLED:
        record.watched = False
    elif record.state is not AlarmState.SHELVED or (record.quiet_until or 0) <= book.now:
        book.log(record, Transition.CLEARED)
