import numpy as np
import pandas as pd
import pytest

import fishcount as fc

# Schaefer's (1951) sockeye, as pooled and printed by Darroch (1961), Biometrika 48, pp. 258-259.
SOCKEYE = {
    "marked": [484, 695, 773, 399],
    "recaptured": [[59, 24, 5, 2], [34, 79, 52, 15], [11, 67, 77, 28], [0, 14, 25, 28]],
    "unmarked": [847, 2664, 3317, 3124],
}
quiet = pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")


def counts_of(case):
    return {
        "recaptured": case["recaptures"],
        "marked": case["marked"],
        "unmarked": case["unmarked"],
    }


def simulate(sizes, marking, movement, recovery, repeats, seed=1):
    """Each fish is marked or not, moves, and is found or not."""
    rng = np.random.default_rng(seed)
    found = np.array(movement) * recovery
    fates = np.column_stack([found, 1 - found.sum(axis=1)])
    marked = rng.binomial(sizes, marking, (repeats, len(sizes)))
    return {
        "marked": marked,
        "recaptured": rng.multinomial(marked, fates)[..., :-1],
        "unmarked": rng.multinomial(sizes - marked, fates)[..., :-1].sum(axis=1),
    }


def test_darroch_1961_sockeye():
    with pytest.warns(fc.FishcountWarning) as caught:
        result = fc.stratified_petersen(**SOCKEYE)
    assert "inadmissible: release stratum 3" in str(caught[0].message)
    assert "inadmissible: recovery stratum 2" in str(caught[1].message)
    examined = np.sum(SOCKEYE["recaptured"], axis=0) + SOCKEYE["unmarked"]
    assert (examined / result.recovery_abundance)[2:] == pytest.approx([0.1947, 0.1063], abs=5e-5)
    test = result.pooling_tests()["equal recovery"]
    assert (test.statistic, test.df) == (pytest.approx(16.91, abs=0.02), 3)


@quiet
@pytest.mark.parametrize("name", ["darroch_conne_1992", "darroch_schaefer_sockeye"])
def test_r_package_recapr(reference_case, name):
    case = reference_case(name)
    result, recapr = fc.stratified_petersen(**counts_of(case["input"])), case["expected"]["recapr"]
    assert (result.estimate, result.se) == pytest.approx((recapr["Nhat"], recapr["se_Nhat"]))
    assert result.release_abundance == pytest.approx(recapr["Nhat_strata1"])
    assert result.recovery_abundance == pytest.approx(recapr["Nhat_strata2"])
    # Packages differ on the errors of strata; ours are checked by simulation below.
    assert result.release_se == pytest.approx(recapr["se_Nhat_strata1"], rel=0.01)


def test_r_package_spas_on_a_table_that_is_not_square(reference_case):
    case = reference_case("darroch_conne_1991_4x5")
    result, spas = fc.stratified_petersen(**counts_of(case["input"])), case["expected"]["SPAS"]
    assert result.estimate == pytest.approx(spas["N"], abs=0.5)
    assert result.se == pytest.approx(spas["N_se"], rel=1e-3)
    assert result.release_abundance == pytest.approx(spas["N_by_release_stratum"], abs=0.6)
    fit = result.goodness_of_fit()
    assert (fit.statistic, fit.df) == pytest.approx((spas["gof_chi2"], spas["gof_df"]), rel=1e-5)


@quiet
def test_pooling_gives_darrochs_own_table(reference_case):
    unpooled = reference_case("darroch_schaefer_sockeye")["input"]["unpooled"]
    result = fc.stratified_petersen(
        **counts_of(unpooled),
        pool_releases=[1, 1, 1, 2, 3, 4, 4, 4],
        pool_recoveries=[1, 1, 1, 2, 3, 4, 4, 4, 4],
    )
    assert result.estimate == pytest.approx(fc.stratified_petersen(**SOCKEYE).estimate)


@pytest.mark.parametrize("estimator", ["darroch", "schaefer"])
@pytest.mark.parametrize("pooled", [["releases"], ["recoveries"], ["releases", "recoveries"]])
def test_a_single_stratum_on_either_side_is_the_plain_estimate(estimator, pooled):
    pools = {f"pool_{side}": ["all"] * 4 for side in pooled}
    result = fc.stratified_petersen(**SOCKEYE, estimator=estimator, **pools)
    plain = fc.petersen(marked=2351, examined=9952 + 520, recaptured=520, estimator="mle")
    assert (result.estimate, result.se) == pytest.approx((plain.estimate, plain.se), rel=1e-4)


@quiet
@pytest.mark.parametrize(
    ("sizes", "marking", "movement", "recovery", "repeats"),
    [
        ([8000, 12_000], [0.3, 0.1], [[0.8, 0.2], [0.1, 0.9]], [0.4, 0.15], 20_000),
        ([8000, 12_000], [0.3, 0.1], [[0.6, 0.3, 0.1], [0, 0.3, 0.7]], [0.4, 0.3, 0.15], 500),
        ([5000] * 3, [0.3, 0.2, 0.1], [[0.9, 0.1], [0.5, 0.5], [0.1, 0.9]], [0.4, 0.15], 500),
    ],
)
def test_darroch_is_unbiased_with_the_right_errors(sizes, marking, movement, recovery, repeats):
    result = fc.stratified_petersen(
        **simulate(np.array(sizes), marking, movement, recovery, repeats)
    )
    noise = 3 / np.sqrt(2 * repeats) + 0.01
    assert result.estimate.mean() == pytest.approx(sum(sizes), rel=0.012)
    assert result.se.mean() == pytest.approx(result.estimate.std(), rel=noise)
    if len(sizes) == 2:
        spread = result.release_abundance.std(axis=0)
        assert result.release_se.mean(axis=0) == pytest.approx(spread, rel=noise)
    low, high = result.interval()
    assert np.mean((low < sum(sizes)) & (high > sum(sizes))) == pytest.approx(0.95, abs=noise / 3)


