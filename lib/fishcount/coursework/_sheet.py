"""The right answers of one lesson. Each is computed when it is first wanted."""

import warnings
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from fishcount._core.warnings import FishcountWarning
from fishcount.coursework._answers import Answers
from fishcount.simulate._projects import lesson_named, project

PRACTICE = "practice"  # the student's number, until one is set

_Exercise = Callable[[], Answers]
_Project = Callable[[dict[str, Any]], Answers]


class Sheet:
    """Handouts name these labels and answers, so none may change once it is released."""

    def __init__(self, lesson: str) -> None:
        self.lesson = lesson
        self.project_label = ""
        self._solvers: dict[str, Callable[[int | str, str], Answers]] = {}

    @property
    def labels(self) -> list[str]:
        """Of the exercises, in the order of the page."""
        return list(self._solvers)

    def exercise(self, label: str) -> Callable[[_Exercise], _Exercise]:
        def add(solve: _Exercise) -> _Exercise:
            once = cache(solve)
            self._solvers[label] = lambda student, course: once()
            return solve

        return add

    def project(self, label: str) -> Callable[[_Project], _Project]:
        """The function gets one student's data, and never the truth."""

        def add(solve: _Project) -> _Project:
            self.project_label = label
            self._solvers[label] = lambda student, course: solve(
                project(self.lesson, student, course=course)
            )
            return solve

        return add

    def answers(self, label: str, student: int | str = PRACTICE, course: str = "") -> Answers:
        if label not in self._solvers:
            known = ", ".join(self._solvers)
            raise ValueError(f"{self.lesson} has no exercise {label!r}; choose from {known}")
        # The mistaken methods warn, and a student has done nothing to deserve that.
        with warnings.catch_warnings(action="ignore", category=FishcountWarning):
            return self._solvers[label](student, course)


def sheet_of(name: str) -> Sheet:
    module = lesson_named(name).replace("/", "_").replace("-", "_")
    return import_module(f"fishcount.coursework._sheets.{module}").sheet
