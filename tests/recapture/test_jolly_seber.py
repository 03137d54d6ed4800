import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import fishcount as fc

STUDY = {"recruits": [4000, 1500, 1500, 1500, 1500], "survival": 0.65, "capture": 0.4}
TWO_AGES = STUDY | {"young_recruits": [2500] * 5, "young_survival": 0.45}
quiet = pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")


def known(values):
    return [value for value in values if value is not None]


@quiet
@pytest.mark.parametrize("name", ["capsid", "cutthroat", "krebs_vole"])
def test_r_package_fsa(reference_case, name):
    case = reference_case(f"jolly_seber_{name}")
    given, fsa = case["input"], case["expected"]["FSA"]
    summary = fc.CaptureSummary(**{key: given[key] for key in "nmRrz"})
    result = fc.jolly_seber(summary, bias_corrected=True)
    # FSA raises an abundance to the number caught, which moves it and two births on the voles.
    raised = result.estimates["abundance"] < summary.n[1:-1]
    clean = {"abundance": ~raised, "births": ~(raised[:-1] | raised[1:])}
    for ours, theirs in {"marked": "M", "abundance": "N", "survival": "phi", "births": "B"}.items():
        rows = clean.get(ours, slice(None))
        assert result.estimates[ours][rows] == pytest.approx(np.array(known(fsa[theirs]))[rows])
        errors = np.array(known(fsa[f"{theirs}_se"]))[rows]
        assert result.standard_errors[ours][rows] == pytest.approx(errors)
    sampling = fc.jolly_seber(summary, bias_corrected=True, binomial_term=False)
    assert sampling.standard_errors["survival"] == pytest.approx(known(fsa["phi_se_sampling_only"]))
    if "histories" in given:
        m_array = fc.CaptureHistories(given["histories"], given["counts"]).m_array()
        assert m_array.fillna(0).to_numpy()[:, 1:].tolist() == [
            r[1:] for r in given["m_array"][:-1]
        ]


def test_jolly_1965_capsids_through_seber_as_quoted_by_fsa():
    """The first five occasions, with all later recaptures counted on the last."""
    summary = fc.CaptureSummary(
        n=[54, 146, 169, 209, 220], m=[0, 10, 37, 56, 142], R=[54, 143, 164, 202, 0],
        r=[24, 80, 70, 71, 0], z=[0, 14, 57, 71, 0],
    )  # fmt: skip
    with pytest.warns(fc.FishcountWarning, match="above 1 for survival on occasion 2"):
        estimates = fc.jolly_seber(summary).estimates
    assert estimates["marked"] == pytest.approx([35.02, 170.54, 258], abs=0.006)
    assert estimates["survival"] == pytest.approx([0.649, 1.015, 0.867], abs=5e-4)
    assert estimates["abundance"] == pytest.approx([511.2, 779.1, 963], abs=0.2)


@quiet
def test_r_package_rcapture_away_from_its_bound(reference_case):
    case = reference_case("jolly_seber_eider_duck")
    result = fc.jolly_seber(fc.CaptureHistories(**case["input"]))
    for ours, theirs in {"survival": "phi", "capture": "p", "abundance": "N"}.items():
        assert result.estimates[ours][:2] == pytest.approx(
            known(case["expected"][theirs])[:2], rel=1e-4
        )


def test_a_survival_of_1_6_is_kept_and_explained():
    seen = fc.CaptureHistories(
        ["100", "110", "101", "111", "010", "011", "001"], [2, 4, 3, 1, 4, 1, 5]
    )
    with pytest.warns(
        fc.FishcountWarning, match="above 1 for survival on occasion 1: it is a ratio"
    ):
        assert fc.jolly_seber(seen, bias_corrected=True).estimates["survival"] == pytest.approx(
            [1.6]
        )


@pytest.mark.parametrize(
    ("histories", "message", "lost"),
    [
        (["1100", "1010", "0011", "1001"], r"occasion 2 was caught again \(r = 0", "marked"),
        (["1010", "0110", "0101", "0011"], r"occasion 2 \(m = 0", "abundance"),
        (["1110", "1100", "0101", "0011"], r"occasion 2 \(z = 0", None),
    ],
)
def test_a_count_of_zero_names_its_occasion_and_spares_the_rest(histories, message, lost):
    with pytest.warns(fc.FishcountWarning) as caught:
        estimates = fc.jolly_seber(fc.CaptureHistories(histories, [5] * 4)).estimates
    assert any(re.search(message, str(w.message)) for w in caught)
    assert np.isfinite(estimates["abundance"][1])
    assert np.isnan(estimates[lost][0]) if lost else estimates["capture"][0] == 1


