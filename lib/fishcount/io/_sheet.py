"""The table inside a file: its header and columns, without titles, blanks or totals."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import TypeAlias

import numpy as np

from fishcount._arrays import Floats
from fishcount.io import _numbers
from fishcount.io._source import ReadError, Row, Source

#: For each role that a column can play, the user's name for it; None if there is none.
Columns: TypeAlias = Mapping[str, str | None]

TOTAL = re.compile(
    r"(grand_|row_|column_)?(totals?|sums?|summe|gesamt|totalt|totaal)(_(catch|count|fish|number|returns|recoveries|released|recovered))?"
)
_UNIT = re.compile(r"-?|[(\[].*[)\]]|[mck]?[mg]|years?|days?|%")


def plain(name: object) -> str:
    """A heading in lower case, with one underscore for each run of other signs."""
    return re.sub(r"[\W_]+", "_", str(name).casefold()).strip("_")


@dataclass
class Sheet:
    source: Source
    header: list[str]
    header_row: int | None
    row_numbers: list[int]
    columns: list[list[str]]

    @property
    def names(self) -> list[str]:
        return [plain(name) for name in self.header]

    def error(self, problem: str, row: int | None, column: int) -> ReadError:
        """`row` counts the rows of data from 0; None is the header."""
        name = repr(self.header[column]) if self.header[column] else str(column + 1)
        number = self.header_row if row is None else self.row_numbers[row]
        return self.source.error(problem, number, name)

    def refuse(self, flags: object, column: int, problem: str) -> None:
        if (wrong := np.flatnonzero(np.asarray(flags))).size:
            row = int(wrong[0])
            cell = self.columns[column][row]
            raise self.error(f"{repr(cell[:60]) if cell else 'a blank'} {problem}", row, column)

    def named(self, name: object) -> int:
        found = [k for k, known in enumerate(self.names) if known == plain(name)]
        if len(found) != 1:
            raise self.source.error(
                f"has {len(found)} columns named {name!r}; its columns are {self.header}"
            )
        return found[0]

    def roles(self, patterns: Mapping[str, str], chosen: Columns | None) -> dict[str, int]:
        """The column of each role that has one: as chosen, or else by its usual names."""
        chosen = dict(chosen or {})
        if unknown := set(chosen) - set(patterns):
            raise self.source.error(
                f"columns= has no role {min(unknown)!r}; choose from {', '.join(patterns)}"
            )
        found = {role: self.named(name) for role, name in chosen.items() if name is not None}
        for role, pattern in patterns.items():
            free = [k for k, n in enumerate(self.names) if re.fullmatch(pattern, n)]
            free = [k for k in free if k not in found.values() and role not in chosen]
            if len(free) > 1 and role != "group":
                names = " and ".join(repr(self.header[k]) for k in free)
                raise self.source.error(
                    f"{names} could each be the {role}; say which with columns={{{role!r}: ...}}"
                )
            found |= {role: free[0]} if free else {}
        return found

    def numbers(self, columns: list[int], *, whole: bool = False) -> Floats:
        """Rows by those columns, with NaN for blanks."""
        cells = [self.columns[k] for k in columns]
        try:
            decimal = _numbers.decimal_mark(self.source, cells, self.columns, whole)
        except _numbers.UnclearError as unclear:
            column = next(k for k in columns if unclear.cell in self.columns[k])
            row = self.columns[column].index(unclear.cell)
            raise self.error(str(unclear), row, column) from None
        values = np.empty((len(self.row_numbers), len(columns)))
        for j, k in enumerate(columns):
            values[:, j] = _numbers.parse_all(self.columns[k], decimal)
            self.refuse(np.isinf(values[:, j]), k, "is not a number; correct it, or leave it blank")
            if whole:
                self.refuse(values[:, j] % 1 > 0, k, "is not a whole number; give a count")
        return values

    def counts(self, column: int, *, negative: bool = False) -> Floats:
        values = self.numbers([column], whole=True)[:, 0]
        self.refuse(np.isnan(values), column, "stands where a number is needed; fill it in")
        self.refuse((values < 0) & (not negative), column, "is negative; give 0 or more")
        self.refuse(np.abs(values) > 1e15, column, "is too large to be a count; correct it")
        return values

    def keep(self, rows: list[int]) -> "Sheet":
        numbers = [self.row_numbers[i] for i in rows]
        columns = [[column[i] for i in rows] for column in self.columns]
        return Sheet(self.source, self.header, self.header_row, numbers, columns)

    def one_group(self, group: object, column: int | None, taken: set[int]) -> "Sheet":
        """The rows of `group`. Without a group column, it is the one that holds that label."""
        if group is None:
            return self
        label = str(group).strip().casefold()
        candidates = sorted(set(range(len(self.columns))) - taken) if column is None else [column]
        holding = [k for k in candidates if label in {c.casefold() for c in self.columns[k]}]
        if len(holding) != 1:
            known = "" if column is None else f" among {sorted(set(self.columns[column]))[:20]}"
            raise self.source.error(
                f"no one column holds the group {group!r}{known}; "
                "check its spelling, or name the column with columns={'group': ...}"
            )
        cells = self.columns[holding[0]]
        return self.keep([i for i, cell in enumerate(cells) if cell.casefold() == label])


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
