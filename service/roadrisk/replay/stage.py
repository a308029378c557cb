"""The throwaway site on which a replay runs: the real one as it stood at the replay's start."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa

from roadrisk.clock import Clock
from roadrisk.settings.store import StoreSettings
from roadrisk.site import Site
from roadrisk.store.copying import copy_tables, frozen
from roadrisk.store.tables import metadata
from roadrisk.times import DAY_S, PERIOD_S

# Operators practise with their own logins, on the models that they have now.
_AS_THEY_ARE = ("sections", "detectors", "accounts", "models", "activations", "alarm_budgets")


@contextmanager
def staged(site: Site, start: int, clock: Clock) -> Iterator[Site]:
    """It polls no source and sends no webhook."""
    tables = metadata.tables
    only: dict[sa.Table, sa.ColumnElement[bool]] = {
        tables[name]: sa.true() for name in _AS_THEY_ARE
    }
    for name in ("incidents", "closures"):
        only[tables[name]] = tables[name].c.time < start
    for name, last in (("weather", start), ("conditions", start - PERIOD_S)):
        only[tables[name]] = tables[name].c.time.between(start - DAY_S, last)

    with TemporaryDirectory(prefix="roadrisk-replay-") as folder:
        store = StoreSettings(url=f"sqlite:///{Path(folder) / 'replay.db'}")
        where = site.settings.site.model_copy(
            update={"name": f"{site.settings.site.name} (replay)"}
        )
        changes = {"site": where, "store": store, "sources": [], "webhooks": []}
        with Site(site.settings.model_copy(update=changes), site.folder, clock) as stage:
            with frozen(site.db) as source, stage.db.write("replay") as target:
                copy_tables(source, target, only)
            yield stage
