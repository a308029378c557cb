import pytest

from roadrisk.forecasts.fit import stored
from roadrisk.forecasts.fit.documents import from_document, to_document
from roadrisk.forecasts.fit.stored import Purpose, fresh_fit, refresh_fit, stored_fit
from roadrisk.forecasts.jobs import refresh_forecasts, watch_forecasts
from roadrisk.forecasts.planning.expecting import Question, forecast
from roadrisk.site import Site
from roadrisk.store.notices import open_notices
from tests.fixtures.logs import APART, DAY, TODAY, incident_times, log_incidents, log_on_road
from tests.fixtures.sites import lay_road


def notices(site):
    refresh_forecasts(site)
    watch_forecasts(site)
    with site.db.read() as connection:
        return {notice.cause.value: notice.message for notice in open_notices(connection)}


def test_a_fit_read_back_forecasts_the_same(make_site):
    site = make_site(log=APART)
    lay_road(site)
    log_on_road(site)
    fit = fresh_fit(site)
    question = Question(TODAY - DAY, TODAY + 3 * DAY, per_section=True, per_type=True, sizes=True)
    again = from_document(to_document(fit))
    assert forecast(site, again, question).table.equals(forecast(site, fit, question).table)


def test_the_job_refits_only_when_something_has_changed(any_site):
    times = incident_times([5] * 30)
    log_incidents(any_site, times)
    assert [refresh_fit(any_site, Purpose.CURRENT) for _ in range(2)] == [True, False]
    log_incidents(any_site, times[:1], duration_min=[20.0])
    assert refresh_fit(any_site, Purpose.CURRENT)
    log_incidents(any_site, [TODAY + 3600], "today")
    assert not refresh_fit(any_site, Purpose.CURRENT)


def test_another_process_answers_from_the_stored_fit_even_if_stale(site, monkeypatch):
    log_incidents(site, times := incident_times([5] * 30))
    refresh_forecasts(site)
    log_incidents(site, [TODAY - 3600], "late")
    with Site(site.settings, site.folder, site.clock) as other, monkeypatch.context() as patch:
        patch.setattr(stored, "fit_forecasts", lambda *_: pytest.fail("a request waited for a fit"))
        assert stored_fit(other).incidents == len(times)
    assert fresh_fit(site).incidents == len(times) + 1


def test_a_fit_for_another_network_is_not_used(site):
    log_incidents(site, incident_times([5] * 30))
    assert stored_fit(site).parts.section_count == 0
    lay_road(site)
    assert stored_fit(site).parts.section_count == 3


def test_an_empty_or_ordinary_log_raises_no_notice(site):
    assert notices(site) == {}
    log_incidents(site, [*incident_times([10] * 150), TODAY + 9 * 3600])
    assert notices(site) == {}


def test_a_lasting_departure_raises_a_notice(site):
    log_incidents(site, [*incident_times([10] * 130 + [25] * 40), TODAY + 9 * 3600])
    assert "outside the band" in notices(site)["forecast_departure"]


def test_a_bad_morning_raises_a_notice_that_ends_with_the_day(site):
    log_incidents(site, [*incident_times([10] * 60), *range(TODAY + 7 * 3600, site.now(), 1200)])
    assert "15 incidents" in notices(site)["unusual_day"]
    site.clock.time += DAY
    assert notices(site) == {}
