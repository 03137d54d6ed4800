import numpy as np
import pytest
from scipy import stats

import fishcount as fc

# Robson and Youngs, Table 5: the releases of 1960 to 1963.
TROUT = [
    [72, 44, 8, 9, 4, 4, 1, 1, 1, 0],
    [74, 30, 20, 7, 4, 2, 1, 0, 0],
    [54, 48, 13, 23, 5, 4, 2, 0],
    [74, 24, 16, 7, 3, 1, 1],
]
STUDY = {"released": [3000] * 5, "survival": 0.6, "recovery": 0.12}
quiet = pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")


def test_robson_youngs_table_5_for_1962_and_1963():
    cells = fc.cohort_test(TROUT, pool={2: 7, 3: 8, 4: 9}).cells
    assert cells.chi_square[[3, 4]].tolist() == pytest.approx([3.086, 4.219], abs=2e-3)
    assert cells.df.tolist() == [5, 5, 5]


def test_each_part_is_a_contingency_table_of_scipys():
    cells = fc.tagging_effect_test(TROUT, lasting=2).cells
    for part, table in {(2, 1): [[44, 28], [74, 64]], (3, 2): [[29, 25], [48, 47]]}.items():
        assert cells.chi_square[part] == pytest.approx(
            stats.chi2_contingency(table, False).statistic
        )


def test_automatic_pooling_silences_the_warning_about_sparse_years():
    with pytest.warns(fc.FishcountWarning, match="below 2 in the table of 2, 3, 4"):
        unpooled = fc.cohort_test(TROUT, pool=None)
    assert fc.cohort_test(TROUT).df < unpooled.df == 7 + 6 + 6  # two tables end in an empty year


@quiet
@pytest.mark.parametrize("model", ["M0", "M1", "H1"])
def test_the_conditional_test_keeps_its_level_and_has_the_right_df(model):
    first_year = {"M0": {"first_year_recovery": 0.2}}.get(model, {})
    tags = fc.simulate.recoveries(**STUDY, **first_year, seed=1, repeats=6000)
    young = fc.simulate.recoveries(**STUDY, first_year_survival=0.4, seed=2, repeats=6000)
    fit = fc.band_recovery(tags, model, young=young if model == "H1" else None)
    test = fit.goodness_of_fit(pool=None)
    assert np.mean(test.p_value < 0.05) == pytest.approx(0.05, abs=0.01)
    assert (test.df == (30 if model == "H1" else 15) - fit.n_parameters).all()
    assert test.c_hat.mean() == pytest.approx(1, abs=0.03)


def test_the_partition_finds_a_first_year_effect_and_not_instant_deaths():
    def power(test, **fault):
        return np.mean(
            test(fc.simulate.recoveries(**STUDY, **fault, seed=3, repeats=4000)).p_value < 0.05
        )

    effect = {"first_year_recovery": 0.14}
    assert power(fc.tagging_effect_test, **effect) > power(fc.cohort_test, **effect) > 0.3
    assert power(fc.tagging_effect_test, tagging_mortality=0.3) == pytest.approx(0.05, abs=0.012)


def test_pearsons_test_sums_the_squared_residuals_and_keeps_its_level():
    fits = [
        fc.band_recovery(fc.simulate.recoveries(**STUDY, seed=seed), "M3") for seed in range(200)
    ]
    tests = [fit.goodness_of_fit() for fit in fits]
    assert {test.df for test in tests} == {15 - 2}
    assert stats.kstest([test.p_value for test in tests], "uniform").pvalue > 0.01
    returned = tests[0].cells.drop("never", level=1).chi_square.sum()
    assert returned == pytest.approx((fits[0].residuals() ** 2).sum().sum())


@quiet
def test_likelihood_ratios_keep_their_level():
    tags = fc.simulate.recoveries(**STUDY, seed=5, repeats=400)
    fits = [fc.band_recovery(tags, model) for model in ["M3", "M2", "M1", "M0"]]
    for simple, general, df in zip(fits, fits[1:], [4, 3, 3], strict=False):
        test = fc.likelihood_ratio_test(simple, general)
        assert set(test.df) == {df}
        assert stats.kstest(test.p_value, "uniform").pvalue > 0.01


def test_only_comparable_fits_are_compared():
    tags, other = (fc.simulate.recoveries(**STUDY, seed=seed) for seed in (1, 2))
    m1, m2 = fc.band_recovery(tags), fc.band_recovery(tags, "M2")
    table = fc.compare_models(m1, m2)
    assert table.weight["M2"] / table.weight["M1"] == pytest.approx(np.exp((m1.aic - m2.aic) / 2))
    with pytest.raises(ValueError, match="simpler first"):
        fc.likelihood_ratio_test(m1, m2)
    with pytest.raises(ValueError, match="other data"):
        fc.compare_models(m1, fc.band_recovery(other))
    with pytest.raises(ValueError, match="different c_hat"):
        fc.compare_models(m1, fc.band_recovery(tags, "M2", c_hat=2))


def test_two_years_leave_nothing_to_test():
    with pytest.warns(fc.FishcountWarning, match="too few"):
        assert np.isnan(fc.cohort_test([[5, 3], [6]]).p_value)


@pytest.mark.parametrize("pool", [{1: 3}, {3: 2}, "all"])
def test_impossible_pooling_is_refused(pool):
    with pytest.raises(ValueError, match="choose from"):
        fc.cohort_test(TROUT, pool=pool)
