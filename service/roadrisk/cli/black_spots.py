"""The `blackspots` command."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from roadrisk.cli.output import Output
from roadrisk.cli.safety_options import (
    End,
    Level,
    Start,
    Types,
    deliver,
    progress_bar,
    refuse_log_options,
    site_history,
)
from roadrisk.cli.study_options import SHOW, ReportFile, Seed, reads_tables
from roadrisk.tables.table_file import TableFile
from roadrisk_models.choices import PriorRule

if TYPE_CHECKING:
    from roadrisk.safety.black_spots.places import Places
    from roadrisk.safety.black_spots.study import BlackSpots, Question
    from roadrisk.settings.safety import SafetySettings

commands = typer.Typer()

# All of the columns would not fit across a terminal.
_ON_A_TERMINAL = (
    *("site_id", "expected_cost", "mean_rank", "p_top", "p_above"),
    *("rank_lower", "rank_upper", "accidents"),
)


def _costs(text: str | None) -> str | None:
    if text is not None:
        from roadrisk.settings.safety import parse_costs

        try:
            parse_costs(text)
        except ValueError as error:
            raise typer.BadParameter(f"{error}.") from None
    return text


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a number.")
    return value


@commands.command()
@reads_tables
def blackspots(
    table: TableFile | None = None,
    costs: Annotated[
        str | None,
        typer.Option(
            callback=_costs,
            help="oecd (default), flemish, or A,B,C for a death, a severe and a light injury.",
        ),
    ] = None,
    compare: Annotated[
        str | None, typer.Option(callback=_costs, help="Other costs, to see how far they agree.")
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(min=1, help="p_top is of being among this many worst. Default: 10."),
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(min=0, callback=_finite, help="Add p_above: the chance of a cost above this."),
    ] = None,
    prior: Annotated[
        PriorRule | None,
        typer.Option(help="Where sites are not shown to differ: pool them (default), or hardly."),
    ] = None,
    prior_table: Annotated[
        Path | None,
        typer.Option(help="Your own gamma priors, in rows like those of --show priors."),
    ] = None,
    sites: Annotated[
        Literal["auto", "sections", "clusters"] | None, typer.Option(help="What a site is.")
    ] = None,
    per: Annotated[
        Literal["year", "km", "vehicle-km"] | None,
        typer.Option(help="What sections are compared by. Default: km, which is per km and year."),
    ] = None,
    radius_m: Annotated[
        float | None,
        typer.Option(min=20, max=2000, callback=_finite, help="Of a cluster. Default: 100."),
    ] = None,
    start: Start = None,
    end: End = None,
    types: Types = None,
    level: Level = 0.95,
    draws: Annotated[int, typer.Option(min=20, max=100_000, help="In each of 4 chains.")] = 1000,
    seed: Seed = 0,
    show: Annotated[Literal["sites", "rates", "agreement", "priors"], SHOW] = "sites",
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Rank sites by the expected cost of their accidents, worst first."""
    from roadrisk.safety.black_spots.priors import priors_table, read_priors
    from roadrisk.safety.black_spots.study import Question
    from roadrisk.settings.safety import SafetySettings
    from roadrisk.tables.writing import file_type
    from roadrisk_models.black_spots import Sampling

    if output is not None:
        file_type(output)
    question = Question(
        compare,
        threshold,
        level,
        Sampling(draws=draws, seed=seed),
        given_priors=read_priors(TableFile(prior_table)) if prior_table else (),
        severities=show == "rates",
    )
    given = {
        "costs": costs,
        "prior": prior,
        "top": top,
        "sites": sites,
        "per": per,
        "radius_m": radius_m,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if table is not None:
        from roadrisk.safety.black_spots.places import table_places

        refuse_log_options(start, end, types, sites, per, radius_m)
        spots = _rank(table_places(table), SafetySettings.model_validate(given), question)
    else:
        from roadrisk.safety.black_spots import stored
        from roadrisk.safety.black_spots.logged import logged_places

        with site_history(start, end, types) as history:
            site = history.site
            settings = SafetySettings.model_validate(site.settings.safety.model_dump() | given)
            made_from = stored.fingerprint(site)
            spots = _rank(logged_places(history, settings), settings, question)
            if not (start or end or types) and stored.is_kept(site, spots):
                stored.store_ranking(site, spots, made_from)
    if report is not None:
        from roadrisk.safety.black_spots.report import black_spot_report

        black_spot_report(spots).write(report)
    shown = {
        "sites": spots.table,
        "rates": spots.rates(),
        "agreement": spots.agreement,
        "priors": priors_table(spots.priors),
    }[show]
    if show == "sites" and output is None and sys.stdout.isatty():
        shown = shown.select(name for name in _ON_A_TERMINAL if name in shown)
    deliver(shown, output, [*spots.findings(), f"Sampling: {spots.diagnostics}."], spots.warnings())


def _rank(places: "Places", settings: "SafetySettings", question: "Question") -> "BlackSpots":
    from roadrisk.safety.black_spots.study import find_black_spots

    sweeps = question.sampling.warm_up + question.sampling.draws
    with progress_bar(f"Ranking {places.record.sites:,} sites", sweeps) as advance:
        return find_black_spots(places, settings, question, advance)
