"""Commands for detector health, and for looking at the live sources."""

import getpass
from typing import TYPE_CHECKING, Annotated

import typer

from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say

if TYPE_CHECKING:
    import polars as pl

commands = typer.Typer()
detectors = typer.Typer(help="See which detectors have failed, and force them in or out.")
sources = typer.Typer(help="See how the live sources are doing, and try them.")
commands.add_typer(detectors, name="detectors", no_args_is_help=True)
commands.add_typer(sources, name="sources", no_args_is_help=True)

_Section = Annotated[str | None, typer.Option("--section", help="Only this section's detectors.")]
_DetectorId = Annotated[str, typer.Argument(metavar="DETECTOR")]
_Reason = Annotated[str | None, typer.Option(help="Why, for whoever looks next.")]


@detectors.command()
def health(
    at: Annotated[
        str | None, typer.Option(help="As known at this time. By default, at the last reading.")
    ] = None,
    section: _Section = None,
    output: Output = None,
) -> None:
    """How each detector stands, with the cause of its failure and since when."""
    from roadrisk.conditions.health.report import health_at, last_reading_time, on_section
    from roadrisk.times import iso, parse_time

    with open_site() as site:
        if at is None:
            time = last_reading_time(site) or site.now()
            rows = health_at(site, time, ruled_by=max(time, site.now()))
        else:
            time = parse_time(at, site.zone)
            rows = health_at(site, time)
        rows = on_section(rows, site.network(), section)
        emit(_dated(rows, "since", "last_reading"), output, site.zone)
        counts = rows["status"].value_counts().sort("status").rows()
        told = ", ".join(f"{count} {status}" for status, count in counts) or "no detectors"
        say(f"At {iso(time, site.zone)}: {told}.")


@detectors.command()
def faults(
    start: Annotated[str | None, typer.Option("--from", help="From this time on.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="Up to this time.")] = None,
    section: _Section = None,
    output: Output = None,
) -> None:
    """Every spell for which the rules flagged a detector, in the raw readings still kept."""
    from roadrisk.conditions.health.report import fault_spells, last_reading_time, on_section
    from roadrisk.times import parse_range, parse_time

    with open_site() as site:
        if start is not None and end is not None:
            parse_range(start, end, site.zone)
        first = None if start is None else parse_time(start, site.zone)
        last = (last_reading_time(site) or 0) if end is None else parse_time(end, site.zone)
        rows = on_section(fault_spells(site, first, last), site.network(), section)
        emit(_dated(rows, "since", "until"), output, site.zone)


@detectors.command("force-in")
def force_in(detector_id: _DetectorId, reason: _Reason = None) -> None:
    """Use a detector from now on, whatever the rules say."""
    _force(detector_id, "in", reason, "is used from now on, whatever the rules say")


@detectors.command("force-out")
def force_out(detector_id: _DetectorId, reason: _Reason = None) -> None:
    """Leave a detector out from now on."""
    _force(detector_id, "out", reason, "is left out from now on")


@detectors.command()
def release(detector_id: _DetectorId, reason: _Reason = None) -> None:
    """Let the rules judge a forced detector again."""
    _force(detector_id, "auto", reason, "is judged by the rules again")


@sources.command()
def status(output: Output = None) -> None:
    """Each source's last success, lag and refused rows."""
    from roadrisk.sources.reporting import source_table

    with open_site() as site:
        times = ("last_attempt", "last_success", "data_time", "retry_at")
        emit(_dated(source_table(site), *times), output, site.zone)


@sources.command()
def poll(
    names: Annotated[list[str] | None, typer.Argument(help="By default, every source.")] = None,
) -> None:
    """Fetch and load the sources once, now, without serving."""
    from roadrisk.sources.polling import poll_now

    with open_site() as site:
        poll_now(site, names or [], say)


def _force(detector_id: str, force: str, reason: str | None, outcome: str) -> None:
    from roadrisk.conditions.health.overrides import Force, force_detector
    from roadrisk.conditions.health.report import detector_key

    with open_site() as site:
        key = detector_key(site.network(), detector_id)
        force_detector(site, key, Force(force), getpass.getuser(), reason)
    say(f"{detector_id} {outcome}.")


def _dated(rows: "pl.DataFrame", *names: str) -> "pl.DataFrame":
    import polars as pl

    from roadrisk.batch import TIME

    return rows.with_columns((pl.col(names) * 1_000_000).cast(TIME))
