"""The stored models: adding one, finding one, and choosing the one that is active."""

from enum import StrEnum
from weakref import WeakKeyDictionary

import sqlalchemy as sa

from roadrisk.errors import Conflict, NotFound
from roadrisk.risk.fitted import DamagedModel, FittedModel
from roadrisk.site import Site
from roadrisk.store.notices import Cause, set_notice
from roadrisk.store.tables.log import incidents
from roadrisk.store.tables.models import activations, models

LOCK = "models"
_latest_read: WeakKeyDictionary[Site, FittedModel] = WeakKeyDictionary()
_standing = (
    sa.select(activations.c.id, activations.c.version)
    .where(activations.c.undone_time.is_(None))
    .order_by(activations.c.id.desc())
)


class FitCause(StrEnum):
    COMMAND = "command"
    REQUEST = "request"
    FIRST = "first"
    MONTHLY = "monthly"
    NEW_INCIDENTS = "new_incidents"


def active_version(connection: sa.Connection) -> int | None:
    latest = connection.execute(_standing.limit(1)).first()
    return latest.version if latest else None


def active_model(site: Site) -> FittedModel | None:
    """One small query, unless the active model has changed."""
    with site.db.read() as connection:
        version = active_version(connection)
    if version is None:
        return None
    _latest_read[site] = model = stored_model(site, version)
    return model


def serving_model(site: Site) -> FittedModel | None:
    """The active model for work that must go on. A damaged one counts as none, with a notice."""
    try:
        model, fault = active_model(site), None
    except DamagedModel as error:
        model, fault = None, f"There are no probabilities. {error}"
    set_notice(site.db, Cause.DAMAGED_MODEL, "model", fault, site.now())
    return model


def required_model(site: Site, version: int | None = None) -> FittedModel:
    """That version, or else the active model."""
    model = active_model(site) if version is None else stored_model(site, version)
    if model is None:
        raise Conflict("There is no model yet. Import incidents, then run `roadrisk fit`.")
    return model


def stored_model(site: Site, version: int) -> FittedModel:
    held = _latest_read.get(site)
    if held is not None and held.version == version:
        return held
    with site.db.read() as connection:
        return _read_model(connection, version)


def logged_incidents(connection: sa.Connection) -> int:
    """How many verified incidents there are on sections; a rise calls for a refit."""
    counted = (
        incidents.c.verified,
        incidents.c.merged_into.is_(None),
        incidents.c.dismissed_time.is_(None),
        incidents.c.section_key.is_not(None),
    )
    return connection.execute(sa.select(sa.func.count()).where(*counted)).scalar_one()


def store_model(site: Site, model: FittedModel, cause: FitCause, logged: int) -> FittedModel:
    """Store a model without making it active. Gives it back as every process will read it."""
    document = model.document()
    with site.db.write(LOCK) as connection:
        version = (connection.scalar(sa.select(sa.func.max(models.c.version))) or 0) + 1
        connection.execute(
            models.insert().values(
                version=version,
                fitted_time=site.now(),
                start_time=model.start,
                end_time=model.end,
                periods=model.periods,
                incidents=model.incidents,
                logged_incidents=logged,
                cause=cause,
                document=document,
            )
        )
    return FittedModel.from_document(document, version)


def activate(site: Site, version: int, actor: str) -> None:
    """Every process takes the model up at its next cycle."""
    with site.db.write(LOCK) as connection:
        _read_model(connection, version)
        record_activation(connection, version, actor, site.now())


def record_activation(connection: sa.Connection, version: int, actor: str, now: int) -> None:
    if active_version(connection) != version:
        connection.execute(activations.insert().values(version=version, time=now, actor=actor))


def roll_back(site: Site, actor: str) -> int:
    """Undo the latest activation, and give the version that is active again."""
    with site.db.write(LOCK) as connection:
        standing = connection.execute(_standing.limit(2)).all()
        if len(standing) < 2:
            raise Conflict("No model was active before this one, so there is none to go back to.")
        version = int(standing[1].version)
        _read_model(connection, version)
        undone = activations.update().where(activations.c.id == standing[0].id)
        connection.execute(undone.values(undone_time=site.now(), undone_by=actor))
    return version


def _read_model(connection: sa.Connection, version: int) -> FittedModel:
    query = sa.select(models.c.document).where(models.c.version == version)
    document = connection.scalar(query) if 0 < version < 2**31 else None
    if document is None:
        raise NotFound(f"There is no model {version}. `roadrisk models list` shows them.")
    return FittedModel.from_document(document, version)
