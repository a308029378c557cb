"""From the reasons for a section's risk to the measures worth considering."""

import math
import re

from pydantic import BaseModel, Field

from roadrisk.conditions.scene import Scene
from roadrisk.conditions.variables import catalogue
from roadrisk.kinds import Measure
from roadrisk.measures.recording import RecordedMeasure, find_measures
from roadrisk.measures.rules import PLACEHOLDER, Condition, Rule, load_rules
from roadrisk.measures.upstream import Spot, best_spot, equipped, spots_behind
from roadrisk.risk.explanation import Explanation
from roadrisk.settings.site import Units
from roadrisk.site import Site

_KM_PER_MILE = 1.609344
# A limit this little under the speed that traffic already has would change nothing.
_LEAST_CUT_KMH = 5


class Suggestion(BaseModel):
    kind: Measure
    text: str
    because: list[str]
    section_id: str = Field(description="Where to take the measure; often upstream of the risk.")
    upstream_km: float
    equipped: bool | None = Field(description="Null if the site does not list its equipment.")
    sign_text: str | None
    speed_limit_kmh: float | None


def suggest(
    site: Site, scene: Scene, section_key: int, explanation: Explanation
) -> list[Suggestion]:
    """At most one of each kind, leaving out what is already in force or cannot be done there."""
    network, units = scene.network, site.settings.site.units
    suggestions: dict[Measure, Suggestion] = {}
    for rule in load_rules(site, network):
        if rule.measure in suggestions:
            continue
        because = _because(rule, explanation)
        conditions = rule.when.items()
        if not because or not all(_holds(scene, section_key, *pair) for pair in conditions):
            continue
        spots = spots_behind(network, section_key, rule.within_km)
        spot = best_spot(network, spots, rule.needs, rule.upstream_km)
        if spot is None:
            continue
        # Drivers who have passed any of these on the way have had the measure already.
        active = find_measures(site, [spot.key for spot in spots])
        limit_kmh = _limit_kmh(rule, scene, spot, units)
        if (rule.limits_kmh and limit_kmh is None) or _in_force(rule, active, limit_kmh):
            continue
        section_id = network.section_ids[spot.key]
        if any(it.section_id == section_id and it.kind in rule.unless_active for it in active):
            continue
        suggestions[rule.measure] = Suggestion(
            kind=rule.measure,
            text=_advice(rule, limit_kmh, spot, section_id, units),
            because=because,
            section_id=section_id,
            upstream_km=round(spot.upstream_km, 2),
            equipped=equipped(network, spot.key, rule.needs),
            sign_text=_sign(rule, scene, section_key, spot, units),
            speed_limit_kmh=limit_kmh,
        )
    return list(suggestions.values())


def _because(rule: Rule, explanation: Explanation) -> list[str]:
    """The reasons that call for this rule; none if it does not apply."""
    multiple = explanation.relative_risk
    if multiple < rule.least_multiple:
        return []
    if not rule.reasons:
        return [f"the risk is {multiple:.1f} times the usual"]
    return [
        reason.text
        for reason in explanation.reasons
        if reason.factor >= rule.least_factor
        and not set(reason.variable.split(":")).isdisjoint(rule.reasons)
    ]


def _holds(scene: Scene, key: int, name: str, condition: Condition) -> bool:
    value = float(scene.value(name)[0, key])
    return (
        not math.isnan(value)
        and (condition.above is None or value > condition.above)
        and (condition.below is None or value < condition.below)
        and (condition.one_of is None or _worded(scene, key, name) in condition.one_of)
    )


def _worded(scene: Scene, key: int, name: str) -> str:
    value, classes = float(scene.value(name)[0, key]), catalogue(scene.network)[name].classes
    if math.isnan(value):
        return ""
    return classes[int(value)] if classes else f"{value:.0f}"


def _limit_kmh(rule: Rule, scene: Scene, spot: Spot, units: Units) -> float | None:
    """The highest of the rule's limits that would slow the traffic passing the sign."""
    limits = rule.limits_kmh
    if units is Units.US:
        limits = tuple(round(5 * round(it / _KM_PER_MILE / 5) * _KM_PER_MILE, 1) for it in limits)
    speed_kmh = float(scene.value("speed_kmh")[0, spot.key])
    if math.isnan(speed_kmh):
        return max(limits, default=None)
    return max((it for it in limits if it <= speed_kmh - _LEAST_CUT_KMH), default=None)


def _in_force(rule: Rule, active: list[RecordedMeasure], limit_kmh: float | None) -> bool:
    """A speed limit counts only if it is as low as the one that would be suggested."""
    return any(
        it.kind is rule.measure and (limit_kmh is None or (it.speed_limit_kmh or 0) <= limit_kmh)
        for it in active
    )


def _advice(rule: Rule, limit_kmh: float | None, spot: Spot, section_id: str, units: Units) -> str:
    text = rule.advice
    if limit_kmh is not None:
        us = units is Units.US
        text += f" to {limit_kmh / _KM_PER_MILE:.0f} mph" if us else f" to {limit_kmh:.0f} km/h"
    if spot.upstream_km:
        text += f", at {section_id}, {_distance(spot.upstream_km, units)} upstream"
    return f"{text}."


def _sign(rule: Rule, scene: Scene, key: int, spot: Spot, units: Units) -> str | None:
    def fill(match: re.Match[str]) -> str:
        if match[1] != "distance":
            return _worded(scene, key, match[1]).replace("_", " ").upper()
        return _distance(spot.upstream_km, units).upper() if spot.upstream_km else ""

    return None if rule.sign is None else " ".join(PLACEHOLDER.sub(fill, rule.sign).split())


def _distance(km: float, units: Units) -> str:
    """To the nearest half, as on a sign."""
    amount, unit = (km / _KM_PER_MILE, "mi") if units is Units.US else (km, "km")
    return f"{max(0.5, round(2 * amount) / 2):g} {unit}"
