import socket

import numpy as np

from roadrisk.alarms.jobs import watch_service
from roadrisk.alarms.listing import open_alarms
from roadrisk.clock import FixedClock
from roadrisk.demo.site import Past, build_site, demo_settings
from roadrisk.demo.world import World
from roadrisk.live.cycle import Cycle
from roadrisk.live.vitals import note_lateness
from roadrisk.risk.kept import kept_predictions
from roadrisk.risk.registry import active_model
from roadrisk.site import Site
from roadrisk.times import DAY_S, PERIOD_S

SUNDAY_NIGHT = 1_772_938_800  # 8 March 2026, 03:00 UTC


def test_the_demo_opens_with_alarms_and_stays_live_as_it_is_fed(tmp_path):
    world, clock = World.at_rush_hour(SUNDAY_NIGHT), FixedClock(SUNDAY_NIGHT)
    past = Past(log_s=20 * DAY_S, traffic_s=6 * DAY_S, unseen_s=DAY_S, alarms_s=3 * PERIOD_S)
    with Site(demo_settings(world, past), tmp_path, clock) as site:

        def take_a_while(_step):
            clock.time += 30

        feed = build_site(site, world, past, take_a_while)
        assert site.settings.site.simulated
        note_lateness(site)
        watch_service(site)
        assert {alarm.kind for alarm in open_alarms(site)} == {"risk"}

        kept = np.concatenate([piece.times for piece in kept_predictions(site, None, None)])
        assert len(kept) == DAY_S // PERIOD_S + 1
        assert active_model(site).end <= kept[0]

        clock.time += 1800
        feed(site.now())
        snapshot = Cycle(site).run(site.now())
        assert snapshot.data_time == site.now()
        assert snapshot.scene.live.sum() == len(site.network()) - 1


def test_a_port_in_use_is_told_before_anything_is_built(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = run("demo", "--port", taken.getsockname()[1])
    assert ran.code == 1
    assert "--port" in ran.err
    assert "Simulating" not in ran.err
