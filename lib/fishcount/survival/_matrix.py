"""Numbers released each year, and the tags returned from each release."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core.arrays import Floats, frozen
from fishcount._core.pooling import Labels, distinct_labels
from fishcount._core.reading import Reading
from fishcount._core.result import Immutable
from fishcount._core.sizes import MOST_OCCASIONS


@dataclass(frozen=True, eq=False, repr=False, init=False)
class RecoveryMatrix(Immutable):
    """The data of a tag-return study. It cannot be changed once made.

    Parameters
    ----------
    released : array
        Animals released at the start of each year. A year with none is a 0.
    recovered : rows
        Tags returned: a row for each release, a column for each year. Rows may be ragged,
        each starting in its year of release, or padded on the left with zeros or blanks.
        There may be more years of returns than of releases. An array with more than two
        dimensions is a batch of padded matrices.
    years : list, optional
        A label for each year of returns. By default the columns of a DataFrame, or 1, 2, 3...
    first_year : int, optional
        Instead of `years`, the first of consecutive calendar years.

    Attributes
    ----------
    released, recovered : array
        The counts, with `recovered` padded by zeros.
    years : tuple
        The labels.
    reading : Reading or None
        How the file was read, if this came from :func:`read_recoveries`.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.RecoveryMatrix(released=[1048, 844], recovered=[[72, 44, 8], [74, 30]], first_year=1960)
          released 1960 1961 1962
    1960      1048   72   44    8
    1961       844        74   30
    """

    released: Floats
    recovered: Floats
    years: Labels
    reading: Reading | None = None
    _uneven: str = ""
    _starts: Labels = ()  # the rows' labels, if each column is named for the end of its interval

    def __init__(
        self,
        released: ArrayLike,
        recovered: Any,
        *,
        years: Sequence[Hashable] | None = None,
        first_year: int | None = None,
    ) -> None:
        if isinstance(recovered, pd.DataFrame):
            checks.shared_labels(released=released, recovered=recovered.index.to_series())
        returns, labels = checked_returns(recovered, years, first_year)
        N = checks.counts("released", released)
        if N.shape[-1:] != returns.shape[-2:-1]:
            raise ValueError(
                f"released has shape {N.shape}, but recovered has {returns.shape[-2]} rows; "
                "give one number released for each row"
            )
        N, returns = checks.same_shape(released=N[..., None], recovered=returns)
        N, totals = N[..., 0], returns.sum(axis=-1)
        if (totals > N).any():
            at = checks.first(totals > N)
            year = int(np.argmax(returns[at].cumsum() > N[at]))
            raise ValueError(
                f"{_cell((*at, year), returns[(*at, year)], labels)} brings that release's returns "
                f"above {checks.named('released', N, at)}; count each tag once"
            )
        if not N.any():
            raise ValueError("released is all 0; give at least one release")
        self.__dict__.update(released=frozen(N, int), recovered=frozen(returns, int), years=labels)
        if isinstance(recovered, pd.DataFrame) and years is None and first_year is None:
            self.__dict__.update(_starts=_rows_a_step_earlier(recovered))

    @classmethod
    def from_fish(
        cls, release_years: ArrayLike, recovery_years: ArrayLike, *, last_year: int | None = None
    ) -> RecoveryMatrix:
        """Count a list of tagged fish.

        Parameters
        ----------
        release_years, recovery_years : array
            One entry for every fish released. A fish never returned has a blank (None or
            NaN) as its year of recovery. A year runs from one release to the next.
        last_year : int, optional
            The last year in which returns were collected. By default the last that occurs.

        Examples
        --------
        >>> import fishcount as fc
        >>> fc.RecoveryMatrix.from_fish([2020, 2020, 2020, 2021], [2021, None, 2020, 2021])
              released 2020 2021
        2020         3    1    1
        2021         1         1
        """
        checks.shared_labels(release_years=release_years, recovery_years=recovery_years)
        out, back = checks.same_length(
            release_years=checks.counts("release_years", release_years),
            recovery_years=checks.counts("recovery_years", recovery_years, blanks=True),
        )
        early = "is before that fish's release; leave it blank if the fish was never returned"
        checks.refuse(back < out, "recovery_years", back, early)
        first, last = int(out.min()), int(np.fmax(out, back).max())
        if last_year is not None:
            end = checks.whole("last_year", last_year)
            if end < last:
                raise ValueError(f"last_year={end} is before a record of {last}; give a later year")
            last = end
        return cls(*tally(out, back, np.ones(out.size), first, last), first_year=first)

    def to_frame(self) -> pd.DataFrame:
        """The usual triangle, with ``released`` first and blanks before each release."""
        if self.recovered.ndim > 2:
            raise ValueError("this is a batch of matrices; use its released and recovered arrays")
        frame = triangle(self.recovered, self.years).astype("Int64")
        frame.insert(0, "released", self.released)
        return frame

    def _relabelled(self, years: Labels, uneven: str) -> RecoveryMatrix:
        """Occasions, unlike years, need not be evenly spaced. If not, `uneven` says so."""
        other = copy(self)
        other.__dict__.update(years=years, _uneven=uneven)
        return other

    def _text(self) -> pd.DataFrame:
        return self.to_frame().astype(object).map(lambda n: "" if pd.isna(n) else n)

    def __repr__(self) -> str:
        if self.recovered.ndim > 2:
            return f"A batch of recovery matrices of shape {self.recovered.shape}"
        return self._text().to_string()

    def _repr_html_(self) -> str | None:
        return None if self.recovered.ndim > 2 else self._text().to_html(border=0)


def tally(
    out: np.ndarray, back: Floats, counts: Floats, first: int, last: int
) -> tuple[Floats, Floats]:
    """Numbers released and padded returns, from years of release and of recovery, or NaN."""
    if last - first >= MOST_OCCASIONS:
        raise ValueError(f"the years run from {first} to {last}; is one of them mistyped?")
    row, returned = (out - first).astype(int), ~np.isnan(back)
    recovered = np.zeros((row.max() + 1, last - first + 1))
    np.add.at(recovered, (row[returned], (back[returned] - first).astype(int)), counts[returned])
    return np.bincount(row, counts).astype(float), recovered


def after_release(cohorts: int, years: int) -> np.ndarray:
    return np.arange(years) >= np.arange(cohorts)[:, None]


def triangle(values: Floats, years: Labels) -> pd.DataFrame:
    """One matrix, labelled, with NaN before each release."""
    shown = np.where(after_release(*values.shape), values, np.nan)
    return pd.DataFrame(shown, index=list(years[: len(values)]), columns=list(years))


def checked_returns(
    recovered: Any, years: Sequence[Hashable] | None = None, first_year: int | None = None
) -> tuple[Floats, Labels]:
    """The returns, padded with zeros, and the years' labels."""
    if isinstance(recovered, pd.DataFrame) and years is None and first_year is None:
        years = list(recovered.columns)
        _require_rows_in_step(recovered)
    returns = checks.numbers("recovered", _padded(recovered), blanks=True)
    if returns.ndim < 2 or returns.shape[-1] < returns.shape[-2]:
        raise ValueError(
            f"recovered has shape {returns.shape}; give a row for each release, "
            "and a column for each year from the first release to the last at least"
        )
    _refuse_too_many(returns.shape[-1])
    labels = _labels(returns.shape[-1], years, first_year)
    possible = after_release(*returns.shape[-2:])
    returns[np.isnan(returns) & ~possible] = 0
    for flags, problem in (
        (np.isnan(returns), "is missing; write 0 if no tags came back"),
        (returns < 0, "is negative; give a count"),
        (returns != np.floor(returns), "is not a whole number; give counts, not rates"),
        ((returns > 0) & ~possible, "is before that release; a short row needs no padding"),
    ):
        if flags.any():
            at = checks.first(flags)
            raise ValueError(f"{_cell(at, returns[at], labels)} {problem}")
    return returns, labels


