from roadrisk.clock import ReplayClock
from tests.fixtures.servers import wait_until


def test_a_replays_clock_goes_no_further_than_it_is_let():
    clock = ReplayClock(1000, speed=1e6)
    assert (clock.now(), clock.wait_s(1030)) == (1000, float("inf"))
    clock.let_run(1030)
    wait_until(lambda: clock.now() >= 1030)
    assert clock.now() == 1030


def test_a_slow_replay_takes_its_time():
    clock = ReplayClock(1000, speed=0.01)
    clock.let_run(1030)
    assert 1000 <= clock.now() < 1001
    assert 2900 < clock.wait_s(1030) <= 3000
