"""The example sites, and `serve` on one of them against a local stand-in for an IRIS server."""

import time
from itertools import cycle

import pytest

from roadrisk.conditions.history import scene_at
from roadrisk.settings.loading import load_settings
from roadrisk.shipped import shipped
from roadrisk.site import Site
from roadrisk.times import PERIOD_S, floor_to
from tests.fixtures.feeds import Reply, iris_incidents, iris_network, iris_samples, zipped
from tests.fixtures.processes import serving
from tests.fixtures.servers import wait_until

EXAMPLES = shipped("config") / "sites"


@pytest.mark.parametrize("name", ["caltrans-pems", "mndot-iris", "ndw-datex2"])
def test_each_example_site_is_a_valid_config_with_traffic_and_incidents(name):
    kinds = {source.kind for source in load_settings(EXAMPLES / f"{name}.toml").sources}
    assert {"readings", "incidents"} <= kinds


def test_serve_goes_from_an_iris_network_file_to_conditions_and_incidents(publisher, tmp_path):
    boundary = floor_to(int(time.time()), PERIOD_S)
    ends = cycle(range(boundary - 90, boundary + 1, 30))
    works = {"name": "works", "event_type": "INCIDENT_ROADWORK", "event_date": boundary - 3600}
    crash = {"event_date": boundary - 60}
    publisher.replies = {
        "/metro_config.xml.gz": Reply(zipped(iris_network())),
        "/det_sample.xml.gz": lambda _: Reply(zipped(iris_samples(next(ends), ["EB1-1", "EB1-2"]))),
        "/incident.xml.gz": Reply(zipped(iris_incidents(int(time.time()), crash, works))),
    }
    example = (EXAMPLES / "mndot-iris.toml").read_text().partition("# Weather")[0]
    config = example.replace("http://data.dot.state.mn.us/iris_xml", publisher.url(""))
    assert config.count("://") == config.count("http://127.0.0.1:") == 4
    (tmp_path / "roadrisk.toml").write_text(config.replace("every_s = 30", "every_s = 1"))

    with (
        serving(tmp_path, "serve") as client,
        Site(load_settings(tmp_path / "roadrisk.toml"), tmp_path) as site,
    ):

        def items(route):
            return client.get(f"/api/v1/{route}").json()["items"]

        wait_until(lambda: {source["state"] for source in items("sources")} == {"ok"}, 120)
        wait_until(lambda: time.sleep(1) or scene_at(site, boundary).live.any(), 120)
        scene, key = scene_at(site, boundary), site.network().key_of("EB1")
        assert scene.value("volume_vph")[0, key] == 2400
        assert scene.value("speed_kmh")[0, key] == pytest.approx(96.56, abs=0.1)
        assert [(each["type"], each["section_id"]) for each in items("incidents")] == [
            ("crash", "EB1")
        ]
        assert len(items("sections")) == 6
