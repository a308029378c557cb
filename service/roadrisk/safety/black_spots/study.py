"""Rank the sites, and say in words what came out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from roadrisk.safety.black_spots.places import FIGURES, LABELS, Places
from roadrisk.safety.black_spots.priors import GivenPrior, with_given
from roadrisk.settings.safety import NAMED_COSTS, SafetySettings, parse_costs
from roadrisk_models.arrays import Floats
from roadrisk_models.black_spots import (
    Priors,
    Ranking,
    Sampling,
    agreement,
    fit_priors,
    rank_sites,
)

_USUAL_TOP = 10
_SETTLED_R_HAT = 1.05
_ENOUGH_DRAWS = 100


@dataclass(frozen=True)
class Question:
    """What is asked of a ranking beyond the config's [safety] table."""

    compare: str | None = None
    threshold: float | None = None
    level: float = 0.95
    sampling: Sampling = Sampling()  # noqa: RUF009 (frozen)
    given_priors: tuple[GivenPrior, ...] = ()
    severities: bool = False


@dataclass(frozen=True)
class BlackSpots:
    places: Places
    settings: SafetySettings
    question: Question
    top: int
    priors: Priors
    ranking: Ranking

    @property
    def other_costs(self) -> str:
        usual = "oecd" if parse_costs(self.settings.costs) == NAMED_COSTS["flemish"] else "flemish"
        return self.question.compare or usual

    @cached_property
    def table(self) -> pl.DataFrame:
        """Worst first, by expected cost."""
        ranking, record, labels = self.ranking, self.places.record, self.places.labels
        incomplete = np.isnan(record.casualties).any(axis=1)
        columns = {
            "site_id": labels["site_id"],
            "expected_cost": ranking.expected_cost,
            "mean_rank": ranking.mean_rank,
            "p_top": ranking.p_top,
            **({} if ranking.p_above is None else {"p_above": ranking.p_above}),
            "rank": _ranks(ranking.expected_cost),
            "rank_lower": ranking.rank_interval[0],
            "rank_upper": ranking.rank_interval[1],
            "cost_lower": ranking.cost_interval[0],
            "cost_upper": ranking.cost_interval[1],
            "other_costs_rank": _ranks(self._other_cost),
            "accidents": record.per_site(record.accidents).astype(int),
            **{name: self._observed(figure) for figure, name in enumerate(FIGURES)},
            "incomplete_accidents": record.per_site(record.accidents * incomplete).astype(int),
            "exposure": record.exposure,
            "expected_accidents": ranking.expected_accidents,
            **{f"expected_{n}": ranking.expected_casualties[:, f] for f, n in enumerate(FIGURES)},
            "r_hat": ranking.r_hat,
            "effective_draws": ranking.effective_draws.round().astype(int),
            **{name: labels[name] for name in LABELS if name in labels and labels[name].count()},
        }
        return pl.DataFrame(columns).sort("rank")

    def rates(self) -> pl.DataFrame:
        """Worst first: accidents per unit of exposure and casualties per accident, with bounds."""
        ranking = self.ranking
        rates = {"accident_rate": (ranking.expected_accidents, *ranking.accident_interval)}
        if ranking.severity_interval is not None:
            means = ranking.expected_casualties / ranking.expected_accidents[:, None]
            for figure, name in enumerate(FIGURES):
                # What is assumed of a figure that nobody reports is no estimate.
                if self.places.record.reported(figure)[1].any():
                    interval = ranking.severity_interval[..., figure]
                    rates[f"{name}_rate"] = (means[:, figure], *interval)
        columns = {
            name + end: values
            for name, figures in rates.items()
            for end, values in zip(("", "_lower", "_upper"), figures, strict=True)
        }
        ranks = {"site_id": self.places.labels["site_id"], "rank": _ranks(ranking.expected_cost)}
        return pl.DataFrame(ranks | columns).sort("rank")

    @cached_property
    def agreement(self) -> pl.DataFrame:
        shares = agreement(self.ranking.expected_cost, self._other_cost)
        return pl.DataFrame({"top": np.arange(1, len(shares) + 1), "agreement": shares})

    def findings(self) -> list[str]:
        worst, top = self.table.row(0, named=True), self.top
        likely = int((self.ranking.p_top >= 0.8).sum())
        possible = int((self.ranking.p_top >= 0.2).sum()) - likely
        shared = round(self.agreement["agreement"][top - 1] * top)
        findings = [
            f"The worst of {self.table.height:,} sites is {worst['site_id']}, with "
            f"{worst['accidents']:,} accidents and an expected cost of "
            f"{worst['expected_cost']:.3g} {self.places.per} ({self.settings.costs} costs).",
            f"Likely to be among the worst {top} (p_top of 80 % or more): {likely}. "
            f"Possibly so (20 % or more): another {possible}.",
            f"With {self.other_costs} costs, {shared} of the worst {top} are the same.",
        ]
        reporting = [self.places.record.reported(figure)[1].sum() for figure in range(3)]
        if not self.question.given_priors and np.all(self.priors.part_rate[:3] >= reporting):
            findings.append(
                "Nothing shows that accidents are more severe at some sites than at others, so "
                "the order is close to that of the accident rates, whatever the costs."
            )
        return findings

    def warnings(self) -> list[str]:
        warnings, record = list(self.places.notes), self.places.record
        accidents = record.accidents.sum()
        assumed = []
        for figure, name in enumerate(FIGURES):
            reporting = record.reported(figure)[1].sum()
            if reporting == 0:
                assumed.append(f"{self.priors.casualties_per_accident[figure]:.2g} {name}")
            elif reporting < accidents:
                warnings.append(
                    f"{accidents - reporting:,.0f} of {accidents:,} accidents do not report "
                    f"{name}, and are taken to be like those that do."
                )
        if assumed:
            warnings.append(
                "Some figures are never reported, so the costs are in part a guess. Assumed for "
                f"each accident, at every site alike: {', '.join(assumed)}."
            )
        if not self.converged:
            warnings.append(f"The chains have not settled ({self.diagnostics}). Raise --draws.")
        return warnings

    @property
    def converged(self) -> bool:
        agreed = self.ranking.r_hat.max() < _SETTLED_R_HAT
        return bool(agreed and self.ranking.effective_draws.min() >= _ENOUGH_DRAWS)

    @property
    def diagnostics(self) -> str:
        return (
            f"largest R-hat {self.ranking.r_hat.max():.3f}, "
            f"fewest effective draws {self.ranking.effective_draws.min():,.0f}"
        )

    @property
    def _other_cost(self) -> Floats:
        return self.ranking.expected_casualties @ np.array(parse_costs(self.other_costs))

    def _observed(self, figure: int) -> pl.Series:
        record = self.places.record
        total, reporting = record.reported(figure)
        unknown = (reporting == 0) & (record.per_site(record.accidents) > 0)
        return pl.Series(total.astype(int)).set(pl.Series(unknown), None)


def find_black_spots(
    places: Places,
    settings: SafetySettings,
    question: Question,
    on_sweep: Callable[[], object] = lambda: None,
) -> BlackSpots:
    sites = places.record.sites
    top = min(settings.top, sites) if settings.top else max(1, min(_USUAL_TOP, sites // 2))
    priors = with_given(fit_priors(places.record, settings.prior), question.given_priors)
    ranking = rank_sites(
        places.record,
        priors,
        parse_costs(settings.costs),
        top=top,
        threshold=question.threshold,
        level=question.level,
        severities=question.severities,
        sampling=question.sampling,
        on_sweep=on_sweep,
    )
    return BlackSpots(places, settings, question, top, priors, ranking)


def _ranks(cost: Floats) -> pl.Series:
    return pl.Series(cost).rank("ordinal", descending=True).cast(pl.Int64)
