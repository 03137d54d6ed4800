"""A survey's index of abundance, years by ages."""

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core.arrays import Floats, frozen
from fishcount._core.display import steady_digits
from fishcount._core.reading import Reading
from fishcount._core.result import Immutable
from fishcount._core.sizes import MOST_AGES, MOST_OCCASIONS
from fishcount.cohorts._labels import AGE, YEAR, in_order, whole

NO_AGE = -1  # the Lowestoft format's mark for an index of biomass


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Survey(Immutable):
    """An index of abundance by year and age. It cannot be changed once made.

    Parameters
    ----------
    index : DataFrame
        The catch per unit of effort, with a row for each year and a column for each age,
        labelled as in the catches. Write a missing value as NaN. The oldest age may be a plus
        group, like ``"6+"``. An index of biomass has one column, with the age −1.
    name : str
        What to call the survey in tables and plots.
    timing : float or (float, float)
        When the survey is made, or its start and end, as fractions of the year: 0 is the
        start of the year, and ``(0.5, 0.75)`` is its third quarter.

    Attributes
    ----------
    name : str
        As given.
    timing : (float, float)
        The start and the end, which are equal if one time was given.
    reading : Reading or None
        How the file was read, if this came from :func:`read_survey`.

    Examples
    --------
    >>> import pandas as pd
    >>> import fishcount as fc
    >>> per_hour = pd.DataFrame({1: [52.0, 31.5], 2: [20.4, 24.8]}, index=[2020, 2021])
    >>> fc.Survey(per_hour, name="Autumn trawl", timing=(0.75, 0.8))
    Autumn trawl: an index of abundance, from 0.75 to 0.8 of the way through the year
    age      1     2
    year
    2020  52.0  20.4
    2021  31.5  24.8
    """

    name: str
    timing: tuple[float, float]
    _values: Floats
    _years: tuple[int, ...]
    _ages: tuple[int, ...]
    _plus_group: bool
    reading: Reading | None = None

    def __init__(
        self, index: pd.DataFrame, *, name: str = "survey", timing: ArrayLike = 0.5
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise ValueError(f"name={name!r} is no name; give some text, such as 'Autumn trawl'")
        table, years, ages = _in_order(index)
        for row, column in np.argwhere(table < 0)[:1]:
            raise ValueError(
                f"index is {table[row, column]:g} in year {years[row]}, age "
                f"{ages[column]}; write a missing value as NaN"
            )
        if not (table > 0).any():
            raise ValueError("index has no value above 0; give a survey that caught some fish")
        self.__dict__.update(
            name=name,
            timing=_start_and_end(timing),
            _values=frozen(table),
            _years=tuple(years),
            _ages=tuple(ages),
            _plus_group=_has_plus_group(index, ages[-1]),
        )

    @property
    def index(self) -> pd.DataFrame:
        """A copy of the index, with years and ages in order, and NaN for a year that is skipped.

        A plus group is noted in ``attrs["plus_group"]``, as it is for catches.
        """
        years, ages = pd.Index(self._years, name="year"), pd.Index(self._ages, name="age")
        table = pd.DataFrame(np.array(self._values), years, ages)
        if self._plus_group:
            table.attrs["plus_group"] = self._ages[-1]
        return table

    def _title(self) -> str:
        start, end = self.timing
        when = f"at {start:.3g}" if start == end else f"from {start:.3g} to {end:.3g}"
        what = "biomass" if self._ages == (NO_AGE,) else "abundance"
        return f"{self.name}: an index of {what}, {when} of the way through the year"

    def _shown(self) -> pd.DataFrame:
        index = self.index
        table = pd.DataFrame(steady_digits(index), index.index, index.columns)
        table = table.rename(columns={NO_AGE: "all"})
        oldest = self._ages[-1]
        return table.rename(columns={oldest: f"{oldest}+"}) if self._plus_group else table

    def __repr__(self) -> str:
        lines = [self._title(), *self._shown().to_string(max_rows=12).splitlines()]
        return "\n".join(line.rstrip() for line in lines)

    def _repr_html_(self) -> str:
        title = f"<p><strong>{escape(self._title())}</strong></p>"
        table = self._shown().to_html(border=0, max_rows=12)
        return f'<div class="fishcount-result">{title}{table}</div>'


def _in_order(index: Any) -> tuple[Floats, range, list[int]]:
    if not isinstance(index, pd.DataFrame):
        one_age = isinstance(index, pd.Series)
        remedy = "index.to_frame(age)" if one_age else "pd.DataFrame(values, years, ages)"
        raise ValueError(f"index needs its years and its ages as labels; give {remedy}")
    if AGE.fullmatch(str(index.index.name)) or YEAR.fullmatch(str(index.columns.name)):
        raise ValueError("index has a row for each age; put years in rows, as with index.T")
    is_biomass = [str(label).strip() for label in index.columns] == [str(NO_AGE)]
    ages = [NO_AGE] if is_biomass else whole("index", "age", index.columns)
    years = whole("index", "year", index.index)
    values = checks.numbers("index", index, blanks=True)
    if max(ages) > MOST_AGES:
        raise ValueError(f"index has an age of {max(ages)}; put years in rows, as with index.T")
    if max(years) - min(years) >= MOST_OCCASIONS:
        raise ValueError(f"index runs from {min(years)} to {max(years)}; check its years")
    return *in_order(values, years, ages), sorted(ages)


def _has_plus_group(index: pd.DataFrame, oldest: int) -> bool:
    with_plus = index.columns[[str(label).strip().endswith("+") for label in index.columns]]
    marked = whole("index", "age", with_plus)
    # Some write every age with a plus, for a fish that is past its birthday.
    if 0 < len(marked) < index.shape[1] and min(marked) < oldest:
        raise ValueError(
            f"index has the plus group {min(marked)}+, which is not its oldest age; "
            "leave out that column or the older ones"
        )
    return marked == [oldest] or index.attrs.get("plus_group") == oldest


def _start_and_end(timing: ArrayLike) -> tuple[float, float]:
    times = checks.numbers("timing", timing)
    if times.shape not in ((), (2,)):
        raise ValueError(f"timing has shape {times.shape}; give one time, or (start, end)")
    outside = "is not between 0 and 1; give a fraction of the year, such as 0.5 for 1 July"
    checks.refuse((times < 0) | (times > 1), "timing", times, outside)
    start, end = np.broadcast_to(times, 2).tolist()
    if start > end:
        raise ValueError(f"timing=({start:g}, {end:g}) ends before it starts; give (start, end)")
    return start, end
