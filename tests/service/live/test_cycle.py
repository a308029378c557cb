import numpy as np
import polars as pl
import pytest
import sqlalchemy as sa

from roadrisk.kinds import Level, Status
from roadrisk.live.board import Board
from roadrisk.live.cycle import Cycle
from roadrisk.live.vitals import describe, note_lateness
from roadrisk.refit.fitting import fit_site
from roadrisk.risk.kept import frames
from roadrisk.risk.registry import active_model
from roadrisk.risk.tables import prediction_frames
from roadrisk.store.locks import sole_turn
from roadrisk.store.notices import Cause, open_notices
from roadrisk.store.tables.live import live_spans
from roadrisk.store.tables.models import models
from tests.fixtures.sites import NOON, lay_road
from tests.fixtures.traffic import feed, steady


def run(site, time, cycle=None):
    site.clock.time = time
    return (cycle or Cycle(site)).run(time)


def causes(site):
    with site.db.read() as connection:
        return [notice.cause for notice in open_notices(connection)]


def test_a_cycle_is_done_once(any_site):
    lay_road(any_site)
    assert run(any_site, NOON).time == NOON
    assert run(any_site, NOON) is None
    assert run(any_site, NOON + 30).time == NOON + 30


def test_a_cycle_is_left_to_the_process_that_has_begun_it(any_site):
    with sole_turn(any_site.db, "cycle"):
        assert run(any_site, NOON) is None


def test_with_no_model_there_is_no_probability(site):
    lay_road(site)
    feed(site, steady(site, NOON - 300, NOON))
    snapshot = run(site, NOON)
    assert np.isnan(snapshot.risk.probability).all()
    assert (snapshot.risk.status == Status.NO_MODEL.code).all()


def test_what_is_kept_is_what_predict_says_later(queue_site):
    site = queue_site()
    cycle = Cycle(site)
    for time in range(NOON + 30, NOON + 601, 30):
        feed(site, steady(site, time - 30, time, speed_kmh=100 - time % 7))
        run(site, time, cycle)
    kept = pl.concat(frames(site, None, None))
    later = pl.concat(prediction_frames(site, active_model(site), NOON + 300, NOON + 601))
    assert kept["time"].dt.epoch("s").unique().sort().to_list() == [NOON + 300, NOON + 600]
    assert set(kept["model_version"]) == {1}
    np.testing.assert_allclose(kept["probability"], later["probability"], rtol=1e-4)


def test_a_new_model_goes_live_at_the_next_cycle(queue_site):
    site = queue_site()
    cycle = Cycle(site)
    assert run(site, NOON, cycle).model_version == 1
    fit_site(site)
    assert run(site, NOON + 30, cycle).model_version == 2


def test_when_traffic_stops_sections_fall_back_and_the_service_says_so(queue_site):
    site = queue_site()
    assert run(site, NOON).data_time == NOON
    assert causes(site) == []
    snapshot = run(site, NOON + 600)
    assert (snapshot.risk.status == Status.FALLBACK.code).all()
    assert (snapshot.levels == Level.UNKNOWN.code).all()
    assert (snapshot.data_time, causes(site)) == (NOON, [Cause.STALE_FEED])


def test_another_process_gets_the_same_snapshot_though_the_network_has_grown(queue_site):
    site = queue_site()
    made = run(site, NOON)
    lay_road(site, sections=9)
    board, told = Board(site), []
    board.listen(lambda: told.append(board.latest()))
    board.refresh()
    board.refresh()
    (read,) = told
    assert (read.time, read.model_version, read.scene.shape) == (NOON, 1, (1, 6))
    np.testing.assert_array_equal(read.risk.probability, made.risk.probability)
    np.testing.assert_array_equal(read.scene.value("speed_kmh"), made.scene.value("speed_kmh"))


def test_time_when_the_service_was_down_is_no_live_span(any_site):
    for after_s in (0, 30, 90, 3600, 3630):
        run(any_site, NOON + after_s)
    with any_site.db.read() as connection:
        spans = connection.execute(sa.select(live_spans).order_by("start_time")).all()
    assert spans == [(NOON, NOON + 90), (NOON + 3600, NOON + 3630)]


@pytest.mark.parametrize(("after_s", "late"), [(90, False), (91, True)])
def test_a_late_cycle_is_noticed(site, after_s, late):
    snapshot = run(site, NOON)
    site.clock.time += after_s
    note_lateness(site)
    assert causes(site) == [Cause.LATE_CYCLE] * late
    assert snapshot.is_current(site.now()) is not late
    assert bool(describe(site)[1]) is late


def test_a_damaged_model_does_not_stop_the_cycle(queue_site):
    site = queue_site()
    with site.db.write("test") as connection:
        connection.execute(models.update().values(document="{"))
    assert (run(site, NOON).risk.status == Status.NO_MODEL.code).all()
    assert Cause.DAMAGED_MODEL in causes(site)
