"""Finds the table inside a file, without its titles, blanks or totals."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise, zip_longest

import numpy as np

from fishcount.io import _numbers
from fishcount.io._sheet import TOTAL, Sheet, plain
from fishcount.io._source import Row, Source

_UNIT = re.compile(r"-?|[(\[].*[)\]]|[mck]?[mg]|years?|days?|%")


def find_sheet(source: Source, is_data: Callable[[list[str]], bool] | None = None) -> Sheet:
    """`is_data` tells a first row of data from a header, for layouts that need no header."""
    rows = source.rows()
    filled = [row for row in rows if row[1]]
    if not filled:
        raise source.error("is empty; give a table with a header")
    margin = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in filled[-50:])
    if margin and any(any(cells[:margin]) and any(cells[margin:]) for _, cells in filled):
        margin = 0
    filled = [(number, cells[margin:]) for number, cells in filled if cells[margin:]]
    filled = filled[_header_position(source, filled, is_data) :]
    header_row: int | None
    (header_row, header), body = filled[0], filled[1:]
    if is_data and is_data(header) and source.options.get("header_row") is None:
        header_row, header, body = None, [""] * max(len(row[1]) for row in filled), filled
    if len(body) > 1 and _is_units(body[0][1], body[1][1]):
        body = body[1:]
    body = _without_footer([row for row in body if row[1] != header], len(header))
    if not body:
        raise source.error("has a header and no rows under it; add the data")
    for number, cells in body:
        if re.fullmatch("(sub_?)?totals?", plain(cells[0])):
            raise source.error("is a total among the data; remove it", number)
        if len(cells) > len(header):
            raise source.error(
                f"has {len(cells)} cells under {len(header)} headings; name every column, quote "
                "any number that holds the separator, or give header_row= or separator=",
                number,
            )
    columns = [[c[k] if k < len(c) else "" for _, c in body] for k in range(len(header))]
    used = [k for k, column in enumerate(columns) if header[k] or any(column)]
    numbers = [number for number, _ in body]
    return Sheet(source, [header[k] for k in used], header_row, numbers, [columns[k] for k in used])


def _header_position(
    source: Source, rows: list[Row], is_data: Callable[[list[str]], bool] | None
) -> int:
    if (wanted := source.options.get("header_row")) is not None:
        if wanted not in (numbers := [number for number, _ in rows]):
            raise source.error(f"header_row={wanted} is empty; count the file's rows from 1")
        return numbers.index(wanted)
    widths = Counter(len(cells) for _, cells in rows[:1000])
    width = max(widths, key=lambda w: (widths[w], w))
    for i, ((number, cells), (next_number, below)) in enumerate(pairwise(rows)):
        if _numbers.looks_numeric(cells[0]) or (is_data and is_data(cells)):
            return i
        if not _is_title(cells, below, width, next_number > number + 1, rows[-1][1]):
            return i
    return 0


def _is_title(cells: list[str], below: list[str], width: int, apart: bool, last: list[str]) -> bool:
    """`width` is that of most rows, and `apart` says that an empty row follows."""
    numbers_below = [_numbers.looks_numeric(cell) for cell in below]
    may_be_header = not any(numbers_below) and not any(
        cell and (cell.casefold() in _numbers.BLANKS or _UNIT.fullmatch(cell)) for cell in below
    )
    header_below = may_be_header and any(map(_numbers.looks_numeric, last))
    if len(cells) > max(1, width / 2) and all(numbers_below):
        return False
    if cells[0].startswith("# ") or (apart and len(cells) < len(below)):
        return True
    if sum(map(bool, cells)) == 1:
        if width == 1 == len(cells):
            return header_below
        return len(cells) == 1 or 2 < len(cells) <= len(below)  # or a heading over headings
    return len(cells) < width and (header_below or len(below) > width / 2 >= len(cells))


def _is_units(cells: list[str], below: list[str]) -> bool:
    """A bare "m" is a unit only above a number; above a word it may be a male."""
    pairs = [(cell, under) for cell, under in zip_longest(cells, below, fillvalue="") if cell]
    bare = [under for cell, under in pairs if cell[0].isalpha()]
    is_blank = len(below) == 1 and cells == ["-"]
    units = all(_UNIT.fullmatch(cell) for cell, _ in pairs)
    return units and not is_blank and all(map(_numbers.looks_numeric, bare))


def _without_footer(body: list[Row], width: int) -> list[Row]:
    while len(body) > 1:
        number, cells = body[-1]
        label = next(cell for cell in cells if cell)
        is_note = len(cells) == 1 < width and " " in label and not _numbers.looks_numeric(label)
        is_note &= number > body[-2][0] + 1 or bool(re.match(r"(?i)#|\*|(notes?|source)\b", label))
        if not (is_note or TOTAL.fullmatch(plain(label)) or _adds_up(cells, body[:-1])):
            break
        body.pop()
    return body


def _adds_up(cells: list[str], above: list[Row]) -> bool:
    """Whether a row with no label, unlike those above it, holds their sums."""
    if cells[0] or len(above) < 2 or not all(row[0] for _, row in above):
        return False
    for k in (k for k, cell in enumerate(cells) if cell):
        column = [row[k] for _, row in above if k < len(row)]
        sums = (_numbers.parse_all([*column, cells[k]], mark) for mark in ".,")
        if not any(np.isfinite(v[-1]) and np.isclose(np.nansum(v[:-1]), v[-1]) for v in sums):
            return False
    return True
