"""What was known about every section at some moments: the input of every model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np

from roadrisk.conditions.known import Known
from roadrisk.conditions.variables import catalogue
from roadrisk.network.network import Network
from roadrisk_models.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Scene:
    """`columns` are the base quantities, each [moments, sections]; one not there is missing."""

    network: Network
    zone: ZoneInfo
    times: Ints
    columns: Mapping[str, Floats]
    _values: dict[str, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.times), len(self.network)

    @cached_property
    def live(self) -> Bools:
        """Where there is fresh traffic."""
        return ~np.isnan(self.value("volume_vph"))

    def value(self, name: str) -> Floats:
        """A variable as a read-only array [moments, sections].

        NaN is missing, as is the whole of a variable that this site lacks. A factor's values are
        positions in its `classes`.
        """
        if name not in self._values:
            variable = catalogue(self.network).get(name)
            with np.errstate(invalid="ignore", divide="ignore"):
                values = variable.derive(self._known) if variable else self._known[name]
            self._values[name] = np.broadcast_to(values, self.shape)
        return self._values[name]

    def changed(self, **columns: Floats) -> Self:
        """The same scene with other base quantities, for a what-if."""
        return replace(self, columns={**self.columns, **columns})

    @cached_property
    def _known(self) -> Known:
        return Known(self.network, self.zone, self.times, self.columns)
