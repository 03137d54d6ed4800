import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import gammaln

import fishcount as fc

SEBER = {"marked": 500, "examined": 149, "recaptured": 7}
CASES = ["petersen_krebs_box21", "petersen_ricker_rodli_trout", "petersen_seber_r7"]


def test_seber_2002_tables_3_7_and_3_8_as_quoted_by_fsa():
    result = fc.petersen(**SEBER)
    assert (round(result.estimate), round(result.se)) == (9393, 3022)
    assert result.interval(method="wald") == pytest.approx((3470, 15316), abs=1)


def test_krebs_1989_box_2_1_as_quoted_by_fsa():
    counts = {"marked": 948, "examined": 421, "recaptured": 167}
    assert round(fc.petersen(**counts, estimator="lincoln").estimate) == 2390
    assert round(fc.petersen(**counts).estimate) == 2383


@pytest.mark.parametrize("name", CASES)
def test_r_package_fsa(reference_case, name):
    case = reference_case(name)
    given, fsa = case["input"], case["expected"]["FSA"]
    counts = {**given, "examined": given["caught"]}
    del counts["caught"]
    for ours, theirs in [("lincoln", "petersen"), ("chapman", "chapman"), ("bailey", "bailey")]:
        result = fc.petersen(**counts, estimator=ours)
        assert (result.estimate, result.se) == pytest.approx((fsa[theirs]["N"], fsa[theirs]["se"]))
        if ours != "lincoln":
            assert result.interval(method="wald") == pytest.approx(fsa[theirs]["ci_normal"])
    for ours, theirs in [
        ("poisson", "ci_poisson_exact"),
        ("clopper_pearson", "ci_binomial_exact"),
        ("normal_binomial", "ci_binomial_wilson"),
    ]:
        assert result.interval(method=ours) == pytest.approx(fsa["petersen"][theirs], rel=2e-5)
    low, first_rejected = fsa["ci_hypergeometric"]
    assert result.interval() == (low, first_rejected - 1)


@pytest.mark.parametrize(("t", "n", "s"), [(30, 40, 7), (100, 50, 5), (12, 9, 8)])
def test_mle_is_the_largest_maximiser_of_the_likelihood(t, n, s):
    N = np.arange(t + n - s, 3000)
    likelihood = stats.hypergeom.logpmf(s, N, t, n)
    best = N[likelihood > likelihood.max() - 1e-11].max()
    assert fc.petersen(marked=t, examined=n, recaptured=s, estimator="mle").estimate == best


def test_mle_variance_is_the_inverse_curvature_of_the_likelihood():
    t, n, s = 4416, 4735, 1519
    result = fc.petersen(marked=t, examined=n, recaptured=s, estimator="mle")
    N = result.estimate + np.array([-5, 0, 5])
    log_l = gammaln(N - t + 1) + gammaln(N - n + 1) - gammaln(N + 1) - gammaln(N - t - n + s + 1)
    assert result.se == pytest.approx(5 / np.sqrt(-np.diff(log_l, 2)[0]), rel=1e-3)


@pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")
@pytest.mark.parametrize(
    ("estimator", "law"),
    [("chapman", stats.hypergeom(1000, 200, 150)), ("bailey", stats.binom(150, 0.2))],
)
def test_estimate_and_variance_are_unbiased_under_their_own_model(estimator, law):
    s = np.arange(151)
    result = fc.petersen(marked=200, examined=150, recaptured=s, estimator=estimator)
    assert law.pmf(s) @ result.estimate == pytest.approx(1000)
    assert law.pmf(s) @ result.se**2 == pytest.approx(law.pmf(s) @ (result.estimate - 1000) ** 2)


@pytest.mark.parametrize(
    ("estimator", "expected"),
    [("lincoln", np.inf), ("mle", np.inf), ("chapman", 1580), ("bailey", 1550)],
)
def test_no_recaptures_keeps_what_is_estimable(estimator, expected):
    with pytest.warns(fc.FishcountWarning, match="no marked animal") as caught:
        result = fc.petersen(marked=50, examined=30, recaptured=0, estimator=estimator)
    assert caught[0].filename == __file__
    assert result.estimate == expected
    assert 80 < result.interval().low < result.interval().high == np.inf
    assert "no marked animal" in repr(result)


def test_a_standard_error_of_zero_is_doubted():
    with pytest.warns(fc.FishcountWarning, match="standard error is 0"):
        fc.petersen(marked=50, examined=10, recaptured=10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"recaptured": 150}, "recaptured=150 exceeds examined=149"),
        ({"marked": 6}, "recaptured=7 exceeds marked=6"),
        ({"recaptured": [7, 200]}, r"recaptured\[1\]=200 exceeds"),
        ({"recaptured": -1}, "recaptured=-1 is too small"),
        ({"examined": 0}, "examined=0 is too small"),
        ({"recaptured": 0.4}, "not a whole number"),
        ({"recaptured": [3, None]}, r"recaptured\[1\]=nan is missing"),
        ({"recaptured": pd.Series([3, None], dtype="Int64")}, "is missing"),
        ({"recaptured": np.ma.array([3, 4], mask=[0, 1])}, "is missing"),
        ({"marked": None}, "is missing"),
        ({"marked": np.inf}, "not finite"),
        ({"marked": 10**30}, "too large"),
        ({"marked": "500"}, "'500', which is not a number"),
        ({"recaptured": True}, "True, which is not a number"),
        ({"recaptured": []}, "is empty"),
        ({"recaptured": [[1], [2, 3]]}, "different lengths"),
        ({"marked": [9, 9], "recaptured": [1, 2, 3]}, "shapes do not match"),
        ({"marked": pd.Series({"a": 9}), "recaptured": pd.Series({"b": 1})}, "labelled differ"),
        ({"marked": pd.DataFrame({"a": [9, 9]})}, "pick one column"),
        ({"estimator": "schnabel"}, "choose from chapman, lincoln"),
    ],
)
def test_impossible_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fc.petersen(**SEBER | change)


def test_small_integer_types_do_not_overflow():
    t = np.array([30_000], dtype=np.int16)
    assert fc.petersen(marked=t, examined=t, recaptured=9, estimator="lincoln").estimate == 1e8


def test_a_batch_keeps_its_shape_and_names_its_doubtful_member():
    grid = fc.petersen(marked=[[100], [200]], examined=50, recaptured=[3, 5, 9])
    assert grid.interval().high.shape == (2, 3)
    assert grid.estimate[1, 2] == fc.petersen(marked=200, examined=50, recaptured=9).estimate
    ponds = pd.Series({"north": 4, "south": 0})
    with pytest.warns(fc.FishcountWarning, match=r"1 of 2 data sets \(first: south\)"):
        result = fc.petersen(marked=40, examined=50, recaptured=ponds)
    assert list(result.to_frame().label) == ["north", "south"]
