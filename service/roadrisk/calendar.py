"""Public holidays, by the region that `site.holidays` names, such as "GB-ENG" or "NL"."""

from collections.abc import Container
from datetime import date
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from roadrisk.errors import BadInput
from roadrisk.times import local
from roadrisk_models.arrays import Bools, Ints


@cache
def public_holidays(region: str) -> Container[date]:
    import holidays  # Slow to load, and many sites name no region.

    country, _, subdivision = region.partition("-")
    try:
        return holidays.country_holidays(country, subdiv=subdivision or None)
    except NotImplementedError:
        raise BadInput(
            f"site.holidays: {region!r} is not a known region. Use an ISO 3166 code, "
            "such as NL, GB-ENG or US-CA."
        ) from None


def on_holiday(region: str, times: Ints, zone: ZoneInfo) -> Bools:
    days = public_holidays(region)
    return np.array([local(time, zone).date() in days for time in times.tolist()], dtype=bool)
