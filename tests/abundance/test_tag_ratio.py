import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fishcount as fc

# Howard's Table XVI: all fish at the Traps in 1938.
TRAPS = {"recaptured": [14, 23, 6, 29, 81, 37, 11, 3], "unmarked": [4, 18, 9, 41, 148, 104, 23, 10]}
HOWARDS_POOLING = [1, 2, 3, 4, 5, 6, 7, 7]


def test_howard_table_16_and_scipys_contingency_test():
    test = fc.tag_ratio_test(**TRAPS, pool=HOWARDS_POOLING)
    assert (test.statistic, test.df) == (pytest.approx(28.3015, abs=0.03), 6)
    scipys = stats.chi2_contingency(test.cells[["recaptured", "unmarked"]])
    assert (test.statistic, test.p_value) == pytest.approx((scipys.statistic, scipys.pvalue))


def test_automatic_pooling_finds_howards_groups():
    cells = fc.tag_ratio_test(**TRAPS, pool="auto").cells
    assert list(cells.index) == [1, 2, 3, 4, 5, 6, "7 to 8"]
    assert cells.recaptured.iloc[-1] == 14


@pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 30)), min_size=1, max_size=12))
def test_automatic_pooling_loses_no_fish_and_reaches_the_minimum(periods):
    s, u = np.array(periods).T
    cells = fc.tag_ratio_test(recaptured=s, unmarked=u, pool="auto").cells
    assert (cells.recaptured.sum(), cells.unmarked.sum()) == (s.sum(), u.sum())
    assert len(cells) == 1 or cells.filter(like="expected").min(axis=None) >= 5 - 1e-9


def test_total_is_pooled_plus_interaction_and_matches_scipy():
    tests = fc.known_ratio_test(**TRAPS, marked_share=0.35, pool=HOWARDS_POOLING)
    total, pooled, interaction = tests
    by_group = [
        stats.chisquare(row, row.sum() * np.array([0.35, 0.65])).statistic
        for row in total.cells[["recaptured", "unmarked"]].to_numpy()
    ]
    assert total.statistic == pytest.approx(sum(by_group))
    assert pooled.statistic == pytest.approx(stats.chisquare([204, 357], [196.35, 364.65])[0])
    assert tests["interaction"].statistic == pytest.approx(total.statistic - pooled.statistic)
    assert (total.df, pooled.df, interaction.df) == (7, 1, 6)


def test_a_sparse_period_is_named_and_an_empty_one_left_out():
    s = pd.Series({"May": 1, "June": 0, "July": 40, "August": 30})
    with pytest.warns(fc.FishcountWarning, match="group May has an expected count"):
        assert fc.tag_ratio_test(recaptured=s, unmarked=[3, 0, 90, 99]).df == 2


@pytest.mark.parametrize(
    ("s", "u", "message"), [([0, 0], [9, 9], "all of one kind"), ([9], [9], "only one group")]
)
def test_nothing_to_test(s, u, message):
    with pytest.warns(fc.FishcountWarning, match=message):
        assert np.isnan(fc.tag_ratio_test(recaptured=s, unmarked=u).p_value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"unmarked": [4]}, "lengths do not match"),
        ({"pool": [1, 2]}, "each of the 8 entries"),
        ({"pool": [[0, 1], [2]] * 4}, "holds a list"),
        ({"pool": [1, None] * 4}, "has a blank"),
        ({"pool": "yes"}, "choose from auto"),
        ({"recaptured": [0] * 8, "unmarked": [0] * 8}, "all 0"),
    ],
)
def test_impossible_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fc.tag_ratio_test(**TRAPS | change)
