"""Across a class, the key of each trout project lands on the truth of its simulation."""

import numpy as np
import pytest

import fishcount as fc
from fishcount.coursework._sheet import sheet_of


def key_and_truth(lesson, n_students):
    """Each as a dictionary of arrays, with a row for each student."""
    sheet, students = sheet_of(lesson), range(1, n_students + 1)
    answers = [sheet.answers(sheet.project_label, student) for student in students]
    truths = [fc.simulate.project_truth(lesson, student) for student in students]
    return (
        {name: np.array([one[name].right for one in answers]) for name in answers[0]},
        {name: np.array([one[name] for one in truths]) for name in truths[0]},
    )


def test_the_logbook_gives_the_survival_of_fish_once_it_is_corrected():
    key, truth = key_and_truth("trout/survival", 60)
    S, f = truth["survival"][:, 1], truth["recovery"][:, 1]
    assert np.mean(key["my_fish_survival"] / S) == pytest.approx(1, abs=0.04)
    assert np.mean(key["my_tag_survival"] / S) < 0.93
    assert np.mean(key["my_recovery"] / f) == pytest.approx(1, abs=0.03)
    se = key["my_se"] * key["my_fish_survival"] / key["my_tag_survival"]
    assert np.std((key["my_fish_survival"] - S) / se) == pytest.approx(1, abs=0.25)


def test_the_stream_usually_gives_up_its_model_and_its_survival():
    key, truth = key_and_truth("trout/models", 30)
    S = truth["survival"][:, 0]
    assert np.mean(key["my_model"] == truth["model"]) > 0.7
    assert np.mean(key["my_first_survival"] / S) == pytest.approx(1, abs=0.06)
    assert np.mean(key["my_profile_high"] > S) >= 0.9
    assert np.mean(key["my_c_hat"]) == pytest.approx(1, abs=0.25)


def test_the_fishery_gives_the_rates_of_fish_that_have_mixed():
    key, truth = key_and_truth("trout/fishing", 30)
    for answer, name in [
        ("my_reporting", "reporting_rate"),
        ("my_fishing", "fishing_mortality"),
        ("my_natural", "natural_mortality"),
    ]:
        assert np.mean(key[answer] / truth[name]) == pytest.approx(1, abs=0.05), name
