"""Across a class, the keys of the primers' and Howard's projects find the simulated truth."""

import numpy as np
import pandas as pd
import pytest

import fishcount as fc
from fishcount.coursework._sheet import sheet_of


def class_of(lesson, size):
    """A row a student, with the key's answers and the truth."""
    sheet = sheet_of(lesson)
    return pd.DataFrame(
        {name: answer.right for name, answer in sheet.answers(sheet.project_label, n).items()}
        | fc.simulate.project_truth(lesson, n)
        for n in range(1, size + 1)
    )


def test_the_key_finds_the_chance_of_death_and_whether_barbs_matter():
    key = class_of("primers/likelihood", 200)
    assert (key.my_barbless / key.barbless).mean() == pytest.approx(1, abs=0.06)
    assert 0.94 <= (key.barbless < key.my_upper_limit).mean() < 1
    barbs_matter, chosen = key.barbed > key.barbless, key.my_best_model == "three"
    assert chosen[barbs_matter].mean() > 0.8
    # AIC takes a needless parameter when chi-square on one degree of freedom passes 2.
    assert chosen[~barbs_matter].mean() == pytest.approx(0.157, abs=0.1)


def test_the_key_finds_yearly_rates_from_a_study_of_any_length():
    key = class_of("primers/mortality", 100)
    F, M = key.fishing_mortality, key.natural_mortality
    for found, true in [(key.my_z, F + M), (key.my_f, F), (key.my_m, M)]:
        assert (found / true).mean() == pytest.approx(1, abs=0.015)
        assert np.allclose(found, true, rtol=0.15)
    left = [fc.simulate.project("primers/mortality", n)["survivors"] for n in key.index + 1]
    caught = [
        fc.simulate.returns(
            released=N, fishing_mortality=f / 2, other_mortality=m, n_years=1, seed=N
        )[0]
        for N, f, m in zip(left, F, M, strict=True)
    ]
    assert key.my_next_catch.sum() == pytest.approx(sum(caught), rel=0.02)


def test_the_verdict_on_the_river_says_which_way_the_estimate_errs():
    key = class_of("cultus-lake/howard", 60)
    error = (key.my_estimate / key.abundance - 1).groupby(key.my_verdict).median()
    assert error["too low"] < -0.15 < 0.25 < error["too high"]
    assert abs(error["no sign of bias"]) < 0.05
    is_even = key.early_tagged == key.late_tagged
    assert (is_even == (key.my_verdict == "no sign of bias")).mean() > 0.9
