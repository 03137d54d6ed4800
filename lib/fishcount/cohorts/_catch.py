"""A table of catches, years by ages."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from fishcount._core import checks
from fishcount._core.arrays import Flags, Floats, frozen
from fishcount._core.result import Immutable
from fishcount._core.sizes import MOST_AGES, MOST_OCCASIONS
from fishcount.cohorts import _misreads
from fishcount.cohorts._labels import AGE, YEAR, in_order, whole
from fishcount.cohorts._plus_group import Pooled

_LIKE_A_YEAR = 1000  # labels above it are calendar years


@dataclass(frozen=True, eq=False)
class Catch(Immutable):
    numbers: Floats  # NaN where missing
    years: tuple[int, ...]
    ages: tuple[int, ...]
    plus_group: bool
    notes: tuple[str, ...] = ()
    pooled: Pooled | None = None  # where pool_ages made the plus group
    out_of_order: tuple[str, ...] = ()  # "year" or "age", if the table given had to be sorted
    n_dropped: int = 0  # early years of the table given, which are left out

    @property
    def true_ages(self) -> slice:
        return slice(len(self.ages) - self.plus_group)

    def table(self, values: Floats) -> pd.DataFrame:
        index, columns = pd.Index(self.years, name="year"), pd.Index(self.ages, name="age")
        return pd.DataFrame(np.array(values), index, columns)

    def yearly(self, name: str, values: Floats) -> pd.Series:
        return pd.Series(np.array(values), pd.Index(self.years, name="year"), name=name)

    def cell(self, flags: Flags) -> str:
        row, column = checks.first(flags)
        return f"year {self.years[row]}, age {self.ages[column]}"

    def without_last(self, n_years: int) -> "Catch":
        end = len(self.years) - n_years
        return replace(self, numbers=self.numbers[:end], years=self.years[:end])

    def without_first(self, n_years: int) -> "Catch":
        numbers, years = self.numbers[n_years:], self.years[n_years:]
        return replace(self, numbers=numbers, years=years, n_dropped=n_years)

    def as_given(self) -> pd.DataFrame:
        """The table from which `as_catch` makes this again."""
        table = self.table(self.numbers)
        if self.plus_group:
            table.attrs["plus_group"] = self.ages[-1]
        if self.pooled:
            self.pooled.record_in(table)
        return table


def as_catch(catch: Any, plus_group: bool | None) -> Catch:
    """Rows and columns in order, with a blank row for each year that is skipped."""
    refuse_too_large(catch)
    if isinstance(catch, pd.DataFrame):  # first, since a column of notes is best named by its label
        whole("catch", "age", catch.columns)
    numbers = checks.numbers("catch", catch, blanks=True)
    if numbers.ndim != 2:
        raise ValueError("catch is not a table; give a row for each year and a column for each age")
    given = catch if isinstance(catch, pd.DataFrame) else pd.DataFrame(numbers)
    ages, years = _ages_and_years(given)
    _misreads.refuse_years(catch, numbers)
    table, every_year = in_order(numbers, years, ages)
    with_plus = [
        age for age, x in zip(ages, given.columns, strict=True) if str(x).strip().endswith("+")
    ]
    marked = max(ages) in with_plus or given.attrs.get("plus_group") == max(ages)
    is_plus = marked if plus_group is None else _stated(plus_group, max(ages))
    data = Catch(
        frozen(table),
        tuple(every_year),
        tuple(sorted(ages)),
        is_plus,
        pooled=Pooled.of(given, max(ages)) if is_plus else None,
        out_of_order=tuple(k for k, x in [("year", years), ("age", ages)] if list(x) != sorted(x)),
    )
    if (data.numbers < 0).any():
        raise ValueError(
            f"catch is negative in {data.cell(data.numbers < 0)}; write a missing catch as NaN"
        )
    notes = _misreads.layout_doubts(catch, numbers)
    # Some write every age with a plus, for a fish that is past its birthday.
    if 0 < len(with_plus) < len(ages) and min(with_plus) < max(ages):
        notes += (
            f"age {min(with_plus)} is labelled as a plus group, but is not the oldest; "
            f"give fc.pool_ages(catch, plus_group={min(with_plus)})",
        )
    if is_plus:
        notes = notes or _misreads.moved_plus_group(data.numbers, data.years, data.ages)
    elif plus_group is None:
        notes = notes or _misreads.lost_plus_group(data.numbers, data.ages)
    return replace(data, notes=notes)


def refuse_too_large(catch: Any) -> None:
    """From the shape alone, before any of it is copied."""
    shape = getattr(catch, "shape", ())
    if isinstance(catch, list | tuple) and catch:
        shape = (len(catch), *np.shape(catch[0]))
    n_years, n_ages = (1, 1, *shape)[-2:]
    for size, most, kind in [(n_ages, MOST_AGES, "ages"), (n_years, MOST_OCCASIONS, "years")]:
        if size > most:
            raise ValueError(
                f"catch has {size:,} {kind}, and {most:,} is the most allowed; "
                "give a row for each year and a column for each age"
            )


def _ages_and_years(given: pd.DataFrame) -> tuple[list[int], list[int]]:
    ages, years = whole("catch", "age", given.columns), whole("catch", "year", given.index)
    if min(ages) > _LIKE_A_YEAR > max(years):
        raise ValueError(f"catch has an age of {min(ages)}; put years in rows, as with catch.T")
    if AGE.fullmatch(str(given.index.name)) or YEAR.fullmatch(str(given.columns.name)):
        raise ValueError("catch has a row for each age; put years in rows, as with catch.T")
    if max(ages) - min(ages) >= len(ages):
        raise ValueError(f"catch has the ages {sorted(ages)}; give every age in that range")
    if max(years) - min(years) >= MOST_OCCASIONS:
        raise ValueError(f"catch runs from {min(years)} to {max(years)}; check its years")
    return ages, years


def _stated(plus_group: Any, oldest: int) -> bool:
    if isinstance(plus_group, bool | np.bool_ | Real) and plus_group in (0, 1, oldest):
        return bool(plus_group)
    age = plus_group if isinstance(plus_group, Real) else "..."
    raise ValueError(
        f"plus_group={plus_group!r} is not True or False, and the oldest age is {oldest}; "
        f"to add up old ages, give fc.pool_ages(catch, plus_group={age})"
    )
