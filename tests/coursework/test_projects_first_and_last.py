"""Across a class, the keys to the projects on open populations find the simulated truth."""

import numpy as np
import pandas as pd
import pytest

import fishcount as fc
from fishcount.coursework._sheet import sheet_of


def keys_and_truths(lesson, n_students):
    sheet, students = sheet_of(f"first-and-last/{lesson}"), range(1, n_students + 1)
    answers = [sheet.answers(sheet.project_label, n, "spring") for n in students]
    keys = [{name: answer.right for name, answer in one.items()} for one in answers]
    truths = [fc.simulate.project_truth(sheet.lesson, n, course="spring") for n in students]
    return pd.DataFrame(keys), pd.DataFrame(truths)


def test_the_pond_gives_its_abundance_and_survival():
    key, truth = keys_and_truths("captures", 60)
    abundance = np.stack(truth.abundance)
    assert np.mean(key.my_by_hand / abundance[:, 2]) == pytest.approx(1, abs=0.05)
    assert np.mean(key.my_abundance / abundance[:, 4]) == pytest.approx(1, abs=0.05)
    assert np.mean(key.my_survival - truth.survival) == pytest.approx(0, abs=0.02)
    assert np.mean(key.my_survival_high > truth.survival) > 0.9


def test_c_hat_measures_the_schools_and_keeps_survival_constant():
    key, truth = keys_and_truths("cjs", 30)
    assert np.mean(key.my_c_hat / truth.overdispersion) == pytest.approx(1, abs=0.2)
    assert np.mean(key.my_survival - truth.survival) == pytest.approx(0, abs=0.01)
    assert np.mean(key.my_survival_low < truth.survival) >= 0.9
    assert np.mean(key.my_best_survival == "constant") > 0.7


def test_only_length_on_both_rates_finds_its_effect_on_the_perch():
    key, truth = keys_and_truths("covariates", 30)
    assert np.mean(np.log(key.my_odds_ratio / truth.odds_ratio)) == pytest.approx(0, abs=0.06)
    assert np.mean(key.my_small_survival - truth.small_survival) == pytest.approx(0, abs=0.03)
    assert np.mean((key.my_length_matters == "yes") == (truth.odds_ratio > 1)) > 0.85
    assert (key.my_first_slope > np.log(truth.odds_ratio) / 5).all()


def test_the_gap_in_the_rocks_misleads_only_the_face_value():
    key, truth = keys_and_truths("molluscs", 60)
    scores = (key.my_extinction - truth.extinction) / key.my_extinction_se
    assert abs(scores.mean()) < 0.4
    assert scores.std() == pytest.approx(1, abs=0.3)
    assert np.mean(key.my_encounter - truth.encounter) == pytest.approx(0, abs=0.015)
    assert (key.my_face_value > truth.extinction).all()
