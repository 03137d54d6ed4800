"""Today's library against the record that describe.py made of each release."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import fishcount as fc

HERE = Path(__file__).parent
TODAY = runpy.run_path(str(HERE / "describe.py"))


@pytest.fixture(params=["0.1.0"])
def release(request):
    return json.loads((HERE / f"{request.param}.json").read_text("utf-8"))


def name_of(argument):
    return argument.lstrip("*").partition("=")[0]


def breaks(then, now):
    """How a call that suited the arguments `then` could fail, or change, with those `now`."""
    by_name = {name_of(argument): argument for argument in now}
    for position, old in enumerate(then):
        new = by_name.pop(name_of(old), None)
        if new is None:
            yield f"{old} is gone"
        elif old.partition("=")[2] not in ("", new.partition("=")[2]):
            yield f"{old} has another default"
        elif old[0] != "*" and (new[0] == "*" or now.index(new) != position):
            yield f"{old} has moved"
    yield from (f"{new} is new and required" for new in by_name.values() if "=" not in new)


@pytest.mark.parametrize(
    "now", [["a"], ["a", "b=2"], ["a", "b"], ["b=1", "a"], ["a", "*b=1"], ["a", "b=1", "*c"]]
)
def test_each_kind_of_break_is_noticed(now):
    assert list(breaks(["a", "b=1"], now))
    assert not list(breaks(["a", "b=1"], ["a=0", "b=1", "*c=2"]))


def test_every_released_name_and_argument_is_still_there(release):
    today = TODAY["names"]()
    assert sorted(set(release["names"]) - set(today)) == []
    found = [
        f"{name}: {problem}"
        for name, then in release["names"].items()
        if then is not None and not name.endswith(".interval")  # its forms are called below
        for problem in breaks(then, today[name])
    ]
    assert found == []


def test_the_released_forms_of_interval_give_their_released_limits():
    run = fc.petersen(marked=500, examined=149, recaptured=7)
    assert run.interval() == run.interval(0.95, "exact") == (5334, 26102)
    for limits in (
        run.interval(0.9, "poisson"),
        run.interval(0.9, method="poisson"),
        run.interval(level=0.9, method="poisson"),
    ):
        assert [round(limit) for limit in limits] == [5666, 22677]
    fit = fc.band_recovery(fc.RecoveryMatrix([1048, 844], [[72, 44], [74]]))
    for limits in (
        fit.interval("survival", 0.95, "profile"),
        fit.interval(parameter="survival", level=0.95, method="profile"),
        fit.interval(method="profile"),
    ):
        assert [limit.round(2).item() for limit in limits] == [0.33, 0.68]


def test_every_released_command_and_option_is_still_there(release):
    today = TODAY["commands"]()
    for command, options in release["commands"].items():
        assert set(options) <= set(today[command])


@pytest.mark.parametrize("command", ["book", "test", "setup"])
def test_run_py_keeps_its_commands(command):
    script = runpy.run_path(str(HERE.parents[1] / "run.py"))["main"]
    script.__globals__.update(set_up=lambda: None, call=lambda *arguments: 0)
    assert (script([command]), script([command + "s"])) == (0, 2)


def test_the_library_runs_as_a_module():
    command = [sys.executable, "-m", "fishcount", "--version"]
    assert subprocess.check_output(command, text=True).strip() == fc.__version__


def test_each_student_keeps_the_same_project(release):
    today = TODAY["projects"]()
    for name, values in release["projects"].items():
        wanted = [
            x if isinstance(x, str) else pytest.approx(x, rel=1e-12, nan_ok=True) for x in values
        ]
        assert today[name] == wanted, name


def test_the_next_record_holds_the_coursework_and_every_exercise_keeps_its_answers(release):
    today = json.loads(json.dumps({p: TODAY[p]() for p in ("names", "projects", "sheets")}))
    assert "fishcount.coursework.Worksheet.record" in today["names"]
    assert "large_females" in today["sheets"]["cultus-lake/petersen petersen-check"]
    for lesson in {exercise.split()[0] for exercise in today["sheets"]}:
        assert any(name.startswith(f"project({lesson},") for name in today["projects"])
    for exercise, answers in release.get("sheets", {}).items():  # 0.1.0 had no checks
        assert today["sheets"][exercise] == answers


def test_a_handout_saved_with_the_first_format_of_record_is_still_marked(tmp_path):
    line = (
        'Counting Fish answers: {"format": 1, "lesson": "cultus-lake/petersen", '
        '"student": "20451", "course": "", "answers": {"large_females": 4884}}'
    )
    output = {"output_type": "execute_result", "data": {"text/plain": line}}
    cell = {"cell_type": "code", "source": "", "execution_count": 1, "outputs": [output]}
    (tmp_path / "saved.ipynb").write_text(json.dumps({"nbformat": 4, "cells": [cell]}))
    assert TODAY["main"](["mark", str(tmp_path)]) == 0
    assert "tagged carcasses are left out" in (tmp_path / "gradebook.csv").read_text("utf-8")
