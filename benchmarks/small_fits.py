"""The defaults on few incidents and on single roads, all inside orange-county's fitting days."""

from dataclasses import replace

import numpy as np
import polars as pl
from scipy import sparse
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from benchmarks.known_laws import ZONE, Road
from benchmarks.real_sites import orange_files, real_site
from roadrisk.kinds import ModelKind
from roadrisk.refit.building import build_model
from roadrisk.risk.predicting import predict
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Bools, Floats

ALL_ROADS = ("I5", "SR22", "SR55", "SR57")
CASES = (*((ALL_ROADS, days) for days in (5, 8, 11, 14)), (ALL_ROADS[:2], 12), (ALL_ROADS[2:], 12))
RIDGE_TRAFFIC = (
    *("speed_kmh", "volume_vph", "occupancy_pct"),
    *("speed_drop_ahead_kmh", "speed_drop_behind_kmh", "speed_change_kmh"),
)
_QUIET_SHARE = 0.05


def ridge(road: Road, happened: Bools, fitted: Bools, tested: Bools) -> Floats:
    """scikit-learn's logistic regression on section, length, time of day and traffic."""
    waves = [wave(k * road["hour"] * np.pi / 12) for k in (1, 2) for wave in (np.sin, np.cos)]
    x = np.stack([np.log(road["length_km"]), *waves, *(road[n] for n in RIDGE_TRAFFIC)], axis=-1)
    x = np.nan_to_num((x - np.nanmean(x[fitted], axis=0)) / np.nanstd(x[fitted], axis=0))

    def columns(rows: Bools) -> sparse.csr_array:
        sections = sparse.eye_array(rows.shape[1], format="csr")[np.nonzero(rows)[1]]
        return sparse.hstack([sparse.csr_array(x[rows]), sections], format="csr")

    kept = fitted & (happened | (np.random.default_rng(1).random(fitted.shape) < _QUIET_SHARE))
    fit = LogisticRegression(C=0.3, max_iter=300).fit(columns(kept), happened[kept])
    return expit(fit.decision_function(columns(tested)) + np.log(_QUIET_SHARE))


def score(probability: Floats, happened: Bools) -> str:
    rate = happened.mean()
    gains = np.log2(np.where(happened, probability / rate, (1 - probability) / (1 - rate)))
    return f"{gains.sum() / happened.sum():.2f}, {happened.sum() / probability.sum():.2f}"


def main() -> None:
    with real_site(ZONE, orange_files()) as site:
        road = Road.of(site, incidents=0)
        history, times = road.history, road.times[:, None]
        happened = history.counts(history.start, len(times)) > 0
        print("roads, days, incidents fitted and tested; bits, observed over expected")
        for roads, days in CASES:
            on = site.network().sections["road"].is_in(roads).to_numpy()
            split = history.start + days * DAY_S
            own = replace(
                history,
                coverage=replace(history.coverage, local_gaps=[((0, history.end), ~on)]),
                incidents=history.incidents.filter(
                    pl.col("section_key").is_in(np.flatnonzero(on).tolist())
                ),
            )
            model = build_model(own.between(0, split))
            tested = on & (times >= split) & (times < road.split)
            found = {
                kind: np.vstack([predict(model, s, kind).probability for s in road.scenes])[tested]
                for kind in ModelKind
            } | {"ridge": ridge(road, happened, on & (times < split), tested)}
            scores = "; ".join(f"{name} {score(p, happened[tested])}" for name, p in found.items())
            counts = f"{model.incidents}, {happened[tested].sum()}"
            print(f"{' '.join(roads)}, {days}, {counts}: {scores}", flush=True)


if __name__ == "__main__":
    main()
