"""The students of a class, for an instructor's key."""

import re
from typing import NamedTuple

import numpy as np

from fishcount.io._find_sheet import find_sheet
from fishcount.io._opening import opened
from fishcount.io._sheet import Sheet, plain
from fishcount.io._source import Readable

_HEADING = re.compile(r"(student|matriculation|candidate)s?|(\w*_|student)?(id|number|no|nr)s?")
# Of those, the ones that cannot be a "Phone number" or a "Section ID".
_OF_A_STUDENT = r"(\w*_)?(student|matric|candidate)\w*|(id_)?(id|number|no|nr)s?"
_STUDENT_NUMBER = re.compile(r"[a-z]*[-/]?\d[\w/.-]*", re.IGNORECASE)
_REWRITTEN = r"\d[.,]\d+[eE][-+]?\d+|\d{1,3}([,. '\u00a0\u202f]\d{3})+|\d+[.,]\d+|#.*"


class ClassList(NamedTuple):
    students: list[str]
    report: str  # what was read and what was left out, so that nobody is lost in silence


def read_class_list(path: Readable, column: str | None = None) -> ClassList:
    """From a bare list, or from the column of a table. Leading zeros are kept."""
    with opened(path, {}) as source:
        sheet = _without_canvas_rows(find_sheet(source, None if column else _is_a_student))
        k = sheet.named(column) if column else _column_of_numbers(sheet)
        sheet.use("students", k)
        students = [re.sub(r"(?<=\d)[.,]00?$", "", cell) for cell in _cells(sheet, k)]
        if "end_of_line_indicator" in sheet.names:  # Brightspace puts # before each number
            students = [student.removeprefix("#") for student in students]
        sheet.refuse([not s for s in students], k, "is no student number; fill it in")
        sheet.refuse(
            [bool(re.fullmatch(_REWRITTEN, s)) for s in students],
            k,
            "looks rewritten by a spreadsheet; format the column as text, and type it again",
        )
        return ClassList(students, _report(sheet, k))


def _cells(sheet: Sheet, column: int) -> list[str]:
    return [sheet.columns[column][n] for n in range(len(sheet))]


def _is_a_student(cells: list[str]) -> bool:
    is_header = any(_HEADING.fullmatch(plain(cell)) for cell in cells)
    return not is_header and any(map(_STUDENT_NUMBER.fullmatch, cells))


def _without_canvas_rows(sheet: Sheet) -> Sheet:
    """Canvas has rows about the assignments under its headings, and enrols a student of its own."""
    if sheet.names[:2] != ["student", "id"]:
        return sheet
    names = [plain(name) for name in _cells(sheet, 0)]
    first = names.index("points_possible") + 1 if "points_possible" in names[:3] else 0
    is_above = (np.arange(len(sheet)) < first) & sheet.columns[1].equals("")
    is_made_up = np.isin(names, ["student_test", "test_student"])
    return sheet.without(is_above | is_made_up, "no student")


def _column_of_numbers(sheet: Sheet) -> int:
    if sheet.header_row is None:
        if len(sheet.columns) > 1:
            raise sheet.source.error(
                "has several columns and no headings; put one number on each line, "
                "or head their column 'student'"
            )
        return 0
    found = sheet.like(_HEADING)
    if has_others := len(sheet.columns) > 1:  # beside them, "Student" is often the name
        found = [k for k in found if re.search(r"\d", "".join(_cells(sheet, k)))]
    if len(found) != 1 or (has_others and _may_number_something_else(sheet, found[0])):
        raise sheet.source.error(
            f"does not show which of {sheet.header} holds the numbers that the students type; "
            "name it with --column, or head it 'student'"
        )
    return found[0]


def _may_number_something_else(sheet: Sheet, column: int) -> bool:
    name = sheet.names[column]
    counts_rows = _cells(sheet, column) == [str(n + 1) for n in range(len(sheet))]
    return not re.fullmatch(_OF_A_STUDENT, name) or (counts_rows and "student" not in name)


def _report(sheet: Sheet, column: int) -> str:
    students = "1 student" if len(sheet) == 1 else f"{len(sheet)} students"
    lines = [f"Read {students} from column {sheet.title(column)}."]
    for reason, rows in sheet.source.account.left_out.items():
        if reason != "empty":
            lines += [f"Left out row {row}, as {reason}." for row in rows]
    return "\n".join(lines)
