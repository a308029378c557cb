import gzip

import pytest

from roadrisk.errors import BadInput
from tests.fixtures.feeds import iris_samples
from tests.fixtures.sites import NOON

GOOD = iris_samples(NOON)


def test_an_external_entity_is_refused_unread(read_feed, tmp_path):
    (tmp_path / "private").write_text("private words")
    declared = f'<!DOCTYPE t [<!ENTITY e SYSTEM "{(tmp_path / "private").as_uri()}">]>'
    with pytest.raises(BadInput, match="declares XML entities") as refusal:
        read_feed("iris", "readings", declared + GOOD.replace("<sample", "&e;<sample", 1))
    assert "private words" not in str(refusal.value)


def test_an_external_dtd_is_allowed_but_never_fetched(read_feed, publisher):
    declared = f'<!DOCTYPE traffic_sample SYSTEM "{publisher.url("/tms.dtd")}">'
    assert len(read_feed("iris", "readings", declared + GOOD).rows) == 3
    assert publisher.requests == []


def test_a_dtd_on_the_disk_is_never_read(read_feed, tmp_path):
    (tmp_path / "own.dtd").write_text("<!ATTLIST sample speed CDATA '50'> <!NOT A DTD")
    declared = f'<!DOCTYPE traffic_sample SYSTEM "{(tmp_path / "own.dtd").as_uri()}">'
    read = read_feed("iris", "readings", declared + iris_samples(NOON, values="flow='120'"))
    assert read.rows[0]["speed_kmh"] is None


@pytest.mark.parametrize("place", ["EB0-1", "30"])
def test_an_entity_bomb_is_refused(read_feed, place):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    bomb = f'<!DOCTYPE t [<!ENTITY e0 "boom">{levels}]>' + GOOD.replace(f"'{place}'", "'&e9;'")
    with pytest.raises(BadInput, match="entit"):
        read_feed("iris", "readings", bomb)


def test_a_file_that_never_finishes_a_record_is_refused_before_it_fills_the_memory(read_feed):
    filler = f"<filler>{'x' * 4000}</filler>" * 5000
    with pytest.raises(BadInput, match="without a complete <sample>"):
        read_feed("iris", "readings", GOOD.replace("<sample", filler + "<sample", 1))


@pytest.mark.parametrize(
    "content", ["", "Service Unavailable", GOOD[:-30], gzip.compress(GOOD.encode())[:-12]]
)
def test_what_is_not_whole_xml_is_refused_by_name(read_feed, content):
    with pytest.raises(BadInput, match="feed-1"):
        read_feed("iris", "readings", content)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
def test_the_declared_encoding_is_followed(read_feed, encoding):
    text = f"<?xml version='1.0' encoding='{encoding}'?>" + iris_samples(NOON, ["Å1"])
    assert read_feed("iris", "readings", text.encode(encoding)).rows[0]["detector_id"] == "Å1"
