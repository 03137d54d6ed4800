"""Tag returns from a file."""

import re
from collections.abc import Callable, Hashable
from typing import TypeAlias, Unpack

import numpy as np
import pandas as pd

from fishcount._arrays import Floats
from fishcount._sizes import MOST_OCCASIONS
from fishcount._warnings import warn
from fishcount.io import _calendar, _history_column
from fishcount.io._mark import Groups, MarkFile, as_mark, chosen_groups
from fishcount.io._sheet import TOTAL, Columns, Sheet, find_sheet, plain
from fishcount.io._source import FileOptions, FilePath, ReadError, open_source
from fishcount.survival._matrix import RecoveryMatrix, tally

#: Numbers released, padded returns, and the first year if the file has it.
Counts: TypeAlias = tuple[Floats, Floats, int | None]

_OUT = "(released?|tagged|tagging|banded|banding|ringed|marked|marking|stocked)"
_BACK = "(recover(ed|y)|return(ed)?|recaptured?|caught)"
_WHEN = r"(year|yr|date)_?(of_)?{0}|{0}(_?(year|yr|date|in|on))?"
_FISH_ROLES = _history_column.ROLES | {
    "release": _WHEN.format(_OUT),
    "recovery": _WHEN.format(_BACK),
}
_MATRIX_ROLES = {
    "released": rf"((n|no|number|total|fish|tags)_?)?({_OUT}|releases)|n|number(_of_fish)?",
    "year": rf"(year|yr|cohort)(_?(of_)?{_OUT})?|{_OUT}_?year",
    "group": _history_column.ROLES["group"] + "|age",
}


def read_recoveries(
    path: FilePath,
    *,
    group: Hashable = None,
    groups: Groups = None,
    first_year: int | None = None,
    last_year: int | None = None,
    occasions: int | None = None,
    columns: Columns | None = None,
    **options: Unpack[FileOptions],
) -> RecoveryMatrix:
    """Read tag returns from CSV, TSV, .xlsx or MARK's .inp.

    A table may be a triangle with the numbers released, have a row for each fish, or hold
    live-dead histories. :doc:`formats` shows each.

    Parameters
    ----------
    path : str or Path
        The file.
    group : str or int, optional
        The one group to read. By default all are added up.
    groups : int or list, optional
        For MARK's format, as in :func:`read_histories`.
    first_year : int, optional
        The label of the first year, for a file that has none.
    last_year : int, optional
        For a list of fish, the last year in which returns were collected.
    occasions : int, optional
        For live-dead histories, the number of years, which restores lost leading zeros.
    columns : dict, optional
        Your heading for ``released``, ``year`` or ``group`` in a triangle; or for ``release``,
        ``recovery``, ``history``, ``count``, ``tag`` or ``group`` in a list.
    **options
        As for :func:`read_table`.

    Raises
    ------
    ReadError
        If the file is faulty, or could be read in two ways.
    """
    source = open_source(path, options)
    with source.named_in_errors():
        if file := as_mark(source, groups):
            released, recovered, first = _from_mark(file, group, groups)
        else:
            sheet = find_sheet(source, lambda row: _history_column.looks_like_history(row[0]))
            released, recovered, first = _from_sheet(sheet, group, last_year, occasions, columns)
        first = first if first_year is None else first_year
        return RecoveryMatrix(released, recovered, first_year=first)


def _from_mark(file: MarkFile, group: Hashable, groups: Groups) -> Counts:
    source = file.source
    if not file.has_matrices:
        histories, counts, labels = file.histories(groups)
        chosen = counts[:, chosen_groups(source, labels, group)]
        signed = np.where((chosen < 0).any(axis=1), -1, chosen.sum(axis=1))
        return _from_live_dead(histories, signed, lambda why, row: file.error(why, row, 0))
    matrices = file.matrices(groups)
    kept = [list(matrices.values())[k] for k in chosen_groups(source, list(matrices), group)]
    if len({(len(rows), len(rows[0])) for rows in kept}) > 1:
        raise source.error("its groups cover different years; choose one with group=")
    padded = [[[0] * i + row for i, row in enumerate(rows[:-1])] for rows in kept]
    return np.sum([rows[-1] for rows in kept], axis=0), np.sum(padded, axis=0), None


