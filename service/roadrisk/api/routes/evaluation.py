"""Evaluate a model, or compare two, on days that they were not fitted on."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from fastapi.responses import HTMLResponse

from roadrisk.api.guard import Role, require
from roadrisk.api.shapes import Id, Span, SpanDep
from roadrisk.api.wiring import SiteDep
from roadrisk.errors import BadInput, Conflict
from roadrisk.evaluation.comparing import Comparison, compare
from roadrisk.evaluation.evaluating import evaluate, unseen_history
from roadrisk.evaluation.results import Evaluation
from roadrisk.log.coverage import coverage
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.history import History
from roadrisk.risk.registry import required_model, stored_model
from roadrisk.site import Site
from roadrisk.times import DAY_S, PERIOD_S

router = APIRouter(tags=["models"], dependencies=[Depends(require(Role.VIEWER))])

Version = Annotated[int | None, Query(ge=1, le=2**31 - 1, description="Default: the active model")]

# These routes compute in the serving process, so they are kept short and to one at a time.
_MOST_SECTION_PERIODS, _MOST_DAYS = 3_000_000, 92
_WAIT_S = 10
_scoring = threading.Lock()


@router.get("/evaluation")
def get_evaluation(site: SiteDep, span: SpanDep, version: Version = None) -> Evaluation:
    """Skill, calibration and alarm load; by default over the latest days since the fit."""
    model = required_model(site, version)
    with _turn_at(site, span, model) as history:
        return evaluate(model, history)


@router.get("/evaluation/report", response_class=HTMLResponse)
def get_evaluation_report(site: SiteDep, span: SpanDep, version: Version = None) -> str:
    """The same as a self-contained page with plots."""
    from roadrisk.evaluation.report import evaluation_report  # Matplotlib is slow to load.

    return evaluation_report(get_evaluation(site, span, version), site.settings.site.name).html()


@router.get("/models/{version}/compare/{other}")
def get_comparison(site: SiteDep, span: SpanDep, version: Id, other: Id) -> Comparison:
    """Two models on the same days, and what the second gains over the first."""
    pair = stored_model(site, version), stored_model(site, other)
    with _turn_at(site, span, *pair) as history:
        return compare(*pair, history)


@contextmanager
def _turn_at(site: Site, span: Span, *models: FittedModel) -> Iterator[History]:
    longest_s = min(_MOST_SECTION_PERIODS // len(site.network()) * PERIOD_S, _MOST_DAYS * DAY_S)
    end = coverage(site).end if span.end is None else span.end
    start = span.start
    if start is None:
        start = max(end - longest_s, *(model.end for model in models))
    if end - start > longest_s:
        raise BadInput(
            f"On this network the route's limit is {longest_s / DAY_S:.1f} days. "
            "`roadrisk evaluate` takes longer periods."
        )
    history = unseen_history(site, start, end, *models)
    if not _scoring.acquire(timeout=_WAIT_S):
        raise Conflict("Another evaluation is running. Try again shortly.")
    try:
        yield history
    finally:
        _scoring.release()
