import numpy as np
import pytest
from scipy import stats

from roadrisk_models.long_term import (
    Layout,
    count_bounds,
    envelope,
    find_silences,
    fit_breakdown,
)
from roadrisk_models.long_term.shares import log_evidence


def breakdown_of(daily, watched=None, types=None, week_quarters=None):
    days, places = np.divmod(np.repeat(np.arange(daily.size), daily.ravel()), daily.shape[1])
    keys = np.arange(daily.shape[1])
    layout = Layout(keys * 0, np.ones(len(keys)), np.array([np.append(keys[1:], -1), keys - 1]))
    types = places * 0 if types is None else types(places)
    quarters = days % 7 * 96 + 48 if week_quarters is None else week_quarters(places)
    watched = np.ones(daily.shape, dtype=bool) if watched is None else watched
    return fit_breakdown(layout, watched, days, quarters, places, types, types.max() + 1)


def test_sparse_sections_borrow_strength():
    rng = np.random.default_rng(0)
    truth = rng.gamma(3, size=200)
    daily = rng.poisson(truth / 300, (140, 200))
    share, truth = breakdown_of(daily).places.share, truth / truth.sum()
    assert share.min() > 0.1 / 200
    assert np.abs(share - truth).sum() < 0.7 * np.abs(daily.sum(axis=0) / daily.sum() - truth).sum()


def test_a_sections_gap_does_not_lower_its_share():
    watched = np.ones((140, 10), dtype=bool)
    watched[70:, :3] = False
    daily = np.random.default_rng(0).poisson(2, watched.shape) * watched
    assert breakdown_of(daily, watched).places.share == pytest.approx(0.1, abs=0.012)


def test_shares_follow_a_lasting_change():
    rates = np.ones((700, 12))
    rates[500:, :3] = 3
    share = breakdown_of(np.random.default_rng(0).poisson(rates)).places.share
    assert share[:3].mean() > 2.3 * share[3:].mean()


def test_a_section_has_its_own_peak_and_mix_of_types_and_all_adds_up():
    daily = np.full((70, 4), 3)
    found = breakdown_of(
        daily, types=lambda p: (p == 0) * 1, week_quarters=lambda p: np.where(p == 1, 32, 68)
    )
    assert found.table.sum(axis=(1, 2)) == pytest.approx(1)
    everything, first = np.ones(2, dtype=bool), np.arange(4) == 1
    morning, evening = found.shares(first, everything, np.array([32, 68]))
    assert morning > 0.9 > 0.1 > evening
    assert found.place_type[0, 1] > 20 * found.place_type[0, 0]
    assert found.variance(np.ones(4, dtype=bool), everything, np.array([7])) == pytest.approx(0)


def test_the_evidence_is_the_negative_binomials():
    counts, means = np.array([0, 1, 7.0]), np.array([0.5, 2, 3])
    changes = [
        log_evidence(counts, means, k) - stats.nbinom.logpmf(counts, k, k / (k + means)).sum()
        for k in (0.5, 9)
    ]
    assert changes[0] == pytest.approx(changes[1])


def test_a_silent_stretch_is_found_and_ordinary_quiet_is_not():
    counts = np.random.default_rng(0).poisson(0.3, (200, 40)) * 1.0
    watched, runs = np.ones(counts.shape, dtype=bool), np.arange(40) // 20
    assert find_silences(counts, watched, runs) == []
    counts[50:80, 5:15] = counts[:, 30] = 0
    (silence,) = find_silences(counts, watched, runs)
    assert (silence.days, silence.places) == (range(50, 80), range(5, 15))


def test_count_bounds_are_poissons_when_the_mean_is_sure_and_wider_when_not():
    means = np.array([0, 0.001, 0.4, 30, 2000])
    lower, upper = count_bounds(means, np.zeros(5), 0.9)
    assert lower.tolist() == stats.poisson.ppf(0.05, means).tolist()
    assert upper.tolist() == stats.poisson.ppf(0.95, means).tolist()
    assert count_bounds(means, np.full(5, 0.04), 0.9)[1][-1] == stats.nbinom.ppf(
        0.95, 25, 25 / 2025
    )


def test_the_envelope_holds_whole_paths_and_is_lopsided():
    rng = np.random.default_rng(0)
    paths, fresh = (
        rng.poisson(rng.lognormal(1, 0.4, (2, 4000, 1)), (2, 4000, 60)).cumsum(axis=2) * 1.0
    )
    lower, upper = envelope(paths, 0.9)
    assert ((fresh >= lower) & (fresh <= upper)).all(axis=1).mean() == pytest.approx(0.9, abs=0.02)
    assert upper[-1] - np.median(paths[:, -1]) > 1.5 * (np.median(paths[:, -1]) - lower[-1])
