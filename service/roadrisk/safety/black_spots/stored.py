"""The rankings that the route serves: one for each named set of costs, and for the config's."""

import hashlib
from dataclasses import dataclass
from typing import Any

import orjson
import polars as pl
import sqlalchemy as sa

from roadrisk.errors import BadInput, Conflict
from roadrisk.log.events import read_events
from roadrisk.safety.black_spots.places import FIGURES
from roadrisk.safety.black_spots.study import BlackSpots, Question
from roadrisk.settings.safety import NAMED_COSTS
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.tables.safety import black_spot_rankings as rankings
from roadrisk.times import DAY_S

_FORMAT = 1


@dataclass(frozen=True)
class StoredRanking:
    computed: int
    summary: dict[str, Any]
    table: pl.DataFrame


def kept_costs(site: Site) -> list[str]:
    return list(dict.fromkeys([site.settings.safety.costs, *NAMED_COSTS]))


def is_kept(site: Site, spots: BlackSpots) -> bool:
    """Whether this ranking was asked for just as a stored one is."""
    usual = site.settings.safety.model_copy(update={"costs": spots.settings.costs})
    same = (spots.settings, spots.question) == (usual, Question())
    return same and usual.costs in kept_costs(site)


def fingerprint(site: Site) -> str:
    """Changes when the log, the network or the settings do."""
    events = read_events(site).select("time", "type", "section_key", "lat", "lon", *FIGURES)
    settings = (site.settings.safety, site.settings.log, site.settings.site)
    inputs = (_FORMAT, settings, site.network().revision, events.write_csv())
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def has_ranking(site: Site) -> bool:
    query = sa.select(rankings.c.costs).where(
        rankings.c.costs.in_(kept_costs(site)), rankings.c.sites > 0
    )
    with site.db.read() as connection:
        return len(connection.scalars(query).all()) == len(kept_costs(site))


def stale_costs(site: Site, current: str) -> list[str]:
    """Exposure grows even while nothing happens, so a day's age is stale too."""
    fresh = sa.select(rankings.c.costs).where(
        rankings.c.fingerprint == current, rankings.c.computed > site.now() - DAY_S
    )
    with site.db.read() as connection:
        done = set(connection.scalars(fresh))
    return [costs for costs in kept_costs(site) if costs not in done]


def store_ranking(site: Site, spots: BlackSpots, made_from: str) -> None:
    summary = {
        "costs": spots.settings.costs,
        "prior": spots.settings.prior,
        "top": spots.top,
        "level": spots.question.level,
        "source": spots.places.source,
        "per": spots.places.per,
        "simulated": spots.places.simulated,
        "converged": spots.converged,
        "findings": spots.findings(),
        "warnings": spots.warnings(),
    }
    result = {"summary": summary, "sites": spots.table.to_dict(as_series=False)}
    _put(site, spots.settings.costs, made_from, spots.table.height, result)


def store_refusal(site: Site, costs: str, cause: str, made_from: str) -> None:
    """Keep why there is no ranking, in place of one that no longer holds."""
    _put(site, costs, made_from, 0, {"refusal": cause})


def stored_ranking(site: Site, costs: str | None = None) -> StoredRanking:
    kept = kept_costs(site)
    if costs is not None and costs not in kept:
        raise BadInput(
            f"Rankings are kept for these costs: {'; '.join(kept)}. For others, set safety.costs "
            "in the config or run `roadrisk blackspots --costs A,B,C`."
        )
    with site.db.read() as connection:
        query = sa.select(rankings).where(rankings.c.costs == (costs or kept[0]))
        row = connection.execute(query).first()
    result = orjson.loads(row.result) if row else {}
    if row is None or result["format"] != _FORMAT:
        raise Conflict(
            "Black spots have not been ranked yet. The service does so shortly after it starts; "
            "`roadrisk blackspots` does so now."
        )
    if "refusal" in result:
        raise Conflict(result["refusal"])
    return StoredRanking(row.computed, result["summary"], pl.DataFrame(result["sites"]))


def _put(site: Site, costs: str, made_from: str, sites: int, result: dict[str, Any]) -> None:
    text = orjson.dumps({"format": _FORMAT, **result}).decode()
    row = {
        "costs": costs,
        "computed": site.now(),
        "fingerprint": made_from,
        "sites": sites,
        "result": text,
    }
    with site.db.write("black spots") as connection:
        put(connection, rankings, [row])
