"""Where a measure can go: the sections behind a place, and what they are equipped with."""

from dataclasses import dataclass

from roadrisk.network.neighbours import NONE
from roadrisk.network.network import Network

_NO = {"", "0", "0.0", "no", "n", "false", "none", "-"}


@dataclass(frozen=True)
class Spot:
    """A section, and how far its start lies before the start of the section at risk."""

    key: int
    upstream_km: float


def spots_behind(network: Network, key: int, within_km: float) -> list[Spot]:
    """The section itself, then those behind it, nearest first."""
    spots = [Spot(key, 0.0)]
    while (behind := int(network.behind[spots[-1].key])) not in (NONE, key):
        distance_km = spots[-1].upstream_km + float(network.length_km[behind])
        if distance_km > within_km or len(spots) == len(network):
            break
        spots.append(Spot(behind, distance_km))
    return spots


def equipped(network: Network, key: int, column: str | None) -> bool | None:
    """By that column of the sections file; None where the site has no such column."""
    if column is None:
        return True
    if column not in network.roadway:
        return None
    return str(network.roadway[column][key]).strip().lower() not in _NO


def best_spot(
    network: Network, spots: list[Spot], column: str | None, upstream_km: float
) -> Spot | None:
    """The nearest equipped spot that is far enough upstream, or else the furthest there is."""
    possible = [spot for spot in spots if equipped(network, spot.key, column) is not False]
    far_enough = (spot for spot in possible if spot.upstream_km >= upstream_km)
    return next(far_enough, possible[-1] if possible else None)
