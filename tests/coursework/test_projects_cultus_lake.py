"""Across a class, the keys of the projects on closed populations find the simulated truth."""

import numpy as np
import pandas as pd
import pytest

import fishcount as fc
from fishcount.coursework._sheet import sheet_of

STUDENTS = range(1, 61)


def key_and_truth(page):
    """Two tables, with a row for each student."""
    sheet = sheet_of(f"cultus-lake/{page}")
    answers = [sheet.answers(sheet.project_label, student) for student in STUDENTS]
    key = [{name: answer.right for name, answer in row.items()} for row in answers]
    truth = [fc.simulate.project_truth(sheet.lesson, student) for student in STUDENTS]
    return pd.DataFrame(key), pd.DataFrame(truth)


def bias(estimates, truth):
    return np.mean(estimates / truth) - 1


def test_the_correction_for_lost_tags_removes_the_bias_of_petersens_estimate():
    key, truth = key_and_truth("petersen")
    assert bias(key.my_uncorrected, truth.abundance) > 0.1
    assert bias(key.my_corrected, truth.abundance) == pytest.approx(0, abs=0.04)
    assert bias(key.my_retention, truth.retention) == pytest.approx(0, abs=0.025)


def test_the_sexes_apart_find_the_run_that_pooling_underestimates():
    key, truth = key_and_truth("stratified")
    assert bias(key.my_pooled, truth.abundance) < -0.1
    assert set(key.my_pooling_bias) == {"too low"}
    assert bias(key.my_run, truth.abundance) == pytest.approx(0, abs=0.04)
    assert np.mean(key.my_run_low < truth.abundance) > 0.9


def test_aic_finds_the_behaviour_that_misleads_schnabels_estimate():
    key, truth = key_and_truth("repeated")
    is_shy = truth.recapture < truth.capture
    assert (is_shy == (key.my_marked_fish == "avoid the traps")).all()
    assert bias(key.my_schnabel[is_shy], truth.abundance[is_shy]) > 0.2
    assert bias(key.my_schnabel[~is_shy], truth.abundance[~is_shy]) < -0.1
    assert np.mean(key.my_model == "Mb") > 0.9
    assert bias(key.my_abundance, truth.abundance) == pytest.approx(0, abs=0.025)


def test_the_full_passes_find_the_trout_of_both_sizes():
    key, truth = key_and_truth("removal")
    assert bias(key.my_small, truth.small) == pytest.approx(0, abs=0.04)
    assert bias(key.my_total, truth.abundance) == pytest.approx(0, abs=0.03)
    assert np.mean(key.my_small_high > truth.small) > 0.9
