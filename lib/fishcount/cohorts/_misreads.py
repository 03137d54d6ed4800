"""Signs that a table of catches is not what it is taken for. Each names the call that mends it."""

from typing import Any

import numpy as np
import pandas as pd

from fishcount._core.arrays import Floats

_CALENDAR = (1800, 2200)
_ROUNDING = 0.002  # of a total, since printed catches are rounded
_NEARLY_EVERY_YEAR = 0.8
_MUCH_LARGER = 1.3


def refuse_years(catch: Any, numbers: Floats) -> None:
    """For years among the catches, as when a whole sheet is loaded as an array."""
    for at in (0, -1):
        if _are_years(numbers[:, at]):
            raise ValueError(
                f"the {_end(at)} column of catch holds years, not catches; "
                f"give {_without(catch, at, column=True)}"
            )
    if _are_years(numbers[0]):
        raise ValueError(
            "the first row of catch holds years, not catches; "
            f"give np.transpose({_without(catch, 0, column=False)})"
        )


def layout_doubts(catch: Any, numbers: Floats) -> tuple[str, ...]:
    """`numbers` are in the order given. The first doubt comes alone, since it may cause others."""
    labelled = isinstance(catch, pd.DataFrame) and not all(
        axis.equals(pd.RangeIndex(len(axis))) for axis in catch.axes
    )
    label_it = "or, if it is right, label it with pd.DataFrame(catch, index=years, columns=ages)"
    for column, line, table in [(True, "column", numbers), (False, "row", numbers.T)]:
        if not labelled and _counts_up(table[:, 0], years=column):
            return (
                f"the first {line} of catch counts up by one, as years, ages or row numbers do; "
                f"give {_without(catch, 0, column)}, {label_it}",
            )
        for at in (-1, 0):
            if _is_total(table, at):
                return (
                    f"the {_end(at)} {line} of catch is the sum of the others, as a total is; "
                    f"give {_without(catch, at, column)}",
                )
    if not labelled and _rows_are_ages(numbers):
        return (
            "catch falls off down its rows, as if they were ages, but they are taken as years; "
            f"give np.transpose(catch), {label_it}",
        )
    return ()


def lost_plus_group(numbers: Floats, ages: tuple[int, ...]) -> tuple[str, ...]:
    """For a table in which no plus group is declared."""
    n_years, n_ages = numbers.shape
    if n_ages < 3 or n_years < 2:
        return ()
    last, before = numbers[:, -1], numbers[:, -2]
    in_cohorts = n_years > 2 and np.mean(last[1:] > before[:-1]) > 0.5
    known = ~np.isnan(last + before)
    larger = np.sum(last > _MUCH_LARGER * before)
    if in_cohorts or larger >= max(_NEARLY_EVERY_YEAR * known.sum(), 2):
        return (
            f"age {ages[-1]} often outnumbers the age before it, as a plus group does; "
            "say plus_group=True or False",
        )
    return ()


def moved_plus_group(
    numbers: Floats, years: tuple[int, ...], ages: tuple[int, ...]
) -> tuple[str, ...]:
    """For years whose catches end early, so that their last may hold the older fish too."""
    filled = ~np.isnan(numbers)
    ends = len(ages) - 1 - filled[:, ::-1].argmax(axis=1)
    early = (ends < len(ages) - 1) & (ends > 0)
    if not early.any():
        return ()
    row = int(early.argmax())
    return (
        f"the catches of {years[row]} end at age {ages[ends[row]]}, as if the plus group had "
        f"moved; if it has, give fc.pool_ages(catch, plus_group={ages[ends[early].min()]})",
    )


def _end(at: int) -> str:
    return "last" if at else "first"


def _without(catch: Any, at: int, column: bool) -> str:
    table = "catch.iloc" if isinstance(catch, pd.DataFrame) else "catch"
    if not isinstance(catch, pd.DataFrame | np.ndarray):
        table = "np.array(catch)"
    return f"{table}[{':, ' * column}{':-1' if at else '1:'}]"


def _are_years(values: Floats) -> bool:
    values = values[~np.isnan(values)]
    values = values[values != 0]  # the corner of a sheet, or the label of its totals
    if values.size < 3 or (values % 1).any():
        return False
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    in_order = (steps > 0).all() and np.median(steps) <= 1.5
    return bool(in_order and _CALENDAR[0] < values.min() and values.max() < _CALENDAR[1])


def _counts_up(values: Floats, years: bool) -> bool:
    values = values[~np.isnan(values)]
    if values.size < 2 or (values % 1).any():
        return False
    if years and values.size == 2:
        return bool(np.ptp(values) == 1 and _CALENDAR[0] < values[0] < _CALENDAR[1])
    steps = np.diff(values) % 100 if values.max() < 100 else np.diff(values)  # 99 to 00
    return bool(values.size > 2 and (steps == 1).all())


def _is_total(table: Floats, at: int) -> bool:
    """Whether one column is the sum of the others, in every row."""
    total, rest = table[:, at], np.nansum(np.delete(table, at, axis=1), axis=1)
    known = total > 0
    if table.shape[1] < 3 or known.sum() < 2:
        return False
    return bool((np.abs(total - rest) <= _ROUNDING * np.abs(rest))[known].all())


def _rows_are_ages(numbers: Floats) -> bool:
    """Catches differ more among ages than among years, and rise and fall with age only once."""
    logs = np.log(np.where(caught := numbers > 0, numbers, 1))
    totals = ((logs.sum(axis=axis), caught.sum(axis=axis)) for axis in (1, 0))
    rows, columns = (total[count > 0] / count[count > 0] for total, count in totals)
    if min(rows.size, columns.size) < 3 or rows.std() < max(columns.std(), 0.3):
        return False
    if columns.size <= rows.size < 5:  # too few of either to tell
        return False
    young = rows[:-1]  # the last may be a plus group
    detours = np.abs(np.diff(young)).sum() - (2 * young.max() - young[0] - young[-1])
    return bool(detours < 0.7 and rows.max() - rows[-2:].min() > 0.3)
