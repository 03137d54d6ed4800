"""What a correct analysis of each student's project gives, with the truth beside it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishcount.coursework._sheet import sheet_of
from fishcount.coursework._spreadsheet import as_csv
from fishcount.simulate._projects import project_truth, student_key


def key(lesson: str, students: list[str], course: str) -> str:
    """As CSV, with a row a student."""
    sheet = sheet_of(lesson)
    _refuse_repeats(students)
    rows = []
    for student in students:
        answers = sheet.answers(sheet.project_label, student, course)
        truth = project_truth(sheet.lesson, student, course=course)
        right = {name: answer.right for name, answer in answers.items()}
        rows.append({"student": student, "course": course, **right, **dict(_flattened(truth))})
    return as_csv(rows, list(dict.fromkeys(column for row in rows for column in row)))


def _refuse_repeats(students: list[str]) -> None:
    seen: dict[str, str] = {}
    for student in students:
        if (number := student_key(student)) in seen:
            raise ValueError(f"{seen[number]} and {student} are one student; list each once")
        seen[number] = student


def _flattened(truth: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """A value for each year or occasion gets a column for each, by its label or from 1."""
    for name, value in truth.items():
        if np.ndim(value) == 0:
            yield f"true_{name}", value
        else:
            items = value.items() if isinstance(value, pd.Series) else enumerate(value, start=1)
            yield from ((f"true_{name}_{label}", part) for label, part in items)
