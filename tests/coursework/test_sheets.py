"""Every lesson's checks accept what is right, and tell each usual mistake from it."""

import math
from collections import Counter

import pytest

from fishcount.coursework._answers import Number
from fishcount.coursework._sheet import sheet_of
from fishcount.simulate._studies import STUDIES

N_STUDENTS = 20


@pytest.fixture(params=STUDIES)
def sheet(request):
    return sheet_of(request.param)


def diagnoses(answers):
    """Whether each mistake is named as itself."""
    return {
        (name, how): answer.judge(float(value)).feedback == f"That is what you get {how}."
        for name, answer in answers.items()
        if isinstance(answer, Number)
        for how, value in answer.mistakes.items()
    }


def assert_sound(answers):
    assert answers
    for name, answer in answers.items():
        if isinstance(answer, Number):
            assert math.isfinite(answer.right), name
            assert answer.judge(float(answer.right)).is_right, name
            assert answer.mistakes, f"{name} knows no mistake"
        else:
            assert answer.judge(answer.right).is_right, name
            assert answer.wrong
            assert not any(answer.judge(option).is_right for option in answer.wrong), name


def test_each_mistake_in_an_exercise_is_recognised(sheet):
    assert sheet.labels[-1] == sheet.project_label
    for label in sheet.labels[:-1]:
        assert_sound(answers := sheet.answers(label))
        assert [key for key, is_named in diagnoses(answers).items() if not is_named] == []


def test_no_two_answers_share_a_name(sheet):
    names = Counter(name for label in sheet.labels for name in sheet.answers(label))
    assert max(names.values()) == 1


def test_the_project_is_personal_and_its_mistakes_are_recognised_for_most_students(sheet):
    class_ = [sheet.answers(sheet.project_label, n, "spring") for n in range(1, N_STUDENTS + 1)]
    named = Counter()
    for answers in class_:
        assert_sound(answers)
        assert list(answers) == list(class_[0])
        named.update(diagnoses(answers))
    assert {key: n for key, n in named.items() if n < 0.7 * N_STUDENTS} == {}
    assert len({tuple(a.right for a in answers.values()) for answers in class_}) == N_STUDENTS