@quiet
@given(
    st.lists(
        st.text("01", min_size=4, max_size=4).filter(lambda h: "1" in h), min_size=2, max_size=9
    )
)
def test_sparse_histories_give_no_stray_warning_or_infinity(histories):
    seen = fc.CaptureHistories([*histories, "1001"])
    for young in (None, seen):
        for result in (
            fc.jolly_seber(seen, young=young),
            fc.jolly_seber(seen, young=young, bias_corrected=True, binomial_term=False),
            fc.first_and_last(seen, young=young),
        ):
            assert not np.isinf(result.to_frame().estimate).any()
            assert "Hanover" in repr(result.mean_survival("hanover"))
    assert fc.capture_tests(seen)["total"].df >= 0


@pytest.fixture(scope="module")
def many():
    return fc.simulate.open_population(**STUDY, seed=1, repeats=8000)


@quiet
@pytest.mark.parametrize("estimator", [fc.jolly_seber, fc.first_and_last])
def test_estimates_errors_and_covariances_in_a_simulation(many, estimator):
    result = estimator(many.seen)
    truth = {"survival": 0.65, "capture": 0.4, "abundance": many.abundance[:, 1:-1], "births": 1500}
    for name in set(truth) & set(result.estimates):
        errors = result.estimates[name] - truth[name]
        assert np.abs(errors.mean(axis=0)).max() < 0.02 * np.mean(truth[name])
        assert result.standard_errors[name].mean(axis=0) == pytest.approx(
            errors.std(axis=0), rel=0.03
        )
    simulated = np.cov(result.estimates["survival"].T)
    assert result.survival_covariance.mean(axis=0) == pytest.approx(
        simulated, abs=0.04 * simulated.max()
    )
    plain, hanover = result.mean_survival(), result.mean_survival("hanover")
    for mean in (plain, hanover):
        assert mean.survival_se.mean() == pytest.approx(mean.survival.std(), rel=0.03)
    assert (hanover.survival_se <= plain.survival_se).all()


def test_first_and_last_survival_is_model_m1():
    seen = fc.simulate.open_population(**STUDY, seed=2).seen
    result, m1 = fc.first_and_last(seen), fc.band_recovery(seen.to_recovery_matrix())
    assert result.estimates["survival"] == pytest.approx(m1.estimates["survival"])
    assert result.survival_covariance.to_numpy() == pytest.approx(m1.covariance.to_numpy()[:3, :3])


@pytest.mark.parametrize(
    ("rows", "columns", "options", "expected"),
    [
        (["a", "b"], ["b", "c"], {}, ["a", "b", "b"]),
        (range(1, 3), [2, 3], {}, [1, 2, 2]),
        ([2001, 2002], ["2002", "2003"], {}, [2001, 2002, 2002]),
        (["a", "b"], ["a", "b"], {}, ["a", "b", "b"]),
        (None, [1, 2], {}, [1, 2, 2]),
        (["a", "b"], ["b", "c"], {"years": ["x", "y"]}, ["x", "y", "y"]),
        (["a", "b"], ["b", "c"], {"first_year": 7}, [7, 8, 8]),
    ],
)
def test_a_table_of_ranges_names_the_occasions(rows, columns, options, expected):
    last = pd.DataFrame([[14, 16], [0, 12]], rows, columns)
    result = fc.first_and_last(fc.RecoveryMatrix([60, 36], last, **options))
    assert result.to_frame().label.tolist() == expected


@quiet
def test_young_and_adult_ranges_are_matched_by_their_occasions():
    last = pd.DataFrame([[14, 16], [0, 12]], ["a", "b"], ["b", "c"])
    adults = fc.RecoveryMatrix([60, 36], last)
    same, late = (fc.RecoveryMatrix([70, 40], last, years=x) for x in (last.index, last.columns))
    assert set(fc.first_and_last(adults, young=same).to_frame().label) == {"a"}
    with pytest.raises(ValueError, match="differ in their occasions"):
        fc.first_and_last(adults, young=late)


