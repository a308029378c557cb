"""The states of an alarm, and the named transitions between them."""

from enum import StrEnum


class AlarmKind(StrEnum):
    """Whether an alarm is about the road or about the service itself."""

    RISK = "risk"
    SERVICE = "service"


class AlarmState(StrEnum):
    """Only an active alarm asks for attention. Cleared and cancelled are final."""

    ACTIVE = "active"
    ACKNOWLEDGED = "acknowledged"
    CONFIRMED = "confirmed"
    SHELVED = "shelved"
    CLEARED = "cleared"
    CANCELLED = "cancelled"


class Transition(StrEnum):
    """Everything that can happen to an alarm. Each one is kept as a numbered event."""

    RAISED = "raised"
    MOVED = "moved"
    WORSENED = "worsened"
    DATA_LOST = "data_lost"
    DATA_BACK = "data_back"
    CLEARED = "cleared"
    OVERTAKEN = "overtaken"
    MERGED = "merged"
    ACKNOWLEDGED = "acknowledged"
    CONFIRMED = "confirmed"
    CANCELLED = "cancelled"
    SHELVED = "shelved"
    UNSHELVED = "unshelved"


ANSWERED = frozenset({AlarmState.ACKNOWLEDGED, AlarmState.CONFIRMED})
SHOWN = ANSWERED | {AlarmState.ACTIVE}
OPEN = SHOWN | {AlarmState.SHELVED}

# The transitions that call for an operator's attention, and so make up the alarm load.
ASKING = frozenset({Transition.RAISED, Transition.WORSENED, Transition.UNSHELVED})

# For each transition: the states that allow it, and the state it leads to (None: the same one).
_MACHINE: dict[Transition, tuple[frozenset[AlarmState], AlarmState | None]] = {
    Transition.RAISED: (frozenset(), AlarmState.ACTIVE),
    Transition.MOVED: (SHOWN, None),
    Transition.WORSENED: (ANSWERED, AlarmState.ACTIVE),
    Transition.DATA_LOST: (SHOWN, None),
    Transition.DATA_BACK: (SHOWN, None),
    Transition.CLEARED: (OPEN, AlarmState.CLEARED),
    Transition.OVERTAKEN: (SHOWN, AlarmState.CLEARED),
    Transition.MERGED: (SHOWN, AlarmState.CLEARED),
    Transition.ACKNOWLEDGED: (frozenset({AlarmState.ACTIVE}), AlarmState.ACKNOWLEDGED),
    # Confirming and cancelling are opposite verdicts: neither may quietly overrule the other.
    Transition.CONFIRMED: (SHOWN - {AlarmState.CONFIRMED}, AlarmState.CONFIRMED),
    Transition.CANCELLED: (OPEN - {AlarmState.CONFIRMED}, AlarmState.CANCELLED),
    Transition.SHELVED: (SHOWN, AlarmState.SHELVED),
    Transition.UNSHELVED: (frozenset({AlarmState.SHELVED}), AlarmState.ACTIVE),
}


def allows(state: AlarmState, transition: Transition) -> bool:
    return state in _MACHINE[transition][0]


def after(state: AlarmState, transition: Transition) -> AlarmState:
    """The state that `transition` leads to from `state`."""
    if not allows(state, transition):
        raise ValueError(f"an alarm that is {state} cannot be {transition}")
    return _MACHINE[transition][1] or state
