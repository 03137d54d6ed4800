import numpy as np
import pytest
from scipy import optimize, stats

import fishcount as fc


@pytest.mark.parametrize(("assurance", "level"), [(0.5, 0.95), (0.9, 0.95), (0.8, 0.8)])
def test_the_product_is_the_smallest_that_keeps_the_promise(assurance, level):
    N, length, s = 1e6, 6e5, np.arange(1, 300)
    low, high = fc.petersen(marked=10**6, examined=10**6, recaptured=s).interval(
        level, "poisson_shortest"
    )

    def chance_of_success(product):
        return stats.poisson.pmf(s, product / N) @ (product * (high - low) / 1e12 <= length)

    plan = fc.petersen_design(abundance=N, length=length, level=level, assurance=assurance)
    assert chance_of_success(plan.product) == pytest.approx(assurance)
    smaller = plan.product * np.linspace(0.05, 0.9999, 500)
    assert max(map(chance_of_success, smaller)) < assurance
    assert plan.marked * plan.examined == pytest.approx(plan.product)


def test_chapman_equal_split_of_47_million():
    split = fc.cheapest_split(product=47e6)
    assert split.marked == split.examined == pytest.approx(6850, abs=25)


def test_the_split_is_the_numerical_minimum():
    best = optimize.minimize_scalar(lambda t: 7 * t + 2 * 5e6 / t, bounds=(1, 1e5))
    split = fc.cheapest_split(product=5e6, marking_cost=7, examining_cost=2)
    assert (split.marked, split.cost) == pytest.approx((best.x, best.fun))


@pytest.mark.parametrize(("length", "message"), [(300, "larger than it need"), (20, "cannot be")])
def test_a_plan_beyond_the_poisson_range_is_doubted(length, message):
    with pytest.warns(fc.FishcountWarning, match=message):
        fc.petersen_design(abundance=1000, length=length)


@pytest.mark.parametrize(
    "change", [{"length": 0}, {"length": 0.2}, {"assurance": 1}, {"marking_cost": -1}]
)
def test_impossible_plans_are_refused(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        fc.petersen_design(**{"abundance": 1e6, "length": 6e5} | change)
