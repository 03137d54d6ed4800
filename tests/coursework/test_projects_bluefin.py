"""Across a class, the key to each bluefin project finds the truth behind the simulation."""

import pandas as pd
import pytest

import fishcount as fc
from fishcount.coursework._sheet import sheet_of

STUDENTS = range(1, 41)


def keys_and_truths(lesson):
    sheet = sheet_of(lesson)
    keys = [sheet.answers(sheet.project_label, student) for student in STUDENTS]
    return (
        pd.DataFrame([{name: answer.right for name, answer in key.items()} for key in keys]),
        pd.DataFrame([fc.simulate.project_truth(lesson, student) for student in STUDENTS]),
    )


def assert_near(estimates, truths, *, bias, scatter):
    errors = estimates / truths - 1
    assert errors.mean() == pytest.approx(0, abs=bias)
    assert errors.std() < scatter


def test_only_the_catch_curve_per_boat_day_finds_the_mortality():
    key, truth = keys_and_truths("bluefin/mortality")
    assert_near(key.my_curve_z, truth.mortality, bias=0.05, scatter=0.13)
    assert (key.my_robson_z > truth.mortality + 0.1).all()
    assert (key.my_chi_square > 3.84).all()


def test_the_split_finds_both_rates():
    key, truth = keys_and_truths("bluefin/exploitation")
    assert_near(key.my_survival, truth.survival, bias=0.03, scatter=0.08)
    assert_near(key.my_fishing, truth.fishing_mortality, bias=0.04, scatter=0.1)
    assert_near(key.my_other, truth.other_mortality, bias=0.04, scatter=0.1)
    assert_near(key.my_fishing_corrected * 2 / 3, truth.fishing_mortality, bias=0.04, scatter=0.1)


def test_weights_find_the_drift_that_the_boats_hide():
    key, truth = keys_and_truths("bluefin/movement")
    assert_near(key.my_bearing, truth.bearing, bias=0.01, scatter=0.02)
    assert_near(key.my_speed, truth.speed, bias=0.03, scatter=0.07)
    assert_near(key.my_diffusion, truth.diffusion, bias=0.04, scatter=0.09)
    assert (key.my_plain_bearing - truth.bearing).mean() > 20


def test_allowing_for_errors_of_measurement_finds_the_curve():
    key, truth = keys_and_truths("bluefin/growth")
    assert_near(key.my_error, truth.measurement_sd, bias=0.04, scatter=0.09)
    assert_near(key.my_limit, truth.asymptotic_length, bias=0.035, scatter=0.08)
    assert_near(key.my_k, truth.growth_rate, bias=0.06, scatter=0.13)
    assert (key.my_plain_limit / truth.asymptotic_length).mean() < 0.94
