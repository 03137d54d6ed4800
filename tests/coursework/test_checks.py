import numpy as np
import pandas as pd
import pytest

import fishcount as fc
from fishcount.coursework import Worksheet
from fishcount.coursework._answers import Number
from fishcount.coursework._given import as_given

SURVIVAL = Number(0.2564, {"for the mortality": 0.7436, "by a near miss": 0.25})


@pytest.mark.parametrize(
    ("given", "feedback"),
    [
        *[(right, "Right") for right in (0.2564, 0.256, 0.26, "0.26", pd.Series([0.2565]))],
        (0.74, "That is what you get for the mortality"),
        (0.25, "by a near miss"),
        (0.3, "rounded too far"),
        (0.2601, "too high"),
        (25.6, "percentage"),
        (-0.256, "sign"),
        (..., "Not answered"),
        *[(odd, "one number") for odd in (np.nan, 10**400, "0,256", [0.2564, 1], True, len)],
    ],
)
def test_a_number_is_judged(given, feedback):
    is_right, said = SURVIVAL.judge(as_given(given))
    assert feedback in said
    assert is_right == (feedback == "Right")


def test_a_round_mistake_is_not_taken_for_the_rounded_answer():
    assert not Number(748, {"from the ratio": 750}, rel=0.001).judge(750).is_right
    assert "rounded too far" in Number(0.98, {"upside down": 1 / 0.98}).judge(1).feedback
    assert not Number(1979, {}, rel=0).judge(1980).is_right


@pytest.mark.parametrize(
    ("value", "said"),
    [
        ((7, 314), "write 7314"),
        (fc.petersen(marked=2_431, examined=3_088, recaptured=1_026), "a whole result"),
        ("7,314", "✓ large_females"),
    ],
)
def test_a_beginners_slip_is_explained(capsys, value, said):
    Worksheet("petersen", variables={"large_females": value}).check("petersen-check")
    assert said in capsys.readouterr().out


def test_a_page_whose_solution_departs_from_the_check_fails():
    work = Worksheet("petersen")
    with pytest.raises(ValueError, match=r"perch_petersen is 700.*no exercise asks for other"):
        work.confirm(perch_petersen=700, perch_se=125.5, other=1)