def test_two_ages_against_a_numerical_fit_of_the_histories():
    seen = fc.simulate.open_population(**TWO_AGES, seed=3).seen

    def cost(rates):
        adult, young = np.append(rates[0:4], 0), np.append(rates[4:8], 0)
        p = np.array([1, *rates[8:], 1, 1])  # the last capture is folded into the last survivals
        total = 0
        for history, count, group in seen.to_frame().to_numpy():
            first = history.index("1")
            alive, dead = 1.0, 0.0
            for j in range(first + 1, 5):
                phi = young[j - 1] if group == "young" and j == first + 1 else adult[j - 1]
                caught = history[j] == "1"
                alive, dead = (
                    alive * phi * (p[j] if caught else 1 - p[j]),
                    (dead + alive * (1 - phi)) * (not caught),
                )
            total -= count * np.log(alive + dead)
        return total

    best = optimize.minimize(
        lambda x: cost(x) / 1e4, [0.4] * 11, bounds=[(0.05, 0.95)] * 11, tol=1e-13
    ).x
    steps = 1e-4 * np.eye(11)
    hessian = [
        [
            cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b)
            for a in steps
        ]
        for b in steps
    ]
    covariance = np.linalg.inv(np.array(hessian) / 4e-8)
    result = fc.jolly_seber(seen.group("adult"), young=seen.group("young"))
    for name, at in {
        "survival": [0, 1, 2],
        "young_survival": [4, 5, 6],
        "capture": [8, 9, 10],
    }.items():
        assert result.estimates[name] == pytest.approx(best[at], abs=1e-4)
        assert result.standard_errors[name] == pytest.approx(
            np.sqrt(np.diag(covariance)[at]), rel=2e-3
        )
    assert result.survival_covariance.to_numpy() == pytest.approx(covariance[:3, :3], abs=2e-6)


@quiet
@pytest.mark.parametrize("estimator", [fc.jolly_seber, fc.first_and_last])
def test_two_ages_in_a_simulation(estimator):
    seen, adults = fc.simulate.open_population(**TWO_AGES, seed=4, repeats=4000)
    result = estimator(seen.group("adult"), young=seen.group("young"))
    truth = {"survival": 0.65, "young_survival": 0.45, "abundance": adults[:, 1:-1]}
    for name in set(truth) & set(result.estimates):
        errors = result.estimates[name] - truth[name]
        assert np.abs(errors.mean(axis=0)).max() < 0.01 * np.mean(truth[name])
        assert result.standard_errors[name].mean(axis=0) == pytest.approx(
            errors.std(axis=0), rel=0.04
        )


def test_the_tests_of_fit_keep_their_level_and_find_transients():
    studies = [fc.simulate.open_population(**STUDY, seed=seed).seen for seed in range(150)]
    tests = [fc.capture_tests(seen) for seen in studies]
    assert [test.df for test in tests[0]] == [3, 3, 2, 1, 9]
    for name in ["3.SR", "3.Sm", "2.CT", "2.CL", "total"]:
        assert stats.kstest([test[name].p_value for test in tests], "uniform").pvalue > 0.01
    rows = studies[0].to_frame()
    passing = fc.CaptureHistories([*rows.history, "01000", "00100"], [*rows["count"], 500, 500])
    assert fc.capture_tests(passing)["3.SR"].p_value < 1e-6
    assert fc.capture_tests(passing)["2.CT"].statistic == tests[0]["2.CT"].statistic


def test_brownie_pollock_table_2_last_row():
    loss = fc.efficiency_loss(survival=0.5, capture=0.9, n_occasions=10).average()
    assert loss[["survival", "capture", "abundance"]].round(1).tolist() == [53.7, 82.7, 80.7]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capture": 1}, "between 0 and 1"),
        ({"n_occasions": 2}, "too small"),
        ({"survival": [0.5]}, "or 4"),
    ],
)
def test_an_impossible_design_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fc.efficiency_loss(**{"survival": 0.5, "capture": 0.3, "n_occasions": 5} | change)
