"""From a scorecard's sums to scores with their intervals."""

from collections.abc import Mapping, Sequence

import numpy as np

from roadrisk.alarms.rules.playback import Playback
from roadrisk.errors import Conflict
from roadrisk.evaluation.days import Resampling
from roadrisk.evaluation.results import (
    TOP_SHARES,
    AlarmLoad,
    Band,
    Compared,
    Evaluation,
    Lag,
    Origin,
    Skill,
)
from roadrisk.evaluation.scorecard import Pair, Scorecard
from roadrisk.evaluation.verdict import judge_traffic, skill_sentences
from roadrisk.kinds import Status
from roadrisk.times import HOUR_S, PERIOD_S, iso
from roadrisk_models.skill import Scores, Tally

_INCIDENTS_A_BAND = 25
_BANDS = (3, 10)


def sum_up(
    card: Scorecard,
    version: int | None,
    playback: Playback | None = None,
    origins: Sequence[Origin] = (),
) -> Evaluation:
    site, tally = card.history.site, card.whole.model
    periods, incidents = int(tally.periods.sum()), int(tally.events.sum())
    if not incidents:
        raise Conflict("The log has no incident on a section in that period. Choose a longer one.")
    resampling = Resampling(tally.scored_days)
    model, baseline, blind = (
        each.scores(resampling.weights) for each in (*card.whole, card.without_traffic)
    )
    live_share = float(card.by_status[Status.LIVE].model.periods.sum()) / periods
    lags = _lags(card, resampling) if live_share else []
    traffic_bits = resampling.estimate(model.bits() - blind.bits())
    verdict, sentence = judge_traffic(traffic_bits, lags, resampling.days, incidents)
    skill, baseline_skill = (skill_of(each, resampling) for each in card.whole)
    return Evaluation(
        model_version=version,
        simulated=site.settings.site.simulated,
        start=iso(card.history.start, site.zone),
        end=iso(card.history.end, site.zone),
        days=resampling.days,
        periods=periods,
        incidents=incidents,
        live_share=live_share,
        findings=[*skill_sentences(skill, baseline_skill, incidents), sentence],
        verdict=verdict,
        model=skill,
        baseline=baseline_skill,
        without_traffic=skill_of(card.without_traffic, resampling),
        multiproportional=skill_of(card.multiproportional, resampling),
        bits_over_baseline=resampling.estimate(model.bits() - baseline.bits()),
        traffic_bits=traffic_bits,
        calibration=_bands(model, resampling),
        baseline_calibration=_bands(baseline, resampling),
        lags=lags,
        alarms=_alarms(card, playback, baseline, live_share, resampling)
        if playback and live_share
        else None,
        by_type=_parts(card.by_type, resampling),
        by_road=_parts(card.by_road, resampling),
        by_status=_parts(card.by_status, resampling),
        by_horizon=_parts(card.by_horizon, resampling),
        origins=list(origins),
    )


def skill_of(tally: Tally, resampling: Resampling) -> Skill:
    scores = tally.scores(resampling.weights)
    top_1, top_5, top_20 = (resampling.estimate(scores.caught(share)) for share in TOP_SHARES)
    return Skill(
        auc=resampling.estimate(scores.auc()),
        bits=resampling.estimate(scores.bits()),
        brier=resampling.estimate(scores.brier()),
        observed_over_expected=resampling.estimate(scores.observed_over_expected()),
        caught_top_1_pct=top_1,
        caught_top_5_pct=top_5,
        caught_top_20_pct=top_20,
    )


def _parts(pairs: Mapping[str, Pair], resampling: Resampling) -> list[Compared]:
    return [
        Compared(
            name=name,
            incidents=int(pair.model.events.sum()),
            model=skill_of(pair.model, resampling),
            baseline=skill_of(pair.baseline, resampling),
        )
        for name, pair in pairs.items()
        if pair.model.periods.any()
    ]


def _bands(scores: Scores, resampling: Resampling) -> list[Band]:
    bands = []
    for band in scores.bands(int(np.clip(scores.events[0].sum() // _INCIDENTS_A_BAND, *_BANDS))):
        observed, expected = (
            each[:, band].sum(axis=1) for each in (scores.events, scores.expected)
        )
        lowest, highest = scores.probability_range(band)
        with np.errstate(invalid="ignore"):
            ratio = resampling.estimate(observed / expected)
        bands.append(
            Band(
                lowest=lowest,
                highest=highest,
                periods=int(scores.periods[0, band].sum()),
                expected=expected[0],
                observed=int(observed[0]),
                observed_over_expected=ratio,
            )
        )
    return bands


def _lags(card: Scorecard, resampling: Resampling) -> list[Lag]:
    lags = []
    for minutes, aged in card.aged.items():
        scores = aged.unscaled.scores(resampling.weights)
        lags.append(
            Lag(
                minutes=minutes,
                auc=resampling.estimate(scores.auc()),
                bits=resampling.estimate(scores.bits()),
                traffic_bits=resampling.estimate(aged.traffic_bits(resampling)),
            )
        )
    return lags


def _alarms(
    card: Scorecard, playback: Playback, baseline: Scores, live_share: float, resampling: Resampling
) -> AlarmLoad:
    def by_day(times: np.ndarray) -> np.ndarray:
        return np.bincount(card.days.of(times), minlength=len(card.days))

    times, keys = (card.history.incidents[name].to_numpy() for name in ("time", "section_key"))
    return AlarmLoad(
        alarms=len(playback.episodes),
        per_hour=resampling.ratio(by_day(playback.starts), card.watched * PERIOD_S / HOUR_S),
        share_in_alarm=playback.share_in_alarm,
        caught=resampling.ratio(by_day(times[playback.caught(keys, times)]), by_day(times)),
        baseline_caught=resampling.estimate(baseline.caught(playback.share_in_alarm * live_share)),
    )
