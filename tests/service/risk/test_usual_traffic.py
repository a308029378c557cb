"""Traffic against what is usual for the section and the hour."""

import numpy as np
import pytest

from roadrisk.risk.usual_traffic import UsualTally, usual_at


def test_usual_traffic_goes_by_section_kind_of_day_and_hour():
    hour = np.tile(np.arange(288) / 12, 2)
    rest_day = np.repeat([0.0, 1.0], 288)
    rush = (hour // 1 == 8) & (rest_day == 0)
    tally = UsualTally(2)
    tally.add(np.column_stack([np.where(rush, 40, 100), hour * np.nan]), rest_day, hour)

    def usual(section, rest, at):
        return usual_at(tally.table(), np.array(section), np.array(rest), np.array(at))

    assert usual(0, 0.0, [8.5, 9.0, 0.0, 23.9]) == pytest.approx([40, 70, 100, 100])
    assert usual(0, 1.0, 8.5) == 100
    assert np.isnan(usual([1, -1], 0.0, 8.5)).all()