def _from_live_dead(
    histories: list[str], counts: Floats, error: Callable[[str, int], ReadError]
) -> Counts:
    """Each year has two signs: released alive, and recovered dead."""
    signs = np.frombuffer("".join(histories).encode(), np.uint8).reshape(len(histories), -1)
    if signs.shape[1] % 2:
        raise error("a live-dead history has two signs a year; is this for read_histories?", 0)
    live, dead = signs[:, ::2] == ord("1"), signs[:, 1::2] == ord("1")
    out, back, returned = live.argmax(axis=1), dead.argmax(axis=1), dead.any(axis=1)
    wrong = (live.sum(axis=1) != 1) | (dead.sum(axis=1) > 1) | (returned & (back < out))
    if (wrong := wrong | (counts < 0)).any():
        problem = "is not one release and at most one later recovery, with a count of 0 or more"
        raise error(f"{problem}; is this for read_histories?", int(wrong.argmax()))
    return (*tally(out, np.where(returned, back, np.nan), counts, 0, live.shape[1] - 1), None)


def _from_sheet(
    sheet: Sheet, group: Hashable, last: int | None, occasions: int | None, columns: Columns | None
) -> Counts:
    numbered = [k for k, name in enumerate(sheet.names) if re.search("[0-9]", name)]
    per_fish = all(
        any(
            re.fullmatch(_FISH_ROLES[role], n) and re.search("year|date|_on", n)
            for n in sheet.names
        )
        for role in ("release", "recovery")
    )
    if len(numbered) >= 2 and not (per_fish or {"release", "history"} & set(columns or {})):
        return _from_triangle(sheet, numbered, group, columns)
    roles = sheet.roles(_FISH_ROLES, columns)
    if {"release", "recovery"} <= roles.keys():
        return _from_fish(sheet, roles, group, last, columns)
    if (history := _history_column.find_history(sheet, roles)) is None:
        raise sheet.source.error(
            f"its columns {sheet.header[:12]} show no years of a triangle, and no years of release "
            "and recovery; name those with columns={'release': ..., 'recovery': ...}"
        )
    roles["history"] = history
    length = occasions and 2 * occasions
    sheet, counts = _history_column.histories_and_counts(sheet, roles, length, group, columns)
    return _from_live_dead(
        sheet.columns[history], counts, lambda why, row: sheet.error(why, row, history)
    )


def _years(sheet: Sheet, column: int) -> Floats:
    if not _calendar.holds_dates(sheet, column):
        years = sheet.numbers([column], whole=True)[:, 0]
        sheet.refuse((years < 0) | (years > 9999), column, "is no year; correct it")
        return years
    name = f"{sheet.source.path.name}: the dates of {sheet.header[column]!r}"
    warn([f"{name} are counted by calendar year; give years if yours start in another month"])
    return _calendar.dates(sheet, column).dt.year.to_numpy(float)


def _from_fish(
    sheet: Sheet, roles: dict[str, int], group: Hashable, last: int | None, columns: Columns | None
) -> Counts:
    out, back = _years(sheet, roles["release"]), _years(sheet, roles["recovery"])
    sheet.refuse(np.isnan(out), roles["release"], "stands where the release belongs; fill it in")
    early = "is before the release; leave it blank if the fish was never returned"
    sheet.refuse(back < out, roles["recovery"], early)
    latest = np.fmax(out, back)
    first, last = int(out.min()), int(latest.max()) if last is None else last
    sheet.refuse(latest > last, roles["recovery"], f"is of a fish seen after last_year={last}")
    counts = _fish_in_each_row(sheet, roles, columns)
    chosen = sheet.one_group(group, roles.get("group"), set(roles.values()))
    counts = counts * np.isin(sheet.row_numbers, chosen.row_numbers)
    return (*tally(out, back, counts, first, last), first)


def _fish_in_each_row(sheet: Sheet, roles: dict[str, int], columns: Columns | None) -> Floats:
    if "tag" in roles and "count" not in roles:
        tags = sheet.columns[roles["tag"]]
        if (
            sheet.names[roles["tag"]] == "fish"
            and "tag" not in (columns or {})
            and all(map(str.isdecimal, tags))
        ):
            problem = "may be frequencies or tags; say which in columns=, as 'count' or 'tag'"
            raise sheet.error(problem, None, roles["tag"])
        repeated = pd.Series(tags).duplicated() & (pd.Series(tags) != "")
        sheet.refuse(repeated, roles["tag"], "is there twice; list each fish once")
        return np.ones(len(tags))
    counts = _history_column.frequencies(sheet, roles, columns)
    if "count" in roles:
        sheet.refuse(counts < 0, roles["count"], "is negative; give 0 or more")
    return counts


