"""Across a class, the keys of the projects on catches are near the simulations' truth."""

import pandas as pd
import pytest

import fishcount as fc
from fishcount.coursework._sheet import sheet_of


def class_of(lesson, n_students):
    """The key's answers and the true stock of each year, with a row for each student."""
    sheet, students = sheet_of(lesson), range(1, n_students + 1)
    keys = [sheet.answers(sheet.project_label, student) for student in students]
    key = pd.DataFrame([{name: answer.right for name, answer in k.items()} for k in keys])
    truth = [fc.simulate.project_truth(lesson, student)["abundance"] for student in students]
    return key, pd.DataFrame(truth)


def test_cohort_analysis_finds_the_past_and_brackets_the_present():
    key, truth = class_of("cohorts/stock", 25)
    assert (key.my_past / truth[5]).between(0.94, 1.06).all()
    assert (key.my_present / truth[15]).mean() == pytest.approx(1, abs=0.12)
    assert truth[15].between(key.my_fewest, key.my_most).all()


def test_the_two_efforts_agree_on_the_past_and_bracket_the_present():
    key, truth = class_of("cohorts/separable", 25)
    assert (key.my_past_light / truth[5]).mean() == pytest.approx(1, abs=0.08)
    assert (key.my_past_light / key.my_past_heavy).median() == pytest.approx(1, abs=0.03)
    assert truth[20].between(key.my_present_heavy, key.my_present_light).mean() >= 0.85


def test_converting_the_new_ships_index_removes_the_bias():
    key, truth = class_of("cohorts/tuning", 60)
    assert (key.my_stock / truth[16]).mean() == pytest.approx(1, abs=0.07)
    assert (key.my_unconverted / truth[16]).mean() > 1.4
    assert (key.my_lower < truth[16]).mean() >= 0.85
    assert key.my_rho.mean() == pytest.approx(0, abs=0.06)
