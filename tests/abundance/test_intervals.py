from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import fishcount as fc
from fishcount.abundance._intervals import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")


def interval(t, n, s, method="exact", level=0.95):
    return fc.petersen(marked=t, examined=n, recaptured=s).interval(level, method)


@st.composite
def studies(draw, largest=60):
    t, n = draw(st.integers(1, largest)), draw(st.integers(1, largest))
    return t, n, draw(st.integers(0, min(t, n)))


def assert_limits_are_last_accepted(t, n, s, level):
    """In whole-number arithmetic, with no rounding at all."""

    def accepted(N):
        if t + n - s > N:
            return False
        ways = [comb(t, x) * comb(N - t, n - x) for x in range(s + 1)]
        tail = (1 - Fraction(str(level))) / 2 * comb(N, n)
        return sum(ways) >= tail and comb(N, n) - sum(ways[:-1]) >= tail

    low, high = interval(t, n, s, level=level)
    assert accepted(int(low))
    assert not accepted(int(low) - 1)
    if s:
        assert accepted(int(high))
        assert not accepted(int(high) + 1)
    else:
        assert high == np.inf


@given(studies(), st.sampled_from([0.01, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999999]))
def test_each_exact_limit_is_the_last_accepted(study, level):
    assert_limits_are_last_accepted(*study, level)


@pytest.mark.parametrize(
    "study",
    [(1, 1, 1), (3, 1, 1), (1, 39, 0), (4416, 1500, 490), (10**7, 400, 4), (5 * 10**8, 600, 300)],
)
def test_exact_limits_at_ties_and_in_populations_of_a_billion(study):
    assert_limits_are_last_accepted(*study, 0.95)


def test_exact_limits_with_huge_samples_approach_the_normal():
    study = 10**8, 10**8, 10**7
    assert interval(*study) == pytest.approx(interval(*study, "normal_hypergeometric"), rel=1e-7)


def test_known_pitfalls_of_level_and_of_limits_off_by_one():
    assert np.round(interval(500, 149, 7, "poisson", 0.9)).tolist() == [5666, 22677]
    assert np.round(interval(500, 149, 7, "poisson")).tolist() == [5165, 26471]
    assert interval(500, 149, 7) == (5334, 26102)


@pytest.mark.parametrize("level", [0.8, 0.95, 0.999])
class TestAgainstTheirDefinitions:
    t, n, s = 900, 400, 23

    def limits(self, method, level):
        return np.array(interval(self.t, self.n, self.s, method, level))

    def test_poisson_tails(self, level):
        most, least = self.n * self.t / self.limits("poisson", level)
        tails = stats.poisson.cdf(self.s, most), stats.poisson.sf(self.s - 1, least)
        assert tails == pytest.approx([(1 - level) / 2] * 2)

    @pytest.mark.parametrize(
        ("ours", "theirs"), [("clopper_pearson", "exact"), ("normal_binomial", "wilson")]
    )
    def test_scipys_binomial_intervals(self, level, ours, theirs):
        share = stats.binomtest(self.s, self.n).proportion_ci(level, theirs)
        assert self.limits(ours, level) == pytest.approx([self.t / share.high, self.t / share.low])

    def test_chapman_equation_45(self, level):
        m = self.n * self.t / self.limits("normal_poisson", level)
        assert (self.s - m) / np.sqrt(m) == pytest.approx(stats.norm.interval(level))

    def test_chapman_equations_40_and_42(self, level):
        m, k = self.n * self.t / self.limits("wilson_hilferty", level), self.s + np.array([1, 0])
        deviates = ((m / k) ** (1 / 3) + 1 / (9 * k) - 1) * np.sqrt(9 * k)
        assert -deviates == pytest.approx(stats.norm.interval(level))

    def test_chapman_equation_49(self, level):
        N = self.limits("normal_hypergeometric", level)
        law = stats.hypergeom(np.round(N), self.t, self.n)
        deviates = (self.s - law.mean()) / law.std()
        assert deviates == pytest.approx(stats.norm.interval(level), rel=1e-3)

    @pytest.mark.parametrize("method", ["poisson", "normal_binomial"])
    def test_shortest_is_the_numerical_minimum(self, level, method):
        def limits(c1):
            c2 = 1 - level - c1
            return self.limits(method, 1 - 2 * c2)[0], self.limits(method, 1 - 2 * c1)[1]

        best = optimize.minimize_scalar(
            lambda c1: np.diff(limits(c1))[0], bounds=(0, 1 - level), options={"xatol": 1e-12}
        )
        assert self.limits(f"{method}_shortest", level) == pytest.approx(limits(best.x), rel=1e-6)