def _from_triangle(
    sheet: Sheet, numbered: list[int], group: Hashable, columns: Columns | None
) -> Counts:
    years_on_top = {sheet.header[k] for k in numbered if _first_figure(sheet.header[k]) > 999}
    for name, cells in zip(sheet.header, sheet.columns, strict=True):
        if name and years_on_top.issuperset(cells):  # the years of release, under any heading
            columns = {"year": name, **(columns or {})}
    roles = sheet.roles(_MATRIX_ROLES, columns)
    numbered = [k for k in numbered if k not in roles.values() and not TOTAL.match(sheet.names[k])]
    if "released" not in roles or not 0 < len(numbered) <= MOST_OCCASIONS:
        raise sheet.source.error(
            f"needs a column of the numbers released, and one for each of up to {MOST_OCCASIONS:,} "
            "years; name the first with columns={'released': ...}"
        )
    if "year" not in roles and not sheet.header[0]:
        roles["year"] = 0
    numbered.sort(key=lambda k: _first_figure(sheet.header[k]))
    years = np.array([_first_figure(sheet.header[k]) for k in numbered])
    for k in np.flatnonzero(np.diff(years) != 1)[:1]:
        problem = "does not follow the year before; give a column for every year, and no others"
        raise sheet.error(problem, None, numbered[k + 1])
    sheet = sheet.one_group(group, roles.get("group"), {*roles.values(), *numbered})
    released, returns = sheet.counts(roles["released"]), sheet.numbers(numbered, whole=True)
    rows, first = _release_rows(sheet, roles, int(years[0]))
    if rows.max() >= years.size:
        raise sheet.source.error("has a release after its last year of returns; add that column")
    position = np.arange(years.size)
    before, past_end = position < rows[:, None], position >= years.size - rows[:, None]
    # A triangle pushed to the left, by years since release, is blank in the other corner.
    is_pushed = past_end.any() and np.isnan(returns[past_end]).all()
    unused = past_end if is_pushed else before
    for j, k in enumerate(numbered):
        values = returns[:, j]
        sheet.refuse(np.isnan(values) & ~unused[:, j], k, "is inside the triangle; write 0")
        sheet.refuse(values < 0, k, "is negative; give a count")
        sheet.refuse((values > 0) & unused[:, j], k, "is before that row's release; move it")
    too_few = np.nansum(returns, axis=1) > released
    sheet.refuse(too_few, roles["released"], "is fewer than that row's returns; correct it")
    recovered = np.zeros((rows.max() + 1, years.size))
    for row, values in zip(rows, np.nan_to_num(returns), strict=True):
        recovered[row] += np.roll(values, row) if is_pushed else values
    return np.bincount(rows, released).astype(float), recovered, first


def _first_figure(text: str) -> int:
    return int(match[0]) if (match := re.search("[0-9]{1,9}", text)) else -1


def _release_rows(sheet: Sheet, roles: dict[str, int], first_column: int) -> tuple[np.ndarray, int]:
    """Each row's place in the triangle, and the label of the first year."""
    groups = sheet.columns[roles["group"]] if "group" in roles else [""] * len(sheet.row_numbers)
    groups = list(map(plain, groups))
    if "year" not in roles:
        return np.array([groups[:i].count(name) for i, name in enumerate(groups)]), first_column
    years = np.array(list(map(_first_figure, sheet.columns[roles["year"]])))
    sheet.refuse(years < 0, roles["year"], "is no year; correct it")
    seen: set[tuple[str, int]] = set()
    for row, key in enumerate(zip(groups, years.tolist(), strict=True)):
        if key in seen:
            problem = "is there twice; name any column of groups with columns={'group': ...}"
            raise sheet.error(f"{key[1]} {problem}", row, roles["year"])
        seen.add(key)
    first = int(years.min())
    if min(first, first_column) > 999:  # both are calendar years
        sheet.refuse(years < first_column - 1, roles["year"], "is long before the first returns")
        first = min(first, first_column)
    return years - first, first
