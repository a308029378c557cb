"""The service's alarms on itself: one for each open notice."""

from roadrisk.alarms.ledger import Ledger
from roadrisk.alarms.record import Record
from roadrisk.alarms.rules.states import OPEN, AlarmKind, AlarmState, Transition
from roadrisk.settings.alarms import AlarmsSettings
from roadrisk.store.notices import Notice, open_notices


def step_service_alarms(book: Ledger, settings: AlarmsSettings) -> None:
    notices: dict[tuple[str | None, str | None], Notice] = {
        (notice.cause, notice.subject): notice for notice in open_notices(book.connection)
    }
    for record in book.watched(AlarmKind.SERVICE):
        notice = notices.pop((record.cause, record.subject), None)
        if notice is None:
            _fade(book, record, settings)
            continue
        record.absent_since = None
        if record.state in OPEN:
            record.message = notice.message
        shelved = record.state is AlarmState.SHELVED
        if shelved and record.quiet_ends(book.now, settings) <= book.now:
            book.log(record, Transition.UNSHELVED)
    for notice in notices.values():
        record = book.new(AlarmKind.SERVICE)
        record.cause, record.subject, record.message = notice.cause, notice.subject, notice.message
        book.log(record, Transition.RAISED)


def _fade(book: Ledger, record: Record, settings: AlarmsSettings) -> None:
    """End an alarm whose notice has stayed away, so that a flapping feed gives one alarm."""
    record.absent_since = min(record.absent_since or book.now, book.now)
    if book.now - record.absent_since < settings.service_clear_s:
        return
    if record.state is AlarmState.CANCELLED:
        record.watched = False
    elif (
        record.state is not AlarmState.SHELVED or record.quiet_ends(book.now, settings) <= book.now
    ):
        book.log(record, Transition.CLEARED)
