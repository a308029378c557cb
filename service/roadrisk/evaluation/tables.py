"""An evaluation as tables: one with every figure, and short ones to read."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from roadrisk.evaluation.comparing import Comparison
from roadrisk.evaluation.results import Band, Compared, Estimate, Evaluation, Skill

# Each measure's heading and format.
MEASURES = {
    "bits": ("bits", ".2f"),
    "auc": ("AUC", ".3f"),
    "brier": ("Brier score × 1,000", ".3f"),
    "observed_over_expected": ("observed / expected", ".2f"),
    "caught_top_1_pct": ("caught in the top 1 %", ".0%"),
    "caught_top_5_pct": ("caught in the top 5 %", ".0%"),
    "caught_top_20_pct": ("caught in the top 20 %", ".0%"),
}
_NUMBERS = ("value", "lower", "upper", "baseline", "baseline_lower", "baseline_upper")
_Row = tuple[str, str, str, Estimate, Estimate | None]


def all_figures(found: Evaluation) -> pl.DataFrame:
    rows = [(*row[:3], *_numbers(row[3]), *_numbers(row[4])) for row in _rows(found)]
    return _table(rows, ("by", "part", "measure"), _NUMBERS)


def parts_of(found: Evaluation) -> dict[str, list[Compared]]:
    return {
        "type": found.by_type,
        "road": found.by_road,
        "status": found.by_status,
        "horizon": found.by_horizon,
    }


def side_by_side(skills: Mapping[str, Skill]) -> pl.DataFrame:
    columns = {name: [_text(skill, each) for each in MEASURES] for name, skill in skills.items()}
    return pl.DataFrame({"measure": [heading for heading, _ in MEASURES.values()], **columns})


def comparison_table(found: Comparison) -> pl.DataFrame:
    """Each measure of the two models, with its bounds."""
    rows = [
        (each, *_numbers(getattr(found.first, each)), *_numbers(getattr(found.second, each)))
        for each in MEASURES
    ]
    rows.append(("gain_bits", *_numbers(None), *_numbers(found.gain_bits)))
    numbers = [model + end for model in ("first", "second") for end in ("", "_lower", "_upper")]
    return _table(rows, ["measure"], numbers)


def parts_table(heading: str, parts: Sequence[Compared]) -> pl.DataFrame:
    return pl.DataFrame(
        {
            heading: part.name,
            "incidents": part.incidents,
            "bits": part.model.bits.text(),
            "baseline's bits": part.baseline.bits.text(),
            "AUC": part.model.auc.text(),
            "observed / expected": part.model.observed_over_expected.text(),
        }
        for part in parts
    )


def bands_table(bands: Sequence[Band]) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "probability": _band_name(band),
            "periods": band.periods,
            "expected": round(band.expected, 1),
            "observed": band.observed,
            "observed / expected": band.observed_over_expected.text(),
        }
        for band in bands
    )


def lags_table(found: Evaluation) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "inputs older by": f"{lag.minutes} min",
            "bits": lag.bits.text(),
            "AUC": lag.auc.text(".3f"),
            "traffic's worth, bits": lag.traffic_bits.text(),
        }
        for lag in found.lags
    )


def origins_table(found: Evaluation) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "origin": origin.start[:10],
            "fitted on": origin.fitted_incidents,
            "tested on": origin.incidents,
            "bits": origin.bits,
            "baseline's bits": origin.baseline_bits,
        }
        for origin in found.origins
    )


def alarm_sentences(found: Evaluation) -> list[str]:
    if (load := found.alarms) is None:
        return []
    return [
        f"The alarm rules would have raised {load.alarms:,} alarms, {load.per_hour.text()} an "
        f"hour, over {load.share_in_alarm:.1%} of the watched road's time. They would have caught "
        f"{load.caught.text('.0%')} of incidents; place and time alone, over as much of the time, "
        f"catch {load.baseline_caught.text('.0%')}."
    ]


def _numbers(estimate: Estimate | None) -> tuple[float | None, ...]:
    return (estimate.value, estimate.lower, estimate.upper) if estimate else (None,) * 3


def _table(rows: Sequence[object], words: Sequence[str], numbers: Sequence[str]) -> pl.DataFrame:
    schema = dict.fromkeys(words, pl.String) | dict.fromkeys(numbers, pl.Float64)
    return pl.DataFrame(rows, schema, orient="row").with_columns(pl.col(numbers).round_sig_figs(5))


def _text(skill: Skill, measure: str) -> str:
    estimate: Estimate = getattr(skill, measure)
    if measure == "brier":
        estimate = Estimate(**{name: number and 1000 * number for name, number in estimate})
    return estimate.text(MEASURES[measure][1])


def _band_name(band: Band) -> str:
    return f"1 in {1 / band.lowest:,.0f} to 1 in {1 / band.highest:,.0f}"


def _rows(found: Evaluation) -> Iterator[_Row]:
    def skill_rows(by: str, part: str, skill: Skill, baseline: Skill) -> Iterator[_Row]:
        for measure in MEASURES:
            yield by, part, measure, getattr(skill, measure), getattr(baseline, measure)

    yield from skill_rows("model", "logistic", found.model, found.baseline)
    yield "model", "logistic", "bits_over_baseline", found.bits_over_baseline, None
    yield "model", "logistic", "traffic_bits", found.traffic_bits, None
    if load := found.alarms:
        yield "model", "logistic", "alarms_per_hour", load.per_hour, None
        yield "model", "logistic", "caught_by_alarms", load.caught, load.baseline_caught
    yield from skill_rows("model", "without_traffic", found.without_traffic, found.baseline)
    yield from skill_rows("model", "multiproportional", found.multiproportional, found.baseline)
    for band in found.calibration:
        yield "band", _band_name(band), "observed_over_expected", band.observed_over_expected, None
    for lag in found.lags:
        for measure in ("bits", "auc", "traffic_bits"):
            yield "lag", f"{lag.minutes} min", measure, getattr(lag, measure), None
    for by, parts in parts_of(found).items():
        for part in parts:
            yield from skill_rows(by, part.name, part.model, part.baseline)
    for origin in found.origins:
        bits = (
            Estimate(value=v, lower=None, upper=None) for v in (origin.bits, origin.baseline_bits)
        )
        yield "origin", origin.start, "bits", next(bits), next(bits)
