"""`import`, `convert` and `export`: files into the site and out of it."""

from dataclasses import replace
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from roadrisk.cli import table_options as written
from roadrisk.cli.opening import CONFIG_PATH, config_path, open_site
from roadrisk.cli.output import Output, emit, say
from roadrisk.errors import BadInput, Conflict
from roadrisk.kinds import Format, Kind
from roadrisk.tables.options import TableOptions
from roadrisk.times import parse_range, parse_time

if TYPE_CHECKING:
    from roadrisk.feeds.format import ReadOptions
    from roadrisk.site import Site

commands = typer.Typer()


class Exported(StrEnum):
    SECTIONS = "sections"
    DETECTORS = "detectors"
    READINGS = "readings"
    INCIDENTS = "incidents"
    CLOSURES = "closures"
    WEATHER = "weather"
    CONDITIONS = "conditions"
    PREDICTIONS = "predictions"
    ALARMS = "alarms"
    INCIDENT_CONDITIONS = "incident-conditions"


_EXPORTERS = {
    Exported.CONDITIONS: "roadrisk.conditions.export",
    Exported.PREDICTIONS: "roadrisk.risk.kept",
    Exported.ALARMS: "roadrisk.alarms.export",
    Exported.INCIDENT_CONDITIONS: "roadrisk.forecasts.incident_conditions",
}

What = Annotated[Kind, typer.Argument(metavar="KIND", help=f"One of: {', '.join(Kind)}.")]
Files = Annotated[list[Path], typer.Argument(metavar="FILE...", show_default=False)]
FormatName = Annotated[Format, typer.Option("--format", help="Whose format the files are in.")]
Mapping = Annotated[
    str | None, typer.Option(help="A mapping file for a foreign table, or its name.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Fail if any row or value is bad.")]
ProblemsFile = Annotated[
    Path | None, typer.Option(help="Write every refusal and warning to this table file.")
]


@commands.command("import")
def import_files(
    kind: What,
    files: Files,
    format_name: FormatName = Format.NATIVE,
    mapping: Mapping = None,
    strict: Strict = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the files are read; store nothing.")
    ] = False,
    problems: ProblemsFile = None,
    timezone: written.Timezone = None,
    date_order: written.Order = None,
    decimal: written.Decimal = None,
    encoding: written.Encoding = None,
    separator: written.Separator = None,
    sheet: written.Sheet = None,
    interval: written.Interval = None,
    stamp: written.Stamped = None,
) -> None:
    """Load files into the site: their good rows in one transaction, with a list of the others."""
    from roadrisk.cli.import_report import (
        check_writable,
        progress,
        tell_coverage,
        tell_outcome,
        tell_problems,
    )
    from roadrisk.conditions.settle import settle
    from roadrisk.feeds.registry import read_files
    from roadrisk.intake.load import load
    from roadrisk.intake.previewing import preview

    table = TableOptions(encoding, separator, decimal, date_order, sheet)
    native = format_name is Format.NATIVE
    check_writable(problems)
    with open_site() as site:
        if kind is Kind.READINGS and site.network().detectors.is_empty() and not dry_run:
            raise Conflict("The site has no detectors yet. Import sections and detectors first.")
        options = _read_options(site, format_name, timezone, mapping)
        options = replace(options, table=table, interval_s=interval, stamp=stamp)
        for path in files if dry_run and native else ():
            say("\n".join(preview(path, kind, options)))
        with progress() as counter:
            batches = counter.rows(read_files(format_name, files, kind, options))
            summary = load(site, batches, strict, skip_unknown=not native, dry_run=dry_run)
            if not dry_run:
                options.lookups.save()
                counter.step("Working out conditions")
                settle(site)
        tell_problems(summary, problems, site.zone)
        tell_outcome(summary, kind, dry_run)
        if kind is Kind.INCIDENTS and not dry_run:
            tell_coverage(site)


@commands.command()
def convert(
    kind: What,
    files: Files,
    format_name: FormatName = Format.NATIVE,
    mapping: Mapping = None,
    strict: Strict = False,
    output: Output = None,
    problems: ProblemsFile = None,
    timezone: written.Timezone = None,
    date_order: written.Order = None,
    decimal: written.Decimal = None,
    encoding: written.Encoding = None,
    separator: written.Separator = None,
    sheet: written.Sheet = None,
    interval: written.Interval = None,
    stamp: written.Stamped = None,
) -> None:
    """Print files as native rows, and store nothing."""
    from contextlib import nullcontext

    from roadrisk.cli.import_report import check_writable, tell_problems
    from roadrisk.feeds.registry import read_files
    from roadrisk.intake.converting import converted
    from roadrisk.intake.summary import Summary

    table = TableOptions(encoding, separator, decimal, date_order, sheet)
    check_writable(problems)
    has_site = CONFIG_PATH.get() is not None or config_path().is_file()
    with open_site() if has_site else nullcontext() as site:
        options = _read_options(site, format_name, timezone, mapping)
        options = replace(options, table=table, interval_s=interval, stamp=stamp, storing=False)
        zone, summary = site.zone if site else options.zone, Summary()
        batches = read_files(format_name, files, kind, options)
        emit(converted(batches, kind, options.network, summary, strict), output, zone)
        tell_problems(summary, problems, zone)


@commands.command()
def export(
    kind: Annotated[Exported, typer.Argument(metavar="KIND", help=f"{', '.join(Exported)}.")],
    start: Annotated[str | None, typer.Option("--from", help="The first time included.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="The first time left out.")] = None,
    output: Output = None,
) -> None:
    """Write out what the site holds: any native kind, or what was worked out from them."""
    from roadrisk.intake.export import frames

    with open_site() as site:
        if start is not None and end is not None:
            parse_range(start, end, site.zone)
        span = [None if text is None else parse_time(text, site.zone) for text in (start, end)]
        if kind in _EXPORTERS:
            emit(import_module(_EXPORTERS[kind]).frames(site, *span), output, site.zone)
        else:
            emit(frames(site, Kind(kind), span[0], span[1]), output, site.zone)


def _read_options(
    site: "Site | None", format_name: Format, timezone: str | None, mapping: str | None
) -> "ReadOptions":
    from roadrisk.feeds.format import ReadOptions
    from roadrisk.feeds.lookups import Lookups
    from roadrisk.settings.reading import validated
    from roadrisk.settings.site import SiteSettings

    if mapping and format_name is not Format.NATIVE:
        raise BadInput("--mapping describes a plain table, so it does not go with --format.")
    stated = timezone and validated(SiteSettings, {"timezone": timezone}, "--timezone").timezone
    if site is None:
        zone = ZoneInfo(stated or "UTC")
        return ReadOptions(zone, zone_known=bool(stated), mapping=mapping, folder=Path.cwd())
    return ReadOptions(
        ZoneInfo(stated) if stated else site.zone,
        network=site.network(),
        mapping=mapping,
        folder=site.folder,
        lookups=Lookups(site.db),
    )
