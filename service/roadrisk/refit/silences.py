"""Find gaps in the log that nobody declared: weeks of silence on a stretch that is never so quiet.

Whether the log or the road was out of service, such weeks are no exposure. Left in, they would
teach the model that the stretch is safe.
"""

from dataclasses import replace
from itertools import groupby

import numpy as np

from roadrisk.risk.fitted import Fault, Note
from roadrisk.risk.history import History
from roadrisk.times import DAY_S, iso
from roadrisk_models.arrays import Bools, Floats, Ints

_WINDOWS_DAYS = (7, 14, 28, 56)
# By chance, none of this many expected incidents happens once in 10¹¹ times.
_LEAST_EXPECTED = 25.0


def without_silences(history: History) -> tuple[History, list[Note]]:
    """The history with such stretches uncovered, and a note for each."""
    starts = np.arange(history.start, history.end - DAY_S + 1, DAY_S)
    if not history.site.settings.models.skip_silences or len(starts) < _WINDOWS_DAYS[0]:
        return history, []
    network = history.site.network()
    times, keys = (history.incidents[name].to_numpy() for name in ("time", "section_key"))
    counts = np.zeros((len(starts) + 1, history.sections))
    np.add.at(counts, ((times - history.start) // DAY_S, keys), 1)
    covered = history.covered(starts + DAY_S // 2)
    counts = counts[:-1]
    expected = covered * (counts * covered).sum(axis=0) / np.maximum(covered.sum(axis=0), 1)

    gaps, notes = [], []
    for road, direction in sorted(set(network.sections.select("road", "direction").rows())):
        along = network.keys_on(road, direction)
        along = along[along < history.sections]
        silent = _silent(counts[:, along], expected[:, along]) & covered[:, along]
        any_silent = silent.sum(axis=1) > 0
        for day in np.flatnonzero(any_silent):
            start = int(starts[day])
            gaps.append(
                ((start, start + DAY_S), np.isin(np.arange(len(network)), along[silent[day]]))
            )
        for quiet, run in groupby(range(len(starts)), any_silent.tolist().__getitem__):
            if quiet:
                days = np.array(list(run))
                missed = float((expected[:, along] * silent)[days].sum())
                notes.append(_note(history, along[silent[days].any(axis=0)], starts[days], missed))
    coverage = replace(history.coverage, local_gaps=[*history.coverage.local_gaps, *gaps])
    return replace(history, coverage=coverage), notes


def _silent(counts: Floats, expected: Floats) -> Bools:
    """Of [days, sections in road order], those within an empty block that should not be empty."""
    silent = np.zeros(counts.shape, bool)
    count_sums, expected_sums = (
        np.pad(a.cumsum(axis=0), ((1, 0), (0, 0))) for a in (counts, expected)
    )
    for window in _WINDOWS_DAYS:
        empty = count_sums[window:] == count_sums[:-window]
        # Neighbouring empty sections share a number: that of the incident or row start before them.
        runs = np.cumsum(~empty | (np.arange(empty.shape[1]) == 0)).reshape(empty.shape)
        missed = np.bincount(
            runs.ravel(), ((expected_sums[window:] - expected_sums[:-window]) * empty).ravel()
        )
        found = empty & (missed[runs] >= _LEAST_EXPECTED)
        for first in np.flatnonzero(found.any(axis=1)):
            silent[first : first + window] |= found[first]
    return silent


def _note(history: History, keys: Ints, days: Ints, missed: float) -> Note:
    network, zone = history.site.network(), history.site.zone
    km = np.concatenate([network.start_km[keys], network.end_km[keys]])
    first, last = (iso(day + DAY_S // 2, zone)[:10] for day in (days[0], days[-1]))
    text = (
        f"The log is silent on {network.carriageway_names[keys[0]]} within km {km.min():g} to "
        f"{km.max():g}, from about {first} to {last}, where {missed:.0f} incidents were to be "
        "expected. The fit leaves that out; declare it in log.gaps for all else to do so too."
    )
    return Note(fault=Fault.SILENT_LOG, variable="log", left_out=False, text=text)
