import io

import pandas as pd
import pytest

import fishcount as fc
from fishcount._book.cli import main
from fishcount.simulate._studies import STUDIES

CANVAS = """Student,ID,SIS User ID,Quiz (12)
,,,Manual Posting
    Points Possible,,,10.00
"Lee, Ann",551,S01,3
"Wu, Li",552,S02,4
"Student, Test",999,,
"""
BRIGHTSPACE = "OrgDefinedId,Last Name,End-of-Line Indicator\n#S01,Lee,#\n#S02,Wu,#\n"


@pytest.fixture
def key(tmp_path, capsys):
    """The printed table, or the message of a refusal."""

    def printed(lesson, students, *options):
        (tmp_path / "class.csv").write_text(students, "utf-8")
        status = main(["key", lesson, "--students", str(tmp_path / "class.csv"), *options])
        out, err = capsys.readouterr()
        return err if status else pd.read_csv(io.StringIO(out), dtype={"student": str})

    return printed


def test_the_key_has_each_students_own_analysis_and_truth(key):
    table = key("petersen", "20451\n00072\n", "--course", "spring")
    assert list(table.student) == ["20451", "00072"]
    for row in table.itertuples():
        study = ("cultus-lake/petersen", row.student)
        data = fc.simulate.project(*study, course="spring")
        t, n, s = data["marked"], data["examined"], data["recaptured"]
        assert row.my_uncorrected == pytest.approx((t + 1) * (n + 1) / (s + 1) - 1)
        assert row.true_abundance == fc.simulate.project_truth(*study, course="spring")["abundance"]


@pytest.mark.parametrize("lesson", STUDIES)
def test_every_lesson_has_a_key(key, lesson):
    table = key(lesson.replace("/", "-") + ".ipynb", "1\n2\n")
    assert table.filter(regex="^my_").notna().all().sum() >= 2
    assert table.filter(regex="^true_").shape[1] >= 1


def test_a_released_chapter_names_the_lesson_with_its_project(key):
    table = key("trout", "7\n")
    pd.testing.assert_frame_equal(table, key("trout/models", "7\n"))
    assert table.true_model[0] == fc.simulate.project_truth("trout", 7)["model"]


@pytest.mark.parametrize(
    ("students", "options"),
    [
        ("S01\nS02", []),
        ("\ufeffstudent\r\nS01\r\n\r\n S02 \r\n", []),
        ("Student;Student number;Quiz 1\nA;S01;3\nB;S02;4\n", []),
        ("Login,ID\nS01,5\nS02,6\n", ["--column", "login"]),
        (CANVAS, ["--column", "SIS User ID"]),
        (BRIGHTSPACE, ["--column", "OrgDefinedId"]),
    ],
)
def test_a_class_list_may_be_bare_or_a_table(key, students, options):
    assert list(key("petersen", students, *options).student) == ["S01", "S02"]


@pytest.mark.parametrize(
    ("lesson", "students", "message"),
    [
        ("mortality", "1\n", "primers/mortality, bluefin/mortality"),
        ("petersen", "12\n012\n", "12 and 012 are one student"),
        ("petersen", "ID,SIS User ID\n1,2\n3,4\n", "--column"),
        ("petersen", "ann\nbob\n", "head it 'student'"),
        ("petersen", "student\n2.04511E+11\n", "rewritten by a spreadsheet"),
        ("petersen", "student,name\n1,A\n,B\n", "row 3"),
        ("petersen", "", "empty"),
        ("petersen", "No,Name,Login\n1,A,a71\n2,B,b72\n", "--column"),
        ("petersen", "Login,Phone number\na71,5551234\nb72,5551235\n", "--column"),
        ("petersen", "Student ID,Name,Group no\n,A,4\n20452,B,2\n", "--column"),
    ],
)
def test_a_doubtful_request_is_refused(key, lesson, students, message):
    assert message in key(lesson, students)


def test_each_row_that_is_left_out_is_named(tmp_path, capsys):
    (tmp_path / "class.csv").write_text("student,name\n20451,A\n20452,B\n\n20453 Late Comer\n")
    assert main(["key", "petersen", "--students", str(tmp_path / "class.csv")]) == 0
    assert capsys.readouterr().err.splitlines() == [
        "Read 2 students from column 'student'.",
        "Left out row 5, as a footnote.",
    ]