def _refuse_too_many(years: int) -> None:
    remedy = "for a row for each fish, use RecoveryMatrix.from_fish"
    checks.at_most("recovered", years, MOST_OCCASIONS, "years", remedy)


def _require_rows_in_step(frame: pd.DataFrame) -> None:
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    if set(rows) <= set(columns) and rows != columns[: len(rows)]:
        raise ValueError(
            f"the rows of recovered ({', '.join(rows)}) are not its first columns in order; "
            "give a row for every year up to the last release, and no other columns before them"
        )


def _rows_a_step_earlier(frame: pd.DataFrame) -> Labels:
    """The rows' labels if the columns begin with the second of them, as in a table of ranges."""
    unlabelled = isinstance(frame.index, pd.RangeIndex) and frame.index.start == 0
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    earlier = len(rows) > 1 and rows[0] not in columns and rows[1:] == columns[: len(rows) - 1]
    return tuple(frame.index.tolist()) if earlier and not unlabelled else ()


def _padded(recovered: Any) -> Any:
    if not isinstance(recovered, list | tuple) or not all(np.iterable(r) for r in recovered):
        return recovered
    lengths = [len(row) for row in recovered]
    if len(set(lengths)) <= 1:
        return recovered
    _refuse_too_many(max(lengths))
    for row, length in enumerate(lengths):
        if length != lengths[0] - row:
            raise ValueError(
                f"recovered[{row}] has {length} values where {lengths[0] - row} were expected; "
                "each row runs from its release to the last year, with 0 where none came back"
            )
    return [[0] * row + list(values) for row, values in enumerate(recovered)]


def _labels(size: int, years: Sequence[Hashable] | None, first_year: int | None) -> Labels:
    if first_year is not None:
        if years is not None:
            raise ValueError("years and first_year are both given; keep one")
        first = checks.whole("first_year", first_year)
        return tuple(range(first, first + size))
    labels = distinct_labels("years", years, size, "one for each year of returns")
    numeric = [float(str(label)) for label in labels if str(label).isdecimal()]
    steps = set(np.diff(numeric).tolist())
    if 0 < len(numeric) < size or len(steps) > 1 or min(steps, default=1) < 0:
        raise ValueError(
            f"the years {', '.join(map(str, labels))} do not rise in equal steps; "
            "drop any column of totals, and give a column for every year"
        )
    return labels


def _cell(at: tuple[int, ...], value: float, years: Labels) -> str:
    return (
        f"recovered[{', '.join(map(str, at))}]={value:.15g} "
        f"(released in year {years[at[-2]]}, returned in year {years[at[-1]]})"
    )
