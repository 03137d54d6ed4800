"""The students of a class, for an instructor's key."""

import re

from fishcount.io._find_sheet import find_sheet
from fishcount.io._opening import opened
from fishcount.io._sheet import Sheet, plain
from fishcount.io._source import Readable

_HEADING = re.compile(r"(student|matriculation|candidate)s?|(\w*_|student)?(id|number|no|nr)s?")
_STUDENT_NUMBER = re.compile(r"[a-z]*[-/]?\d[\w/.-]*", re.IGNORECASE)
_REWRITTEN = r"\d[.,]\d+[eE][-+]?\d+|\d{1,3}([,. '\u00a0\u202f]\d{3})+|\d+[.,]\d+|#.*"


def read_class_list(path: Readable, column: str | None = None) -> list[str]:
    """From a bare list, or from the column of a table. Leading zeros are kept."""
    with opened(path, {}) as source:
        sheet = find_sheet(source, None if column else _is_a_student)
        k = sheet.named(column) if column else _column_of_numbers(sheet)
        sheet.use("students", k)
        students = [re.sub(r"(?<=\d)[.,]00?$", "", sheet.columns[k][n]) for n in range(len(sheet))]
        sheet.refuse([not s for s in students], k, "is no student number; fill it in")
        sheet.refuse(
            [bool(re.fullmatch(_REWRITTEN, s)) for s in students],
            k,
            "looks rewritten by a spreadsheet; format the column as text, and type it again",
        )
        return students


def _is_a_student(cells: list[str]) -> bool:
    is_header = any(_HEADING.fullmatch(plain(cell)) for cell in cells)
    return not is_header and any(map(_STUDENT_NUMBER.fullmatch, cells))


def _column_of_numbers(sheet: Sheet) -> int:
    if sheet.header_row is None:
        if len(sheet.columns) > 1:
            raise sheet.source.error(
                "has several columns and no headings; put one number on each line, "
                "or head their column 'student'"
            )
        return 0
    found = sheet.like(_HEADING)
    if len(sheet.columns) > 1:  # beside other columns, "Student" is often the name
        found = [k for k in found if re.search(r"\d", sheet.columns[k][0])]
    if len(found) != 1:
        raise sheet.source.error(
            f"does not show which of {sheet.header} holds the numbers that the students type; "
            "name it with --column, or head it 'student'"
        )
    return found[0]