def test_errors_of_the_recovery_strata_by_simulation():
    rng, sizes = np.random.default_rng(4), np.array([8000, 12_000])
    moved = rng.multinomial(sizes, [[0.8, 0.2], [0.1, 0.9]], (20_000, 2))
    marked = rng.binomial(moved, [[0.3], [0.1]])
    result = fc.stratified_petersen(
        marked=marked.sum(axis=2),
        recaptured=rng.binomial(marked, [0.4, 0.15]),
        unmarked=rng.binomial((moved - marked).sum(axis=1), [0.4, 0.15]),
    )
    errors = result.recovery_abundance - moved.sum(axis=1)
    assert result.recovery_se.mean(axis=0) == pytest.approx(errors.std(axis=0), rel=0.02)


@quiet
@pytest.mark.parametrize("seed", range(8))
def test_newtons_method_is_no_worse_than_the_em_algorithm(seed):
    rng = np.random.default_rng(seed)
    m, u = rng.poisson(rng.exponential(8, (3, 5))).astype(float), rng.integers(20, 400, 5)
    a = m.sum(axis=1) * 8
    b, mean = np.full(3, 10.0), m + 0.1
    for _ in range(20_000):
        shared_out = u * b[:, None] * mean / (b @ mean)
        b = shared_out.sum(axis=1) / m.sum(axis=1)
        mean = (m + shared_out) / (1 + b[:, None])
    result = fc.stratified_petersen(marked=a, recaptured=m, unmarked=u)
    assert result.release_abundance == pytest.approx(a * (1 + b), rel=1e-3)


def test_schaefer_by_its_formula_and_by_simulation():
    m, a, u = (np.array(SOCKEYE[name]) for name in ("recaptured", "marked", "unmarked"))
    cells = [
        m[i, j] * a[i] / m[i].sum() * (u[j] + m[:, j].sum()) / m[:, j].sum()
        for i in range(4)
        for j in range(4)
    ]
    assert fc.stratified_petersen(**SOCKEYE, estimator="schaefer").estimate == pytest.approx(
        sum(cells)
    )
    studies = simulate(np.array([8000, 12_000]), [0.3, 0.1], [[0.8, 0.2], [0.1, 0.9]], 0.3, 20_000)
    result = fc.stratified_petersen(**studies, estimator="schaefer")
    assert result.estimate.mean() == pytest.approx(20_000, rel=0.005)
    assert result.se.mean() == pytest.approx(result.estimate.std(), rel=0.03)


@pytest.mark.parametrize(
    "recaptured", [[[10, 20], [20, 40]], [[10, 20, 5], [20, 40, 10]], [[10, 20], [0, 0]]]
)
def test_proportional_or_empty_rows_give_no_number(recaptured):
    unmarked = [500] * len(recaptured[0])
    with pytest.warns(fc.FishcountWarning, match="singular"):
        result = fc.stratified_petersen(marked=[300, 300], recaptured=recaptured, unmarked=unmarked)
    assert np.isnan([result.estimate, result.se, *result.interval()]).all()
    assert "singular" in repr(result)


def test_nearly_proportional_rows_are_doubted():
    with pytest.warns(fc.FishcountWarning) as caught:
        fc.stratified_petersen(
            marked=[300, 900], recaptured=[[10, 20], [20, 41]], unmarked=[500, 1010]
        )
    assert any("nearly singular" in str(warning.message) for warning in caught)


def test_schaefer_names_a_stratum_that_it_leaves_out():
    recaptured = pd.DataFrame([[10, 0], [20, 0]], ["May", "June"], ["lake", "creek"])
    with pytest.warns(fc.FishcountWarning, match="recovery stratum creek has no recaptures"):
        fc.stratified_petersen(
            marked=[90, 90], recaptured=recaptured, unmarked=[50, 50], estimator="schaefer"
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"marked": [80, 695, 773, 399]}, r"sum of recaptured\[0\]=90 exceeds marked\[0\]=80"),
        ({"unmarked": [1, 2, 3]}, "a column for each of unmarked"),
        ({"recaptured": [1, 2, 3, 4]}, "a row for each entry"),
        ({"pool_releases": [1, 2]}, "pool_releases must name a group"),
        ({"marked": [0, 9], "recaptured": [[0], [1]], "unmarked": [5]}, "empty stratum"),
        (
            {"marked": pd.Series([900] * 4, list("abcd")), "recaptured": pd.DataFrame(np.eye(4))},
            "labelled differently",
        ),
    ],
)
def test_impossible_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fc.stratified_petersen(**SOCKEYE | change)


def test_darroch_names_a_stratum_that_only_the_model_fills():
    with pytest.warns(fc.FishcountWarning, match="recovery stratum 3 has no recaptures"):
        fc.stratified_petersen(
            marked=[1000, 1000], recaptured=[[100, 50, 0], [30, 120, 0]], unmarked=[1000, 1000, 15]
        )
