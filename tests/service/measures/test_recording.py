import pytest

from roadrisk.conditions.history import scene_at
from tests.fixtures.sites import NOON, lay_road

MEASURES = "/api/v1/measures"
LIMIT = {"kind": "speed_limit", "section_id": "S1", "speed_limit_kmh": 80}


def listed(client, **query):
    return [it["id"] for it in client.get(MEASURES, params=query).json()["items"]]


def test_a_measure_is_started_repeated_replaced_and_ended(any_site, client_of):
    lay_road(any_site)
    client = client_of(any_site)
    first = client.post(MEASURES, json=LIMIT)
    assert (first.status_code, first.json()["active"]) == (201, True)
    assert client.post(MEASURES, json=LIMIT).json() == first.json()
    any_site.clock.time += 400
    assert client.post(MEASURES, json=LIMIT | {"speed_limit_kmh": 60}).json()["id"] == 2
    assert (listed(client), listed(client, section="S0")) == ([2], [])
    assert client.post(f"{MEASURES}/2/end").json()["end_time"] == "2024-06-03T12:06:40+00:00"
    assert [client.post(f"{MEASURES}/{it}/end").status_code for it in (2, 3)] == [409, 404]
    assert (listed(client), listed(client, ended=True)) == ([], [2, 1])
    known = [scene_at(any_site, NOON + it).value("measure_speed_limit")[0] for it in (300, 600)]
    assert [row.tolist() for row in known] == [[0, 1, 0], [0, 0, 0]]


def test_a_measure_with_minutes_ends_by_itself_unless_renewed(site, client):
    lay_road(site)
    for _ in range(2):
        client.post(MEASURES, json=LIMIT | {"minutes": 5})
        site.clock.time += 200
    assert listed(client) == [1]
    site.clock.time += 100
    assert listed(client) == []


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"kind": "prayer"}, 422),
        ({"speed_limit_kmh": 0}, 422),
        ({"section_id": "S9"}, 404),
        ({"alarm_id": 7}, 404),
    ],
)
def test_a_bad_measure_is_not_recorded(site, client, change, status):
    lay_road(site)
    assert client.post(MEASURES, json=LIMIT | change).status_code == status
    assert listed(client, ended=True) == []
