"""Operators' rulings that force a detector in or out, each from the time it was made."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import sqlalchemy as sa

from roadrisk.conditions.health.series import time_keys
from roadrisk.conditions.readings import READINGS_LOCK
from roadrisk.kinds import Coded
from roadrisk.site import Site
from roadrisk.store.tables.sources import detector_overrides as overrides
from roadrisk.store.tables.traffic import arrivals
from roadrisk_models.arrays import Ints


class Force(Coded):
    AUTO = "auto"
    IN = "in"
    OUT = "out"


@dataclass(frozen=True)
class Overrides:
    """Every ruling, by detector and then by time."""

    detector: Ints
    time: Ints
    force: Ints

    @classmethod
    def read(cls, connection: sa.Connection) -> Self:
        query = sa.select(overrides.c.detector_key, overrides.c.time, overrides.c.force)
        rows = connection.execute(query.order_by("detector_key", "time", overrides.c.id))
        coded = [(key, time, Force(force).code) for key, time, force in rows]
        return cls(*np.array(coded, np.int64).reshape(-1, 3).T)

    def at(self, detector: Ints, end: Ints) -> Ints:
        """The code of the ruling that held for readings that ended at these times."""
        if not len(self.time):
            return np.zeros(len(detector), np.int64)
        place = np.searchsorted(time_keys(self.detector, self.time), time_keys(detector, end)) - 1
        found = (place >= 0) & (self.detector[place] == detector)
        return np.where(found, self.force[place], Force.AUTO.code)


def force_detector(site: Site, key: int, force: Force, actor: str, reason: str | None) -> None:
    now = site.now()
    with site.db.write(READINGS_LOCK) as connection:
        connection.execute(
            overrides.insert().values(
                detector_key=key, time=now, force=force, actor=actor, reason=reason
            )
        )
        # A feed whose clock runs ahead has already sent readings that the ruling covers.
        connection.execute(
            arrivals.update()
            .where(arrivals.c.slot > now)
            .values(pending=True, revision=arrivals.c.revision + 1)
        )
