import numpy as np
import pytest

import fishcount as fc

STUDY = {"released": [1000, 500], "survival": [0.5, 0.6], "recovery": [0.1, 0.2, 0.3], "n_years": 3}


def test_mean_returns_follow_robson_youngs_table_3_with_loss_and_deaths():
    tags = fc.simulate.recoveries(
        **STUDY,
        first_year_survival=0.4,
        first_year_recovery=[0.05, 0.07],
        tagging_mortality=0.1,
        tag_loss=0.2,
        seed=1,
        repeats=20_000,
    )
    expected = [
        [900 * 0.05, 900 * 0.4 * 0.8 * 0.2, 900 * 0.4 * 0.8 * 0.6 * 0.8 * 0.3],
        [0, 450 * 0.07, 450 * 0.4 * 0.8 * 0.3],
    ]
    assert tags.recovered.mean(axis=0) == pytest.approx(np.array(expected), rel=0.01)


def test_a_seed_fixes_the_study():
    one, same, other = (fc.simulate.recoveries(**STUDY, seed=seed).recovered for seed in (1, 1, 2))
    assert np.array_equal(one, same)
    assert not np.array_equal(one, other)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"survival": 0.95}, "is above 1"),
        ({"recovery": [0.1, 0.2]}, "one rate, or 3"),
        ({"tag_loss": -0.1}, "between 0 and 1"),
        ({"n_years": 1}, "n_years=1 is too small"),
    ],
)
def test_impossible_rates_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fc.simulate.recoveries(**STUDY | change, seed=1)
