import numpy as np
import pytest

from roadrisk.alarms.rules.timing import Delays, Timers, follow

DELAYS = Delays(hold_s=60, clear_s=90, clear_ratio=0.7)
# One letter a cycle: over the threshold, in the dead band, low, no data, over with an incident.
EXCESS = {"H": 1.5, "T": 1.0, "m": 0.8, ".": 0.2, "?": np.nan, "X": 1.5}


def high_in(series, delays=DELAYS):
    excess = np.array([[EXCESS[letter]] for letter in series])
    incident = np.array([[letter == "X"] for letter in series])
    start = Timers.stopped(np.zeros(1, dtype=bool))
    high, _ = follow(start, 30 * np.arange(len(series)), excess, incident, delays)
    return "".join("#" if on else "-" for on in high[:, 0])


TABLE = {
    "a spike is ignored": (".HH.HH.", "-------"),
    "risk that holds turns high": (".HHHH", "---##"),
    "the threshold itself counts": ("TTT", "--#"),
    "the dead band does not turn high": ("mmmmmm", "------"),
    "the dead band does not clear": ("HHHmmmmmmm", "--########"),
    "low risk clears after its delay": ("HHH.....", "--####--"),
    "a dip does not clear": ("HHH...m...H", "--#########"),
    "a gap never clears": ("HHH????????", "--#########"),
    "a gap restarts the clearing delay": ("HHH..?....", "--#######-"),
    "a gap restarts the hold": ("HH?HHH", "-----#"),
    "an incident suppresses": ("XXXXX", "-----"),
    "an incident ends a turn at once": ("HHHXX", "--#--"),
    "the hold starts anew after an incident": ("HHHXHHH", "--#---#"),
}


@pytest.mark.parametrize(("series", "expected"), TABLE.values(), ids=TABLE)
def test_a_series_of_risks_gives_exactly_these_turns(series, expected):
    assert high_in(series) == expected


def test_without_delays_a_section_follows_its_threshold():
    assert high_in(".H.Hm.", Delays(0, 0, 0.7)) == "-#-##-"


def test_many_moments_at_once_equal_one_at_a_time():
    random = np.random.default_rng(1)
    excess = np.exp(random.normal(size=(60, 20)).repeat(5, axis=0))
    excess[random.random(excess.shape) < 0.05] = np.nan
    incident = random.random(excess.shape) < 0.01
    times = 30 * np.arange(300)
    timers = Timers.stopped(np.zeros(20, dtype=bool))
    whole, _ = follow(timers, times, excess, incident, DELAYS)
    assert 0.2 < whole.mean() < 0.8
    for row in range(300):
        now = slice(row, row + 1)
        high, timers = follow(timers, times[now], excess[now], incident[now], DELAYS)
        assert (high == whole[now]).all()
