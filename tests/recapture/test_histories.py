import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishcount as fc


@st.composite
def studies(draw):
    k = draw(st.sampled_from([2, 3, 5, 70]))
    history = st.text("01", min_size=k, max_size=k).filter(lambda h: "1" in h)
    return draw(
        st.lists(st.tuples(history, st.integers(-3, 3).filter(bool)), min_size=1, max_size=8)
    )


@given(studies())
def test_the_summary_and_m_array_follow_their_definitions(study):
    seen = fc.CaptureHistories(*zip(*study, strict=True))
    summary, m_array = seen.summary().to_frame(), seen.m_array()

    def animals(rule):
        return sum(abs(count) for history, count in study if rule(history, count))

    for i in {0, 1, len(summary) - 2, len(summary) - 1}:
        assert summary.iloc[i].to_dict() == {
            "n": animals(lambda h, c, i=i: h[i] == "1"),
            "m": animals(lambda h, c, i=i: h[i] == "1" and "1" in h[:i]),
            "R": animals(lambda h, c, i=i: h[i] == "1" and (c > 0 or "1" in h[i + 1 :])),
            "r": animals(lambda h, c, i=i: h[i] == "1" and "1" in h[i + 1 :]),
            "z": animals(lambda h, c, i=i: h[i] == "0" and "1" in h[:i] and "1" in h[i + 1 :]),
        }
    assert m_array.iloc[0, 1] == animals(lambda h, c: h[:2] == "11")
    assert m_array.iloc[:, 1:].sum(axis=1).tolist() == summary.r[:-1].tolist()
    assert m_array.iloc[:, 1:].sum().tolist() == summary.m[1:].tolist()
    assert seen.to_frame().to_numpy().tolist() == [list(row) for row in study]


@pytest.mark.parametrize(
    "histories",
    [
        ["101"] * 3,
        pd.Series(["101"] * 3),
        [[1, 0, 1]] * 3,
        np.array([[1.0, 0, 1]] * 3),
        np.array([[True] * 3, [False] * 3, [True] * 3]).T,
        pd.DataFrame([[1, 0, 1]] * 3, columns=[1, 2, 3], dtype="Int64"),
    ],
)
def test_rows_count_the_same_as_a_frequency(histories):
    expected = fc.CaptureHistories(["101"], counts=[3]).summary().to_frame()
    assert fc.CaptureHistories(histories).summary().to_frame().equals(expected)


def test_negative_frequencies_are_losses_on_capture():
    seen = fc.CaptureHistories(["110", "110"], counts=[3, -2])
    assert (seen.summary().n[1], seen.summary().R[1]) == (5, 3)
    with pytest.raises(ValueError, match="losses on capture"):
        seen.to_recovery_matrix()


@pytest.mark.parametrize("names", [["first", "second", "third", "fourth"], [1, 2, 10, 11]])
def test_occasions_keep_their_order(names):
    seen = fc.CaptureHistories(
        pd.DataFrame([[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 0, 0]], columns=names)
    )
    assert list(seen.summary().to_frame().index) == names
    tags = seen.to_recovery_matrix()
    assert (tags.years, tags.released.tolist()) == (tuple(names[:3]), [2, 1, 0])
    assert tags.recovered.tolist() == [[0, 0, 1], [0, 1, 0], [0, 0, 0]]


def test_groups_are_pooled_until_one_is_picked():
    seen = fc.CaptureHistories(["11", "10", "01"], [1, 2, 4], groups=["f", "m", "f"])
    assert seen.summary().n.tolist() == [3, 5]
    assert seen.group("f").summary().n.tolist() == [1, 5]
    with pytest.raises(ValueError, match=r"groups are \['f', 'm'\]"):
        seen.group("x")


def test_histories_are_copied_and_empty_ones_left_out():
    caught = np.array([[True, True], [False, False]])
    with pytest.warns(fc.FishcountWarning, match="row 1"):
        assert len(fc.CaptureHistories(caught).caught) == 1
    seen = fc.CaptureHistories(caught[:1])
    caught[0, 0] = False
    assert seen.caught.all()
    assert not seen.caught.flags.writeable


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([["101", "10"]], r"histories\[1\]='10' is not 3 long"),
        ([["101", "1x1"]], r"histories\[1\]='1x1'"),
        ([[[1, 2], [0, 1]]], r"histories\[0, 1\]=2 is not 0 or 1"),
        ([[[1, None], [0, 1]]], "is missing"),
        ([[101, 11]], "leading zeros"),
        (["101"], "one string"),
        ([[]], "give strings"),
        ([["11"], [0.5]], "not a whole number"),
        ([["11"], [1, 2]], "one for each"),
        ([["11"], [0]], "no animal"),
    ],
)
def test_impossible_histories_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        fc.CaptureHistories(*arguments)


SUMMARY = {
    "n": [9, 8, 7],
    "m": [None, 4, 5],
    "R": [9, 8, None],
    "r": [5, 4, None],
    "z": [None, 1, None],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"z": [0, None, 0]}, "z=nan on occasion 2 is missing"),
        ({"r": [10, 4, 0]}, "r=10 on occasion 1 exceeds R"),
        ({"m": [1, 4, 5]}, "m=1 on occasion 1 is impossible"),
        ({"n": [9, 8]}, "every occasion"),
    ],
)
def test_impossible_summaries_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fc.CaptureSummary(**SUMMARY | change)


def test_a_summary_that_does_not_balance_is_doubted():
    with pytest.warns(fc.FishcountWarning, match="occasion 3 is not r"):
        fc.CaptureSummary(**SUMMARY | {"m": [0, 4, 6]})


def test_counts_that_add_up_to_too_many_are_refused():
    seen = fc.CaptureHistories(["101", "110"], [2**53, 2**53])
    with pytest.raises(ValueError, match="too large to be a count"):
        seen.summary()
