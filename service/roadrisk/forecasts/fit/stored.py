"""Which fit answers a question: a stored one that the scheduler keeps fresh, or one made for it."""

import hashlib
from enum import StrEnum
from weakref import WeakKeyDictionary

import sqlalchemy as sa

from roadrisk.forecasts.fit.documents import FORMAT_VERSION, from_document, to_document
from roadrisk.forecasts.fit.fitting import ForecastFit, fit_forecasts
from roadrisk.forecasts.fit.outside import variables_path
from roadrisk.forecasts.timeline import day_of, day_start, midnight, month_start
from roadrisk.log.coverage import coverage
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.tables.forecasts import forecast_fits
from roadrisk.store.tables.log import incidents
from roadrisk.times import HOUR_S, floor_to

FITS_IN_MEMORY = 6
LEAST_BASELINE_DAYS = 28

_in_memory: WeakKeyDictionary[Site, dict[str, ForecastFit]] = WeakKeyDictionary()


class Purpose(StrEnum):
    CURRENT = "current"  # from all whole days of the log
    BASELINE = "baseline"  # from the days before those being watched


def stored_fit(site: Site, purpose: Purpose = Purpose.CURRENT) -> ForecastFit:
    """The stored fit as it is, without a wait. One is made only if none fits this network."""
    usable = (
        (forecast_fits.c.purpose == purpose)
        & (forecast_fits.c.format_version == FORMAT_VERSION)
        & (forecast_fits.c.network_revision == site.network().revision)
    )
    with site.db.read() as connection:
        fingerprint = connection.scalar(sa.select(forecast_fits.c.fingerprint).where(usable))
        if fit := _in_memory.get(site, {}).get(fingerprint or ""):
            return fit
        row = connection.execute(sa.select(forecast_fits).where(usable)).first()
    if row is not None:
        return _remember(site, row.fingerprint, from_document(row.document))
    refresh_fit(site, purpose)
    return stored_fit(site, purpose)


def fresh_fit(site: Site, purpose: Purpose = Purpose.CURRENT) -> ForecastFit:
    """The stored fit, made again first if the log or the settings have changed."""
    refresh_fit(site, purpose)
    return stored_fit(site, purpose)


def fit_until(site: Site, until: int) -> ForecastFit:
    """A fit that knows nothing from `until` on. It is not stored."""
    fingerprint = _fingerprint(site, until)
    remembered = _in_memory.get(site, {}).get(fingerprint)
    return remembered or _remember(site, fingerprint, fit_forecasts(site, until))


def refresh_fit(site: Site, purpose: Purpose) -> bool:
    """Bring a stored fit up to date, and say whether that took a new one."""
    until = _last_whole_day(site) if purpose is Purpose.CURRENT else watch_start(site)
    revision, fingerprint = site.network().revision, _fingerprint(site, until)
    with site.db.read() as connection:
        held = sa.select(forecast_fits.c.fingerprint).where(forecast_fits.c.purpose == purpose)
        if connection.scalar(held) == fingerprint:
            return False
    row = {
        "purpose": purpose.value,
        "format_version": FORMAT_VERSION,
        "network_revision": revision,
        "fingerprint": fingerprint,
        "fitted_time": site.now(),
        "document": to_document(fit_until(site, until)),
    }
    with site.db.write("forecasts") as connection:
        put(connection, forecast_fits, [row])
    return True


def watch_start(site: Site) -> int:
    """Where the baseline ends: the first of the watched months, or part way into a short log."""
    covered, zone = coverage(site), site.zone
    if not covered:
        return site.now()
    start = month_start(covered.end - 1, zone, 1 - site.settings.forecasts.watch_months)
    first_day = day_of(covered.start, zone)
    if day_of(start, zone) - first_day >= LEAST_BASELINE_DAYS:
        return start
    half = (day_of(covered.end, zone) - first_day) // 14 * 7
    return midnight(first_day + min(max(half, 1), LEAST_BASELINE_DAYS), zone)


def _last_whole_day(site: Site) -> int:
    """Leaving out the running day makes a new fit due once a day, and keeps today's test honest."""
    covered = coverage(site)
    if not covered:
        return site.now()
    end = day_start(covered.end, site.zone)
    return end if end > covered.start else floor_to(covered.end, HOUR_S)


def _fingerprint(site: Site, until: int) -> str:
    """Changes whenever anything that a fit until then would read has changed."""
    own = incidents.c
    # Weighted by time, so that two corrections do not cancel.
    weight = own.time % 9973 + 1
    numbers = [own.section_key + 1, own.duration_min * 60, own.end_time % 99_991]
    numbers += [own[name] + 1 for name in ("fatalities", "severe_injuries", "light_injuries")]
    numbers += [sa.func.length(own.road), sa.literal(1)]
    summary = (
        sa.select(own.type, *(sa.func.sum(sa.cast(x, sa.BigInteger) * weight) for x in numbers))
        .where(
            own.time < until, own.verified, own.merged_into.is_(None), own.dismissed_time.is_(None)
        )
        .group_by(own.type)
    )
    with site.db.read() as connection:
        log = sorted(map(repr, connection.execute(summary)))
    network, covered, settings = site.network(), coverage(site, until), site.settings
    path = variables_path(site)
    variables = path.stat().st_mtime_ns if path and path.exists() else None
    tables = settings.site, settings.log, settings.forecasts, settings.safety.costs
    made_from = FORMAT_VERSION, until, log, covered.whole, network.revision, variables, tables
    return hashlib.sha256(repr(made_from).encode()).hexdigest()


def _remember(site: Site, fingerprint: str, fit: ForecastFit) -> ForecastFit:
    # A new dictionary each time, since other threads may be reading the old one.
    latest = list(_in_memory.get(site, {}).items())[1 - FITS_IN_MEMORY :]
    _in_memory[site] = dict([*latest, (fingerprint, fit)])
    return fit