def test_chapman_table_2_deviates_give_the_shortest_forms_of_43_44_and_46():
    s, a, b = 50, 1.802, 2.192
    for method in ("wilson_hilferty", "normal_poisson"):
        low = interval(900, 900, s, method, 1 - 2 * stats.norm.sf(b)).low
        high = interval(900, 900, s, method, 1 - 2 * stats.norm.sf(a)).high
        assert interval(900, 900, s, f"{method}_shortest") == pytest.approx((low, high), rel=3e-4)


def test_pearson_is_the_posterior_standard_deviation_under_a_flat_prior():
    t, n, s = 60, 80, 12
    N = np.arange(t + n - s, 50_000)
    posterior = np.exp(stats.hypergeom.logpmf(s, N, t, n))
    spread = np.sqrt(np.cov(N, aweights=posterior, ddof=0))
    assert interval(t, n, s, "pearson") == pytest.approx(stats.norm.interval(0.95, 400, spread))


@pytest.mark.parametrize(
    ("n", "s", "method"),
    [
        (500, 50, "poisson_shortest"),
        (500, 51, "clopper_pearson"),
        (501, 50, "normal_binomial"),
        (1000, 75, "poisson_shortest"),
        (1000, 76, "normal_binomial"),
        (1001, 100, "poisson_shortest"),
        (1001, 101, "normal_binomial"),
        (4000, 200, "poisson_shortest"),
        (4999, 300, "normal_binomial"),
        (5000, 300, "normal_hypergeometric"),
    ],
)
def test_chapman_rule_at_its_boundaries(n, s, method):
    assert fc.chapman_rule(examined=n, recaptured=s) == method
    assert interval(2000, n, s, "chapman_rule") == interval(2000, n, s, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [0.05, 0.6, 0.95, 0.999999])
def test_every_method_copes_with_every_small_study(method, level):
    t, n, s = np.array(
        [(t, n, s) for t in (1, 2, 9, 300) for n in (1, 2, 9, 40) for s in range(min(t, n) + 1)]
    ).T
    low, high = interval(t, n, s, method, level)
    assert np.all(low <= high)
    for i in (0, 5, 40, -1):
        assert interval(t[i], n[i], s[i], method, level) == pytest.approx((low[i], high[i]))


@pytest.mark.parametrize("method", METHODS)
def test_a_higher_level_widens_every_interval(method):
    narrow, wide = (interval(300, 200, 25, method, level) for level in (0.9, 0.99))
    assert wide.low < narrow.low < 2400 < narrow.high < wide.high


def test_doubtful_limits_are_kept_and_explained():
    with pytest.warns(fc.FishcountWarning, match="below the number of animals seen"):
        assert interval(100, 500, 5, "pearson").low < 0
    with pytest.warns(fc.FishcountWarning, match="no upper limit"):
        assert interval(100, 500, 1, "wilson_hilferty", 0.999).high == np.inf


@pytest.mark.parametrize("level", [0, 1, 95, np.nan, "0.95", [0.9, 0.95]])
def test_a_bad_level_is_refused(level):
    with pytest.raises(ValueError, match="level"):
        interval(100, 500, 5, level=level)


@pytest.mark.parametrize("s", [998, 999, 1000, 1001])
def test_clopper_pearson_nears_poisson_in_a_huge_sample(s):
    huge = 10**7, 2 * 10**8, s
    assert interval(*huge, "clopper_pearson") == pytest.approx(interval(*huge, "poisson"), rel=1e-5)


@pytest.mark.parametrize("method", ["normal_binomial", "normal_binomial_shortest"])
def test_a_sample_that_is_all_marked_has_the_marks_as_its_lower_limit(method):
    size = np.arange(1, 41)
    study = fc.petersen(marked=1_000, examined=size, recaptured=size)
    assert (study.interval(method=method).low == 1_000).all()
