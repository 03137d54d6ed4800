import numpy as np
import pytest
from scipy import stats

import fishcount as fc
from fishcount.abundance._intervals import METHODS


@pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("N", "t", "n"), [(900, 60, 45), (100, 70, 60), (40, 1, 1)])
def test_against_a_plain_sum_over_scipys_probabilities(method, N, t, n):
    s = np.arange(min(t, n) + 1)
    p = stats.hypergeom.pmf(s, N, t, n)
    low, high = fc.petersen(marked=t, examined=n, recaptured=s).interval(0.9, method)
    finite = np.isfinite(high)
    result = fc.interval_coverage(abundance=N, marked=t, examined=n, level=0.9, method=method)
    assert result.coverage == pytest.approx(p[(low <= N) & (high >= N)].sum())
    assert result.too_low == pytest.approx(p[high < N].sum())
    assert result.too_high == pytest.approx(p[low > N].sum())
    assert result.unbounded == pytest.approx(p[~finite].sum())
    mean = np.average((high - low)[finite], weights=p[finite]) if finite.any() else np.inf
    assert result.expected_length == pytest.approx(mean)


def test_against_a_simulation():
    s = np.random.default_rng(1).hypergeometric(800, 19_200, 600, size=200_000)
    low, high = fc.petersen(marked=800, examined=600, recaptured=s).interval(method="poisson")
    result = fc.interval_coverage(abundance=20_000, marked=800, examined=600, method="poisson")
    assert result.coverage == pytest.approx(np.mean((low <= 20_000) & (high >= 20_000)), abs=2e-3)
    assert result.expected_length == pytest.approx(np.mean(high - low), rel=5e-3)


@pytest.mark.parametrize("method", ["exact", "poisson_shortest"])
def test_the_guarantee_holds_for_every_population(method):
    N = np.arange(80, 20_000, 7)
    assert (
        fc.interval_coverage(abundance=N, marked=50, examined=80, method=method).coverage.min()
        > 0.95
    )


def test_a_function_of_your_own():
    def within_a_fifth(t, n, s):
        return 0.8 * t * n / s, 1.2 * t * n / s

    study = {"abundance": 1000, "marked": 100, "examined": 105}
    result = fc.interval_coverage(**study, method=within_a_fifth)
    assert result.coverage == pytest.approx(
        stats.hypergeom.pmf([9, 10, 11, 12], 1000, 100, 105).sum()
    )
    with pytest.raises(ValueError, match="NaN for recaptured=0"):
        fc.interval_coverage(**study, method=lambda t, n, s: (s / s, t)).to_frame()
    with pytest.raises(ValueError, match="lower limit first"):
        fc.interval_coverage(**study, method=lambda t, n, s: (n, t)).to_frame()


def test_a_sample_larger_than_the_population_is_refused():
    with pytest.raises(ValueError, match="examined=200 exceeds abundance=100"):
        fc.interval_coverage(abundance=100, marked=50, examined=200)
