from datetime import date

import pytest

from roadrisk.calendar import holiday_region, is_day_off, is_holiday_break, public_holidays
from roadrisk.errors import BadInput


def test_the_region_follows_from_the_time_zone_unless_it_is_set():
    assert holiday_region("Asia/Taipei", None) == "TW"
    assert holiday_region("UTC", None) == ""
    assert holiday_region("Europe/London", "GB-SCT") == "GB-SCT"
    assert holiday_region("Europe/London", "") == ""


def test_an_unknown_region_is_refused():
    with pytest.raises(BadInput, match=r"site\.holidays"):
        public_holidays("Atlantis")


def test_a_saturday_worked_in_lieu_is_no_day_off():
    assert not is_day_off("TW", date(2023, 9, 23))
    assert is_day_off("TW", date(2023, 9, 16))


def test_a_long_weekend_is_a_holiday_break_and_a_plain_one_is_not():
    days = [date(2022, 1, day) for day in (8, 14, 15, 16, 17, 18)]
    assert [is_holiday_break("US", day) for day in days] == [False, False, True, True, True, False]
