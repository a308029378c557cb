from roadrisk.store.locks import sole_turn
from tests.fixtures.servers import wait_until


def has_turn(site, work):
    with sole_turn(site.db, work) as ours:
        return ours


def test_one_holder_at_a_time_for_each_work(any_site):
    with sole_turn(any_site.db, "cycle") as ours:
        assert (ours, has_turn(any_site, "cycle"), has_turn(any_site, "refit")) == (
            True,
            False,
            True,
        )
    assert has_turn(any_site, "cycle")


def test_a_frozen_holder_is_thrown_off(make_site, postgres):
    site = make_site(store={"url": postgres.new_database()})
    with sole_turn(site.db, "cycle", longest_s=1) as ours:
        assert ours
        wait_until(lambda: has_turn(site, "cycle"), 20)
