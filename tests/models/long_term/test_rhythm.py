import numpy as np
import pytest

from roadrisk_models.long_term import DailyLog, Outlook, Stretch, fit_rhythm
from roadrisk_models.long_term.rhythm import weekdays
from roadrisk_models.long_term.rounding import spread_rounded

QUARTERS = np.arange(96)


def rates(days):
    """Per hour: a peak at 18:00, quiet Sundays and a peak in winter."""
    by_day = np.where(weekdays(days) == 6, 0.6, 1) * np.exp(
        0.3 * np.cos(2 * np.pi * days / 365.2425)
    )
    return np.outer(by_day, np.exp(0.8 * np.cos(2 * np.pi * (QUARTERS + 0.5 - 72) / 96)))


def log_of(hourly):
    rng = np.random.default_rng(0)
    cells = np.repeat(np.arange(hourly.size), rng.poisson(hourly.ravel() / 4))
    seconds = (cells % 96 + rng.random(len(cells))) * 900
    return DailyLog(0, np.full(hourly.shape, 0.25), cells // 96, seconds)


def whole_days(days):
    rows = np.repeat(np.arange(len(days)), 96)
    return Stretch(days, {}, rows, np.tile(QUARTERS, len(days)), np.full(len(rows), 0.25))


def test_the_day_the_week_and_the_year_are_all_recovered():
    rhythm = fit_rhythm(log_of(rates(np.arange(1100))))
    later = np.arange(1100, 1465)
    assert np.abs(np.log(rhythm.rates(later, {}) / rates(later))).mean() < 0.09
    assert rhythm.left_out == ()


@pytest.mark.parametrize(("days", "left_out"), [(1, 3), (10, 2), (400, 1)])
def test_a_short_log_leaves_out_what_it_cannot_show(days, left_out):
    rhythm = fit_rhythm(log_of(rates(np.arange(days))))
    assert len(rhythm.left_out) == left_out
    assert not any("year" in str(term) for term in rhythm.intensity.terms)
    assert np.allclose(rhythm.week(), rhythm.week()[0]) == (days < 14)


def test_an_outside_variable_is_kept_and_a_constant_one_is_named():
    flags = {"fair": (np.arange(200) % 9 == 0) * 1.0, "nothing": (np.arange(200) % 11 == 0) * 1.0}
    log = log_of(np.outer(1 + flags["fair"], np.ones(96)))
    rhythm = fit_rhythm(log, flags | {"never": np.zeros(200)})
    effects = dict(zip(rhythm.intensity.terms, rhythm.intensity.coefficients, strict=True))
    assert [effects["fair"], effects["nothing"]] == pytest.approx([np.log(2), 0], abs=0.12)
    assert "never" in rhythm.left_out[-1]


def test_a_period_of_the_users_own_is_fitted():
    wave = np.exp(0.3 * np.sin(2 * np.pi * np.arange(300) / 50))
    rhythm = fit_rhythm(log_of(np.outer(wave, np.ones(96))), long_periods_days=[50])
    assert "sin 1/50 days" in rhythm.intensity.terms


def test_a_trend_is_followed_and_carried_on_unless_that_is_turned_off():
    log = log_of(np.outer(np.exp(-0.25 * np.arange(1100) / 365), np.ones(96)))
    ahead = whole_days(np.arange(1100, 1465))
    flat, carried = (
        4 * Outlook.of(fit_rhythm(log), log, {}, carry).expect(ahead, ahead.rows * 0)[0].mean()
        for carry in (False, True)
    )
    assert flat == pytest.approx(np.exp(-0.75), rel=0.08)
    assert carried == pytest.approx(np.exp(-0.875), rel=0.05)


def test_simulated_days_vary_as_much_as_the_bounds_assume():
    log = log_of(rates(np.arange(60)))
    outlook, ahead = Outlook.of(fit_rhythm(log), log, {}), whole_days(np.arange(60, 90))
    expected, variance = outlook.expect(ahead, ahead.rows * 0)
    by_piece, factors = outlook.draw(ahead, 20_000, np.random.default_rng(0))
    totals = factors @ np.bincount(ahead.rows, by_piece) / expected.sum()
    assert totals.mean() == pytest.approx(1, abs=0.003)
    assert totals.var() == pytest.approx(variance[0], rel=0.06)


@pytest.mark.parametrize("unit_s", [60, 300, 3600, 86_400])
def test_rounded_times_are_spread_over_their_unit_and_stay_in_their_day(unit_s):
    rng = np.random.default_rng(0)
    seconds, units = spread_rounded(rng.integers(86_400, size=3000) // unit_s * unit_s, rng)
    assert np.mean(units == unit_s) > 0.95
    assert len(np.unique(seconds)) == 3000
    assert 0 <= seconds.min() < 600
    assert 85_800 < seconds.max() < 86_400
