"""What one cycle found, in the form that passes from the cycle to the processes that serve it."""

import io
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import polars as pl

from roadrisk.alarms.thresholds import levels, thresholds
from roadrisk.conditions.scene import Scene
from roadrisk.network.network import Network
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import Risk, predict
from roadrisk.risk.registry import stored_model
from roadrisk.site import Site
from roadrisk.times import CYCLE_S
from roadrisk_models.arrays import Floats, Ints

# Long enough for one missed cycle and a standby's start.
VALID_S = 3 * CYCLE_S
# Two machines' clocks differ a little. A snapshot from further ahead means ours stepped back.
SKEW_S = CYCLE_S


def is_current(cycle_time: int, now: float) -> bool:
    return cycle_time - SKEW_S <= now <= cycle_time + VALID_S


@dataclass(frozen=True)
class Snapshot:
    """Arrays are [moments, sections]; the cycle's snapshot has one moment."""

    model: FittedModel | None
    scene: Scene
    risk: Risk
    thresholds: Floats
    levels: Ints
    # When the newest reading ended, even if it is too old to be used; None if there is none.
    data_time: int | None = None
    # How long the cycle took.
    took_s: float = 0.0

    @classmethod
    def of(cls, site: Site, model: FittedModel | None, scene: Scene) -> Self:
        risk = predict(model, scene)
        limits = thresholds(site, model, scene, risk)
        return cls(model, scene, risk, limits, levels(risk, limits))

    @property
    def time(self) -> int:
        return int(self.scene.times[-1])

    @property
    def valid_until(self) -> int:
        return self.time + VALID_S

    @property
    def model_version(self) -> int | None:
        return None if self.model is None else self.model.version

    def is_current(self, now: float) -> bool:
        return is_current(self.time, now)

    def to_bytes(self) -> bytes:
        arrays: dict[str, Any] = {
            "times": self.scene.times,
            "thresholds": self.thresholds,
            "levels": self.levels,
            "facts": np.array([self.model_version, self.data_time, self.took_s], dtype=float),
            **{f"scene.{name}": values for name, values in self.scene.columns.items()},
            **{f"risk.{field.name}": getattr(self.risk, field.name) for field in fields(Risk)},
        }
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, site: Site, data: bytes) -> Self:
        arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))

        def part(prefix: str) -> dict[str, Any]:
            return {n.removeprefix(prefix): v for n, v in arrays.items() if n.startswith(prefix)}

        version, data_time, took_s = arrays["facts"].tolist()
        network = _as_it_was(site.network(), arrays["levels"].shape[1])
        return cls(
            None if np.isnan(version) else stored_model(site, int(version)),
            Scene(network, site.zone, arrays["times"], part("scene.")),
            Risk(**part("risk.")),
            arrays["thresholds"],
            arrays["levels"],
            None if np.isnan(data_time) else int(data_time),
            took_s,
        )


def _as_it_was(network: Network, sections: int) -> Network:
    """Without the sections that were added after the snapshot was made."""
    if len(network) == sections:
        return network
    detectors = network.detectors.filter(pl.col("section_key") < sections)
    return Network(network.sections.head(sections), detectors, revision=-1)
