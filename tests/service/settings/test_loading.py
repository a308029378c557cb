import pytest

from roadrisk.errors import BadInput
from roadrisk.settings.loading import load_settings

CONFIG = '[site]\ntimezone = "Europe/Paris"\nname = "Périphérique"\n[log]\ndelay_min = 5\n'


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "roadrisk.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_settings(path)

    return load


@pytest.mark.parametrize(
    "content",
    [
        CONFIG.encode("utf-8-sig"),
        CONFIG.encode("utf-16"),
        CONFIG.encode("cp1252"),
        CONFIG.replace("\n", "\r"),
        CONFIG.replace(" = ", "\u00a0= "),
        CONFIG.replace('"Europe/Paris"', "“Europe/Paris”"),
        CONFIG.replace("[site]", "[Site]").replace("delay_min", "Delay-Min"),
        CONFIG.replace("5", '"5"'),
        f"```toml\n{CONFIG}```\n",
        CONFIG.replace("[log]", 'units = "Metric"\n[log]'),
    ],
    ids=range(10),
)
def test_a_config_means_the_same_however_it_was_saved(load, content):
    assert load(content) == load(CONFIG)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CONFIG.replace("timezone", "timzone"), "site.timzone .* Did you mean 'timezone'"),
        (CONFIG.replace("[log]", "[logs]"), "Did you mean 'log'"),
        (CONFIG.replace("delay_min", "delay"), "Did you mean 'delay_min'"),
        ('timezone = "UTC"', "Did you mean 'site.timezone'"),
        (CONFIG + "[[log.gaps]]\nform = 2024-01-01\nto = 2024-01-02", r"gaps\[1\].form .*'from'"),
        (CONFIG + "[log.gaps]\nfrom = 2024-01-01", r"head each one \[\[log.gaps\]\]"),
        (CONFIG.replace("5", "-5"), "log.delay_min: should be greater than or equal to 0, not -5"),
        (CONFIG.replace('"Europe/Paris"', "Europe/Paris"), 'line 2.*needs "quotes"'),
        (CONFIG.replace("Paris", "Lyon"), "site.timezone: 'Europe/Lyon' is not a time zone"),
        ("", "is empty"),
    ],
    ids=range(10),
)
def test_a_fault_is_named_with_its_place_and_its_cure(load, content, message):
    with pytest.raises(BadInput, match=message):
        load(content)


def test_variables_override_single_keys_and_are_checked_too(load, monkeypatch):
    monkeypatch.setenv("ROADRISK_SITE__TIMEZONE", "UTC")
    assert (load(CONFIG).site.timezone, load(CONFIG).site.name) == ("UTC", "Périphérique")
    monkeypatch.setenv("ROADRISK_LOG__DELAY_MINS", "1")
    with pytest.raises(BadInput, match=r"ROADRISK_ variable.*Did you mean 'delay_min'"):
        load(CONFIG)
