"""`variables`: what a site offers, the variables file in use, and the study that writes one."""

from pathlib import Path
from typing import Annotated

import typer

from roadrisk.cli.model_options import Until
from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say
from roadrisk.times import parse_time

commands = typer.Typer(help="The variables of the short-term models.", no_args_is_help=True)

_CLASSES_SHOWN = 12


@commands.command("list")
def list_all(output: Output = None) -> None:
    """Every variable that a variables file may name on this site."""
    import polars as pl

    from roadrisk.risk.registry import active_model
    from roadrisk.risk.vocabulary import on_offer

    with open_site() as site:
        model = active_model(site)
        used = model.variables_used() if model else []
        rows = pl.DataFrame(
            {
                "variable": name,
                "source": str(meaning.source),
                "meaning": meaning.words,
                "unit": meaning.unit,
                "classes": ", ".join((meaning.classes or ())[:_CLASSES_SHOWN]),
                "in_use": name in used,
            }
            for name, meaning in on_offer(site.network()).items()
        )
        emit(rows, output, site.zone)


@commands.command()
def show() -> None:
    """Print the variables file that the next fit will use, as a start for your own."""
    from roadrisk.risk.recipe import read_recipe, recipe_path

    with open_site() as site:
        path = recipe_path(site)
    typer.echo(read_recipe(path).toml(), nl=False)
    say(f"These are the variables of {path}.")


@commands.command()
def study(
    until: Until = None,
    write: Annotated[Path, typer.Option(help="The variables file to write.")] = Path(
        "studied-variables.toml"
    ),
    output: Output = None,
) -> None:
    """Rank the candidates by likelihood-ratio test and forward validation, and write the best."""
    from roadrisk.conditions.settle import settle
    from roadrisk.evaluation.study import study_variables
    from roadrisk.refit.building import history_until
    from roadrisk.risk.recipe import DEFAULT_FILE
    from roadrisk.tables.writing import replacing

    with open_site() as site:
        settle(site)
        history = history_until(site, None if until is None else parse_time(until, site.zone))
        found = study_variables(history)
        with replacing(write) as sink:
            sink.write(found.recipe.toml().encode())
        emit(found.ranking, output, site.zone)
    kept = found.ranking.filter("kept")["variable"].to_list()
    say(f"Beside place and time, the study keeps: {', '.join(kept) or 'nothing'}.")
    say(f"It wrote {write}. To use it, save it as {DEFAULT_FILE} in the site's folder and fit.")
