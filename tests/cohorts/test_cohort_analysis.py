import numpy as np
import pandas as pd
import pytest

import fishcount as fc


@pytest.mark.parametrize("method", ["pope", "vpa"])
def test_tropfishr_whiting(reference_case, method):
    case = reference_case("whiting_1974_cohort")
    given, expected = case["input"], case["expected"][method]
    fit = fc.cohort_analysis(
        given["catch"],
        natural_mortality=given["M"],
        terminal_fishing_mortality=given["terminal_F"],
        method=method,
        terminal_method="vpa",
    )
    np.testing.assert_allclose(fit.abundance.iloc[0], expected["N"], rtol=expected["rtol"])
    np.testing.assert_allclose(fit.by_year().fishing_mortality, expected["F"], expected["rtol"])


def test_frasyr_plus_group(reference_case):
    case = reference_case("frasyr_pma_pope")
    given = case["input"]
    fit = fc.cohort_analysis(
        pd.DataFrame(given["catch"], given["ages"], given["years"]).T,
        natural_mortality=given["M"],
        terminal_fishing_mortality=given["terminal_year_F"],
    )
    np.testing.assert_allclose(fit.abundance.T, case["expected"]["N"], rtol=1e-8)
    np.testing.assert_allclose(fit.fishing_mortality.T, case["expected"]["F"], rtol=1e-8)


def test_pope_returns_a_pulse_fishery():
    truth = fc.simulate.stock(effort=[1, 2, 1.5, 0.5, 1], selectivity=[0.1, 2, 3, 3], seed=1)
    last_F = -np.log1p(-truth.fraction_caught.iloc[-1])
    fit = fc.cohort_analysis(
        truth.catch, natural_mortality=0.2, terminal_fishing_mortality=last_F, plus_group=False
    )
    np.testing.assert_allclose(fit.abundance, truth.abundance)


def test_vpa_returns_a_continuous_fishery_with_a_plus_group():
    F, M = np.outer([0.3, 2.5, 0.8, 0.5], [0, 0.6, 1, 1]), np.array([0.8, 0.4, 0.2, 0.3])
    F[-1, 0] = 0.1
    N = np.full(F.shape, 1000.0)
    for year in range(3):
        left = N[year] * np.exp(-F[year] - M)
        N[year + 1, 1:] = left[0], left[1], left[2] + left[3]
    catch = N * F / (F + M) * (1 - np.exp(-F - M))
    fit = fc.cohort_analysis(
        catch, natural_mortality=M, terminal_fishing_mortality=F[-1], method="vpa", plus_group=True
    )
    np.testing.assert_allclose(fit.abundance, N)
    np.testing.assert_allclose(fit.fishing_mortality, F, atol=1e-12)


@pytest.mark.parametrize(
    ("catch", "F", "message"),
    [
        ([5, None, 2], 0.5, "age 1 is missing"),
        ([5, 3, 0], 0.5, "nothing to start from"),
        ([5, 3, 1], 0, "is 0"),
        ([5], 0.5, "at least two"),
    ],
)
def test_bad_input(catch, F, message):
    with pytest.raises(ValueError, match=message):
        fc.cohort_analysis(catch, natural_mortality=0.2, terminal_fishing_mortality=F)
