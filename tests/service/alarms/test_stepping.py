import numpy as np
import pytest

from roadrisk.alarms.rules.grouping import Neighbours
from roadrisk.alarms.rules.states import AlarmState, Transition, after, allows
from roadrisk.alarms.rules.stepping import Moment, Standing, step

# Two roads of four sections: 0-3 and 4-7.
ROADS = Neighbours(np.array([1, 2, 3, -1, 5, 6, 7, -1]), np.array([-1, 0, 1, 2, -1, 4, 5, 6]))
# One letter a section: high, far worse, high but in the dead band, high but unseen, low, incident.
EXCESS = {"H": 1.2, "W": 2.0, "m": 0.8, "?": np.nan, ".": 0.1, "X": 1.2}
NOW = 1000


def alarm(number, state, sections, **more):
    return Standing(number, AlarmState(state), frozenset(map(int, sections)), 1.2, **more)


def outcome(alarms, road):
    road = road.ljust(8, ".")
    moment = Moment(
        NOW,
        np.array([letter in "HWm?" for letter in road]),
        np.array([EXCESS[letter] for letter in road]),
        np.array([letter == "X" for letter in road]),
    )
    result = step(alarms, moment, ROADS, worse_factor=1.5)
    lines = [
        f"{change.transition} {change.alarm or 'new'} {''.join(map(str, sorted(change.sections)))}"
        + (f" into {change.into}" if change.into else "")
        for change in result.changes
    ]
    return lines + [f"released {number}" for number in result.released]


ACTIVE = alarm(1, "active", "1")
ANSWERED = alarm(1, "acknowledged", "1")
SHELVED = alarm(1, "shelved", "1", quiet_until=NOW + 1)
DUE = alarm(1, "shelved", "1", quiet_until=NOW)
CANCELLED = alarm(1, "cancelled", "1", quiet_until=NOW + 1)
TABLE = {
    "neighbours form one alarm": ([], ".HHH", ["raised new 123"]),
    "sections apart form two": ([], "H.H", ["raised new 0", "raised new 2"]),
    "two roads form two": ([], "...HH", ["raised new 3", "raised new 4"]),
    "nothing is raised under the threshold": ([], "m.?", []),
    "a steady alarm says nothing": ([ACTIVE], ".H", []),
    "it grows": ([ACTIVE], "HH", ["moved 1 01"]),
    "it travels upstream": ([ACTIVE], "H.", ["moved 1 0"]),
    "it stays one when its middle clears": ([alarm(1, "active", "012")], "H.H", ["moved 1 02"]),
    "it clears": ([ACTIVE], "..", ["cleared 1 1"]),
    "an incident overtakes it": ([ACTIVE], ".X", ["overtaken 1 1"]),
    "the queue behind an incident alarms": ([], "HHX", ["raised new 01"]),
    "lost data is told": ([ACTIVE], ".?", ["data_lost 1 1"]),
    "lost data is told once": ([alarm(1, "active", "1", data_lost=True)], ".?", []),
    "its return is told": ([alarm(1, "active", "1", data_lost=True)], ".H", ["data_back 1 1"]),
    "two that touch merge into the older": (
        [ACTIVE, alarm(2, "active", "3")],
        ".HHH",
        ["merged 2 3 into 1", "moved 1 123"],
    ),
    "the unanswered one survives a merger": (
        [ANSWERED, alarm(2, "active", "3")],
        ".HHH",
        ["merged 1 1 into 2", "moved 2 123"],
    ),
    "one that ends beside another is cleared": (
        [ACTIVE, alarm(2, "acknowledged", "3")],
        "..HH",
        ["cleared 1 1", "moved 2 23"],
    ),
    "an answered alarm stays answered": ([ANSWERED], ".H", []),
    "an answered alarm that gets worse asks again": ([ANSWERED], ".W", ["worsened 1 1"]),
    "an active alarm is already asking": ([ACTIVE], ".W", []),
    "a shelved alarm is silent": ([SHELVED], ".W", []),
    "a shelf outlasts the risk": ([SHELVED], "..", []),
    "a shelf does not cover the neighbours": ([SHELVED], ".HH", ["raised new 2"]),
    "a shelf expires on high risk": ([DUE], ".H", ["unshelved 1 1"]),
    "a shelf expires on low risk": ([DUE], "..", ["cleared 1 1"]),
    "a cancelled alarm is not raised again": ([CANCELLED], ".H", []),
    "it lets go when the risk has passed": ([CANCELLED], "..", ["released 1"]),
    "it lets go when the risk gets worse": ([CANCELLED], ".W", ["raised new 1", "released 1"]),
    "it lets go in time": (
        [alarm(1, "cancelled", "1", quiet_until=NOW)],
        ".H",
        ["raised new 1", "released 1"],
    ),
}


@pytest.mark.parametrize(("alarms", "road", "expected"), TABLE.values(), ids=TABLE)
def test_a_step_makes_exactly_these_changes(alarms, road, expected):
    assert outcome(alarms, road) == expected


@pytest.mark.parametrize("state", [AlarmState.CLEARED, AlarmState.CANCELLED])
def test_nothing_follows_the_end_of_an_alarm(state):
    assert not any(allows(state, transition) for transition in Transition)
    with pytest.raises(ValueError, match="cannot be acknowledged"):
        after(state, Transition.ACKNOWLEDGED)
