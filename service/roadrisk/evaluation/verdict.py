"""Say in words whether a model is calibrated, what traffic adds, and whether it only detects."""

from collections.abc import Sequence

from roadrisk.evaluation.results import Estimate, Lag, Skill, Verdict
from roadrisk_models.skill import FEWEST_DAYS

_FEWEST_INCIDENTS = 10
# A gain can be certain and still too small to matter.
_LEAST_GAIN_BITS = 0.02
# Traffic that foretells keeps at least this share of its worth for a quarter of an hour.
_LASTING_SHARE = 0.2
# To call it detection, even the top of the old traffic's interval must lie below this share.
_SURELY_LESS = 0.5


def skill_sentences(model: Skill, baseline: Skill, incidents: int) -> list[str]:
    ratio = model.observed_over_expected
    if ratio.lower is None or ratio.upper is None:
        calibration = f"Intervals need {FEWEST_DAYS} days or more."
    elif ratio.lower > 1 or ratio.upper < 1:
        calibration = f"The probabilities ran too {'low' if ratio.lower > 1 else 'high'}."
    else:
        calibration = "That agrees with a calibrated model."
    return [
        f"On {incidents:,} incidents the model gains {model.bits.text()} bits for each over a "
        f"flat rate, with an AUC of {model.auc.text()}. Place and time alone gain "
        f"{baseline.bits.text()}.",
        f"Observed over expected incidents is {ratio.text()}. {calibration}",
    ]


def judge_traffic(
    gain: Estimate, lags: Sequence[Lag], days: int, incidents: int
) -> tuple[Verdict, str]:
    """`lags` run from fresh to oldest, and are empty where no prediction used traffic."""
    if not lags:
        return Verdict.NO_TRAFFIC, "No prediction in this period rests on traffic."
    if days < FEWEST_DAYS or incidents < _FEWEST_INCIDENTS:
        return Verdict.TOO_LITTLE_DATA, (
            f"To tell what traffic is worth takes {FEWEST_DAYS} days and {_FEWEST_INCIDENTS} "
            "incidents at least. Evaluate a longer period."
        )
    if not _is_real(gain):
        return Verdict.ADDS_NOTHING, (
            f"Traffic adds nothing beyond the noise: {gain.text()} bits. The skill comes from "
            "place, time and the other conditions."
        )

    oldest = lags[-1]
    whole = lags[0].traffic_bits.value or 0.0
    lasting = _LASTING_SHARE * whole
    lead = (
        f"Traffic adds {gain.text()} bits, which is more than noise. When it is "
        f"{oldest.minutes} minutes old it adds {oldest.traffic_bits.text()}"
    )
    advice = "If the log runs late, set log.delay_min and fit again."
    left = oldest.traffic_bits
    if (left.value or 0.0) >= lasting and _is_real(left):
        return Verdict.PREDICTS, f"{lead}, so the model predicts: the signs come well beforehand."
    if (left.value or 0.0) < lasting and (left.upper or 0.0) < _SURELY_LESS * whole:
        how = "mostly" if _is_real(left) else "only"
        return Verdict.DETECTS, (
            f"{lead}, so the model {how} detects incidents that have begun and are not yet "
            f"logged. {advice}"
        )
    return Verdict.UNCLEAR, (
        f"{lead}, too uncertain to tell a warning from the sight of an incident that has "
        "already begun. Evaluate a longer period."
    )


def _is_real(gain: Estimate) -> bool:
    return (gain.lower or 0.0) > 0 and (gain.value or 0.0) >= _LEAST_GAIN_BITS
