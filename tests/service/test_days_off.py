from datetime import date

import pytest

from roadrisk.days_off import is_day_off, is_holiday_break, site_country
from roadrisk.errors import BadInput


def test_the_country_follows_from_the_time_zone_unless_it_is_set():
    assert site_country("Asia/Taipei", None) == "TW"
    assert site_country("UTC", None) == ""
    assert site_country("Europe/London", "GB-SCT") == "GB-SCT"
    assert site_country("Europe/London", "") == ""


def test_an_unknown_country_is_refused():
    with pytest.raises(BadInput, match=r"site\.country"):
        site_country("UTC", "Atlantis")


def test_a_saturday_worked_in_lieu_is_no_day_off():
    assert not is_day_off(date(2023, 9, 23), "TW")
    assert is_day_off(date(2023, 9, 23), "")


def test_a_long_weekend_is_a_holiday_break_and_a_plain_one_is_not():
    days = [date(2022, 1, day) for day in (8, 14, 15, 16, 17, 18)]
    assert [is_holiday_break(day, "US") for day in days] == [False, False, True, True, True, False]
