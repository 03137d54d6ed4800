"""Dates as people write them. Day and month are never told apart by a guess."""

import datetime as dt
import re

import pandas as pd

from fishcount.io._numbers import BLANKS
from fishcount.io._sheet import Sheet

MONTHS = "january february march april may june july august september october november december"
_TIME = r"(?:[T ]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?(?: ?(?:z|utc|[+-]\d\d:?\d\d))?)?"
_FIGURES = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?" + _TIME, re.IGNORECASE)
_COMPACT = re.compile(r"(1[89]\d\d|2[01]\d\d)([01]\d)([0-3]\d)")
_SERIAL = re.compile(r"[1-6]\d{4}")  # a spreadsheet's count of days, from 1927 on
_WORDS = re.compile(r"(.{6,40}?)" + _TIME, re.IGNORECASE)


def is_date(cell: str, *, compact: bool = False) -> bool:
    return bool(
        _FIGURES.fullmatch(cell)
        or _worded(cell)
        or (compact and (_COMPACT.fullmatch(cell) or _SERIAL.fullmatch(cell)))
    )


def holds_dates(sheet: Sheet, column: int) -> bool:
    """Whether most of its first cells are dates. Bare digits need a heading that says so."""
    cells = [cell for cell in sheet.columns[column] if cell.casefold() not in BLANKS][:200]
    compact = bool(re.search("(^|_)date|_on$", sheet.names[column]))
    return sum(is_date(cell, compact=compact) for cell in cells) > len(cells) / 2


def dates(sheet: Sheet, column: int) -> pd.Series:
    cells = sheet.columns[column]
    day_first = _day_first(sheet, column)
    known: dict[str, dt.datetime | None] = {}
    for row, cell in enumerate(cells):
        if cell not in known:
            try:
                known[cell] = None if cell.casefold() in BLANKS else _date(cell, day_first)
            except ValueError:
                problem = f"{cell[:60]!r} is no date; write it like 1938-11-07"
                raise sheet.error(problem, row, column) from None
    return pd.Series([known[cell] for cell in cells], dtype="datetime64[us]")


def _day_first(sheet: Sheet, column: int) -> bool:
    if (given := sheet.source.options.get("day_first")) is not None:
        return given
    own = _year_last(sheet.columns[column])
    if all(m[1].lstrip("0") == m[3].lstrip("0") for m in own):
        return True
    short = [m for m in own if m[2] == "-" and len(m[1]) == len(m[4]) == 2]
    if len(short) == len(own) and all(int(m[3]) <= 12 and 0 < int(m[4]) <= 31 for m in short):
        problem = f"{own[0][0]!r} could be year first; write four digits, or give day_first="
        raise sheet.error(problem, sheet.columns[column].index(own[0][0]), column)
    others = (cells for k, cells in enumerate(sheet.columns) if holds_dates(sheet, k))
    everywhere = [match for cells in others for match in _year_last(cells)]
    days, months = ([m[0] for m in everywhere if int(m[k]) > 12] for k in (1, 3))
    if days and months:
        problem = f"the file has both {days[0]!r} and {months[0]!r}; write all dates one way"
    elif days or months or all(m[2] == "." for m in own):  # nobody puts the month first with dots
        return not months
    else:
        problem = f"{own[0][0]!r} could be day or month first; give day_first=True or False"
    raise sheet.error(problem, sheet.columns[column].index(own[0][0]), column)


def _year_last(cells: list[str]) -> list[re.Match[str]]:
    matches = map(_FIGURES.fullmatch, dict.fromkeys(cells))
    return [match for match in matches if match and len(match[1]) <= 2]


def _date(cell: str, day_first: bool) -> dt.datetime:
    if _SERIAL.fullmatch(cell):
        counted = dt.datetime(1899, 12, 30) + dt.timedelta(days=int(cell))
        if counted > dt.datetime.now():  # more likely a day, month and year run together
            raise ValueError(cell)
        return counted
    if match := _COMPACT.fullmatch(cell):
        return dt.datetime(int(match[1]), int(match[2]), int(match[3]))
    if match := _FIGURES.fullmatch(cell):
        a, _, b, c = match.groups()[:4]
        year, month, day = (a, b, c) if len(a) > 2 else (c, b, a) if day_first else (c, a, b)
    elif worded := _worded(cell):
        match, year, month, day = worded
    else:
        raise ValueError(cell)
    hour, minute, second, half = match.groups()[-4:]
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    return dt.datetime(_year(year), int(month), int(day), hours, int(minute or 0), int(second or 0))


def _year(text: str) -> int:
    """Two digits are the latest such year that is not in the future."""
    if len(text) not in (2, 4):
        raise ValueError(text)
    now = dt.date.today().year
    return int(text) if len(text) == 4 else now - (now - int(text)) % 100


def _worded(cell: str) -> tuple[re.Match[str], str, str, str] | None:
    """The year, month and day of a date with an English month, such as 7 Nov 1938."""
    if not (match := _WORDS.fullmatch(cell)):
        return None
    words, figures = re.findall("[a-z]{3,}", match[1].lower()), re.findall(r"\d+", match[1])
    months = [k for k, m in enumerate(MONTHS.split(), 1) for w in words if m.startswith(w)]
    weekdays = sum(word[:3] in "mon tue wed thu fri sat sun" for word in words)
    if len(months) != 1 or len(figures) != 2 or len(words) > 1 + weekdays:
        return None
    day, year = figures[::-1] if len(figures[0]) == 4 else figures
    return match, year, str(months[0]), day
