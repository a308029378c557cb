from tests.compatibility import surface


def test_every_promised_name_is_still_there():
    assert surface.kept() - surface.current() == set()


def test_every_public_name_is_promised():
    new = surface.current() - surface.kept()
    assert not new, "add them with `python -m tests.compatibility.surface`"
