import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadrisk.errors import BadInput
from roadrisk.safety.functions.design import Design
from roadrisk.safety.functions.formula import parse_formula
from roadrisk.safety.rows import Rows

ROWS = Rows(
    pl.DataFrame(
        {
            "crashes": [1, 2, 3],
            "aadt": [1.0, 2.0, 4.0],
            "lanes": [10.0, 2.0, 2.0],
            "class": ["town", "country", "town"],
            "speed_limit": [30.0, 60.0, 50.0],
        }
    ),
    "roads.csv",
    pl.Series(["line 2", "line 3", "line 4"]),
)


def design(right, exposure=None):
    return Design.of(parse_formula(f"crashes ~ {right}", exposure), ROWS)


@pytest.mark.parametrize(
    ("right", "names"),
    [
        ("1", ["intercept"]),
        ("log(AADT) + lanes + lanes", ["intercept", "log(AADT)", "lanes"]),
        ("factor(lanes)", ["intercept", "lanes=10"]),
        ("class - 1", ["class=country", "class=town"]),
        ("0 + class + C(lanes)", ["class=country", "class=town", "lanes=10"]),
        ("aadt*class", ["intercept", "aadt", "class=town", "aadt:class=town"]),
        ("aadt:class", ["intercept", "aadt:class=country", "aadt:class=town"]),
        ("(aadt + lanes):`Speed Limit`", ["intercept", "aadt:Speed Limit", "lanes:Speed Limit"]),
    ],
)
def test_a_formula_gives_these_columns(right, names):
    assert list(design(right).columns(ROWS)) == names


def test_arithmetic_and_exposure_are_worked_out_row_by_row():
    made = design("I(1 + 2 * aadt^2 / 4 - -1):class + offset(lanes)", exposure="aadt * 365")
    assert made.matrix(ROWS).tolist() == [[1, 0, 2.5], [1, 4, 0], [1, 0, 10]]
    assert made.offset(ROWS) == pytest.approx(np.log([365, 730, 1460]) + np.array([10, 2, 2]))


@pytest.mark.parametrize(
    ("right", "message"),
    [
        ("aadt +", "Cannot read"),
        ("aadt / lanes", r"inside I\(...\)"),
        ("print(aadt)", r"Cannot read 'print\(aadt\)'"),
        ("aadt.mean()", "Cannot read"),
        ("open('marker', 'w')", "Cannot read"),
        ("log(adt)", "no column 'adt'. Did you mean aadt"),
        ("log(aadt - 2)", r"roads.csv, line 2, line 3: log\(aadt - 2\) has no finite value"),
        ("log(class)", "line 2.*class is not a number"),
        ("I(9^9^9^9)", "no finite value"),
        ("0", "nothing to estimate"),
        ("(" * 200 + "aadt" + ")" * 200, "too long"),
    ],
)
def test_a_formula_that_cannot_be_used_says_why(right, message):
    with pytest.raises(BadInput, match=message):
        design(right).matrix(ROWS)


@given(st.lists(st.sampled_from([*"+-*/^:()~`,. 01", "aadt", "class", "log(", "offset(", "C("])))
def test_any_text_is_a_formula_or_a_plain_refusal(tokens):
    try:
        assert len(design("".join(tokens)).matrix(ROWS)) == 3
    except BadInput as refusal:
        assert str(refusal).endswith(".")
