import numpy as np
import polars as pl
import pytest
import sqlalchemy as sa

from roadrisk.store.bulk import Changes, put, read_frame, read_numbers, upsert
from roadrisk.store.packed import pack, read_packed
from roadrisk.store.tables.log import weather
from roadrisk.store.tables.traffic import conditions


def reports(**columns):
    return pl.DataFrame({"time": [1, 2], "place": ["", "x"], **columns})


def store(site, rows):
    with site.db.write("test") as connection:
        return upsert(connection, weather, rows)


def test_upsert_tells_added_from_changed_from_unchanged(any_site):
    assert store(any_site, reports(wind_kmh=[5.0, None])) == Changes(added=2)
    assert store(any_site, reports(wind_kmh=[5.0, None])) == Changes()
    assert store(any_site, reports(wind_kmh=[5.0, 7.5])) == Changes(changed=1)


@pytest.mark.parametrize("text", ["", "'); DROP TABLE weather; --", 'a,"b"\n\\.\n%s', "雨"])
def test_text_comes_back_as_it_went_in(any_site, text):
    store(any_site, reports(condition=[text, None]))
    with any_site.db.read() as connection:
        stored = read_frame(connection, sa.select(weather).order_by(weather.c.time))
    assert stored["condition"].to_list() == [text, None]


def test_a_failed_transaction_leaves_nothing(any_site):
    with pytest.raises(ZeroDivisionError), any_site.db.write("test") as connection:
        upsert(connection, weather, reports())
        raise ZeroDivisionError
    with any_site.db.read() as connection:
        assert read_frame(connection, sa.select(weather)).is_empty()


def test_numbers_come_as_columns_with_nan_for_null(any_site):
    query = sa.select(weather.c.time, weather.c.wind_kmh).order_by(weather.c.time)
    with any_site.db.read() as connection:
        assert read_numbers(connection, query).shape == (2, 0)
    store(any_site, reports(wind_kmh=[0.1, None]))
    with any_site.db.read() as connection:
        np.testing.assert_array_equal(read_numbers(connection, query), [[1, 2], [0.1, np.nan]])


def test_packed_rows_widen_for_sections_added_later(any_site):
    columns = {"speed_kmh": np.array([[90.0, 80.0]]), "trucks": np.full((1, 2), np.nan)}
    with any_site.db.write("test") as connection:
        put(connection, conditions, pack(np.array([300]), columns))
        read = read_packed(connection, conditions, np.array([0, 300]), sections=3)
    assert list(read) == ["speed_kmh"]
    np.testing.assert_array_equal(read["speed_kmh"], [[np.nan] * 3, [90, 80, np.nan]])
