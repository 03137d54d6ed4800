import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishcount as fc

PADDED = [[5, 3, 1], [0, 6, 2]]


@pytest.mark.parametrize(
    "recovered",
    [
        PADDED,
        [[5, 3, 1], [6, 2]],
        [[5, 3, 1], [None, 6, 2]],
        np.array([[5, 3, 1], [np.nan, 6, 2]]),
        pd.DataFrame([[5, 3, 1], [None, 6, 2]], dtype="Int64"),
        (np.array([5, 3, 1]), np.array([6, 2])),
    ],
)
def test_ragged_padded_and_blank_rows_are_the_same(recovered):
    assert fc.RecoveryMatrix(released=[50, 60], recovered=recovered).recovered.tolist() == PADDED


def test_a_frame_goes_there_and_back():
    frame = fc.RecoveryMatrix([50, 60], PADDED, first_year=1990).to_frame()
    again = fc.RecoveryMatrix(frame.released, frame.drop(columns="released"))
    assert (again.recovered.tolist(), again.years) == (PADDED, (1990, 1991, 1992))
    assert "<th>1991</th>" in again._repr_html_()


@pytest.mark.parametrize(
    ("recovered", "message"),
    [
        (
            [[5, 3, 1], [6, -2]],
            r"recovered\[1, 2\]=-2 \(released in year 1991, returned in year 1992",
        ),
        ([[5, 0.3, 1], [6, 2]], r"recovered\[0, 1\]=0.3 .* not a whole number"),
        ([[5, None, 1], [6, 2]], r"recovered\[0, 1\]=nan .* is missing"),
        ([[5, 3, 1], [6, 2, 0]], r"recovered\[1, 0\]=6 .* before that release"),
        ([[45, 6, 1], [6, 2]], r"recovered\[0, 1\]=6 .* above released\[0\]=50"),
        ([[5, 3, 1], [6]], r"recovered\[1\] has 1 values where 2"),
        ([[5], [0]], "a column for each year"),
        ([5, 3], "a row for each release"),
        ([[5, 3]], "one number released for each row"),
        ([["5", 3], [1]], "not a number"),
    ],
)
def test_impossible_returns_are_refused_by_cell(recovered, message):
    with pytest.raises(ValueError, match=message):
        fc.RecoveryMatrix([50, 60], recovered, first_year=1990)


def test_a_frame_that_skips_a_release_year_is_refused():
    frame = pd.DataFrame([[5, 3, 1], [0, 0, 2]], index=[1990, 1992], columns=[1990, 1991, 1992])
    with pytest.raises(ValueError, match="a row for every year"):
        fc.RecoveryMatrix([50, 60], frame)


@given(st.lists(st.tuples(st.integers(2000, 2005), st.none() | st.integers(0, 4)), min_size=1))
def test_every_fish_lands_in_its_cell(fish):
    out = [year for year, _ in fish]
    back = [None if lag is None else year + lag for year, lag in fish]
    frame = fc.RecoveryMatrix.from_fish(out, back, last_year=2010).to_frame()
    assert frame.columns[-1] == 2010
    assert frame.drop(columns="released").sum().sum() == len(back) - back.count(None)
    for pair in zip(out, back, strict=True):
        assert frame.released[pair[0]] == out.count(pair[0])
        assert pair[1] is None or frame.loc[pair] == list(zip(out, back, strict=True)).count(pair)


@pytest.mark.parametrize(
    ("out", "back", "message"),
    [
        ([2000, 2001], [2000, 0], r"recovery_years\[1\]=0 is before"),
        ([2000, None], [2000, 2001], "is missing"),
        ([2000, 20], [2000, 2001], "mistyped"),
    ],
)
def test_impossible_fish_are_refused(out, back, message):
    with pytest.raises(ValueError, match=message):
        fc.RecoveryMatrix.from_fish(out, back)


@pytest.mark.parametrize("years", [[1990, 1991, "total"], [1990, 1991, 1995], ["3", "2", "1"]])
def test_totals_and_skipped_years_are_refused(years):
    with pytest.raises(ValueError, match="equal steps"):
        fc.RecoveryMatrix([50, 60], pd.DataFrame(PADDED, ["a", "b"], years))
