"""The variables as a model knows them: their meaning, and the values that its fitting met."""

from functools import cached_property

from roadrisk.conditions.variables import Source, catalogue
from roadrisk.network.network import Network
from roadrisk.risk.stored import Array, Stored


class Meaning(Stored):
    """One variable. A factor's values are positions in these `classes`, not the site's of today."""

    source: Source
    unit: str = ""
    words: str
    classes: tuple[str, ...] | None = None
    # Of the fitted periods: how many had a value, its extremes, and how many were in each class.
    periods: int = 0
    low: float | None = None
    high: float | None = None
    class_periods: tuple[int, ...] = ()

    @property
    def varies(self) -> bool:
        return self.low != self.high


class Vocabulary(Stored):
    """All that it takes to turn a scene into a model's inputs."""

    section_ids: tuple[str, ...]
    variables: dict[str, Meaning]
    usual_traffic: dict[str, Array]

    @cached_property
    def section_places(self) -> dict[str, int]:
        return {section_id: place for place, section_id in enumerate(self.section_ids)}


# Variables that are not in the scene; `inputs` works them out.
DERIVED = {
    "date": Meaning(source=Source.TIME, unit="days", words="drift of the level over time"),
    "log_length": Meaning(source=Source.PLACE, words="logarithm of the length"),
    "speed_vs_usual_kmh": Meaning(source=Source.TRAFFIC, unit="km/h", words="speed against usual"),
    "volume_vs_usual_pct": Meaning(source=Source.TRAFFIC, unit="%", words="volume against usual"),
    "occupancy_vs_usual_pct": Meaning(
        source=Source.TRAFFIC, unit="%", words="occupancy against usual"
    ),
}
AGAINST_USUAL = {
    "speed_vs_usual_kmh": "speed_kmh",
    "volume_vs_usual_pct": "volume_vph",
    "occupancy_vs_usual_pct": "occupancy_pct",
}


def on_offer(network: Network) -> dict[str, Meaning]:
    """Every variable that a variables file may name on this network."""
    stored = {
        name: Meaning(source=each.source, unit=each.unit, words=each.words, classes=each.classes)
        for name, each in catalogue(network).items()
    }
    return stored | DERIVED
