"""Stream history into a sample: every period with an incident, and a seeded share of the rest.

Memory then depends on the number of incidents, and not on the length of the history.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadrisk.network.network import Network
from roadrisk.refit.census import Census
from roadrisk.risk.fitted import HORIZONS_MIN
from roadrisk.risk.history import History
from roadrisk.risk.horizons import periods_in
from roadrisk.risk.inputs import Inputs, scene_inputs
from roadrisk.risk.vocabulary import AGAINST_USUAL, DERIVED, Vocabulary, on_offer
from roadrisk.times import PERIOD_S
from roadrisk_models.arrays import Bools, Floats, Ints

LONGEST_WAIT = periods_in(HORIZONS_MIN[-1])
_ALWAYS = ("hour", "rest_day", "holiday", "length_km", "log_length")
# Thirty quiet periods to an incident keep about 97 % of the information in all of them.
_QUIET_PER_INCIDENT = 30
_QUIET_ROWS = (40_000, 300_000)
_MOST_RUN_UP_ROWS = 40_000


@dataclass(frozen=True, eq=False)
class Sample:
    """Section-periods [n], sorted by section in road order, then by time."""

    inputs: Inputs
    counts: Ints
    waits: Ints  # periods until the next incident, up to `LONGEST_WAIT`
    weights: Floats  # how many periods each row stands for
    # The rows for 5-minute models: all with an incident, and others drawn at `quiet_share`.
    main: Bools
    quiet_share: float
    followed: Bools  # the log also covers the longest horizon
    section_periods: Ints  # [sections]: all that were covered, sampled or not
    road_order: Ints  # section keys
    linked: Bools  # along `road_order`: the section follows the one before it

    @property
    def vocabulary(self) -> Vocabulary:
        return self.inputs.vocabulary


def draw_sample(history: History, names: Sequence[str], seed: int) -> Sample:
    """Sample the named variables, all of which the network must offer."""
    network = history.site.network()
    offered = on_offer(network)
    compared = [AGAINST_USUAL[name] for name in names if name in AGAINST_USUAL]
    meanings = {name: offered[name] for name in (*names, *compared, *_ALWAYS)}
    census = Census(meanings, compared, network.section_ids[: history.sections])
    stored = [name for name in meanings if name not in DERIVED]
    quiet_share, run_up_share = _shares(history)

    generator = np.random.default_rng(seed)
    blank = census.vocabulary()
    rows: dict[str, list[np.ndarray]] = defaultdict(list)
    values: dict[str, list[Floats]] = defaultdict(list)
    for scene in history.scenes():
        first, periods = int(scene.times[0]), len(scene.times)
        covered = history.covered(scene.times)
        draws = generator.random(covered.shape, dtype=np.float32)
        inputs = scene_inputs(blank, scene, slice(history.sections))
        census.add(inputs, covered)

        waits = history.waits(first, periods, LONGEST_WAIT)
        shares = np.array([1.0, *[run_up_share] * (LONGEST_WAIT - 1), quiet_share])[waits]
        kept = np.nonzero(covered & (draws < shares))
        piece = {
            "times": scene.times[kept[0]],
            "sections": kept[1],
            "live": inputs.live[kept],
            "counts": history.counts(first, periods)[kept],
            "waits": waits[kept],
            "weights": 1.0 / shares[kept],
            "main": (waits[kept] == 0) | (draws[kept] < quiet_share),
            "followed": history.covered(scene.times + (LONGEST_WAIT - 1) * PERIOD_S)[kept],
        }
        for name, column in piece.items():
            rows[name].append(column)
        for name in stored:
            values[name].append(np.broadcast_to(inputs[name], covered.shape)[kept])

    road_order, linked = _road_order(network, history.sections)
    order = np.argsort(np.argsort(road_order)[np.concatenate(rows["sections"])], kind="stable")
    row = {name: np.concatenate(pieces)[order] for name, pieces in rows.items()}
    value = {name: np.concatenate(values.pop(name))[order] for name in stored}

    def inputs_with(vocabulary: Vocabulary) -> Inputs:
        return Inputs(vocabulary, row["times"], row["sections"], row["live"], value.__getitem__)

    census.add_derived(inputs_with(census.vocabulary()), row["weights"])
    return Sample(
        inputs_with(census.vocabulary()),
        row["counts"],
        row["waits"],
        row["weights"],
        row["main"],
        quiet_share,
        row["followed"],
        census.section_periods,
        road_order,
        linked,
    )


def _shares(history: History) -> tuple[float, float]:
    """The shares drawn of quiet periods, and of those in the hour before an incident."""
    times = np.arange(history.start, history.end, PERIOD_S)
    stride = 1 + len(times) * history.sections // 2_000_000
    periods = max(1, int(history.covered(times[::stride]).sum()) * stride)
    incidents = max(1, history.incidents.height)
    quiet = min(1.0, float(np.clip(_QUIET_PER_INCIDENT * incidents, *_QUIET_ROWS)) / periods)
    return quiet, float(np.clip(_MOST_RUN_UP_ROWS / (incidents * LONGEST_WAIT), quiet, 1.0))


def _road_order(network: Network, sections: int) -> tuple[Ints, Bools]:
    order = np.lexsort((network.start_km * network.heading, network.heading, network.carriageway))
    order = order[order < sections]
    return order, np.append(False, network.ahead[order[:-1]] == order[1:])
