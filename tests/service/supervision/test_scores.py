"""Daily scores of the kept live predictions."""

import numpy as np
import pytest

from roadrisk.risk.history import History
from roadrisk.risk.kept import Kept, keep
from roadrisk.store.notices import Cause, open_notices
from roadrisk.supervision.jobs import score_days
from roadrisk.supervision.scores import live_scores
from tests.fixtures.known_law import END, START, TIMES


def scored(site, probability, rows=slice(None)):
    probability, times = probability[rows], TIMES[rows]
    codes = np.zeros(probability.shape, np.int8)
    with site.db.write("test") as connection:
        keep(connection, Kept(times, [1] * len(times), probability, probability, codes, codes))
    score_days(site)
    with site.db.read() as connection:
        notices = [n.message for n in open_notices(connection) if n.cause is Cause.DECAYED_SKILL]
    return live_scores(site), notices


def test_true_probabilities_score_well_and_raise_nothing(lawful, lawful_copy):
    site = lawful_copy()
    scores, notices = scored(site, lawful.truth)
    assert len(scores.items) == 28
    assert (
        sum(day.incidents for day in scores.items) == History.of(site, START, END).incidents.height
    )
    assert scores.observed_over_expected.lower < 1 < scores.observed_over_expected.upper
    assert scores.bits.lower > 0.5
    assert (scores.decay, notices) == (None, [])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [(lambda p: p / 2, "times as many incidents as predicted"), (np.flipud, "skill was -")],
)
def test_decayed_calibration_or_skill_calls_for_another_look(lawful, lawful_copy, spoil, words):
    _, (notice,) = scored(lawful_copy(), spoil(lawful.truth))
    assert words in notice and "variables need another look" in notice


def test_periods_in_which_the_service_was_down_are_not_scored(lawful, lawful_copy):
    site = lawful_copy()
    scores, _ = scored(site, lawful.truth, slice(None, None, 3))
    counts = History.of(site, START, END).counts(START, len(TIMES))
    assert sum(day.incidents for day in scores.items) == counts[::3].sum()


def test_a_few_bad_days_or_none_raise_nothing(lawful, lawful_copy):
    site = lawful_copy()
    assert live_scores(site).items == []
    assert scored(site, lawful.truth / 5, slice(-3 * 288, None))[1] == []
