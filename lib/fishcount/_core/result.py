"""The verbs that every result shares."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core.arrays import OneOrMany, frozen
from fishcount._core.display import heading, label_text, rounded, steady_digits
from fishcount._core.style import drawing_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_SHOWN = 30


class Interval(NamedTuple):
    """Confidence limits: two numbers, or two arrays for a batch."""

    low: OneOrMany
    high: OneOrMany


class Immutable:
    def __setstate__(self, state: dict[str, Any]) -> None:
        # Copying and unpickling make arrays writeable again.
        self.__dict__.update(state)
        for value in state.values():
            for array in value.values() if isinstance(value, dict) else [value]:
                if isinstance(array, np.ndarray):
                    array.flags.writeable = False


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Immutable, ABC):
    """What every result can do.

    Every result is read in the same way: :attr:`estimates` and :attr:`standard_errors` by
    the name of a parameter, :meth:`interval` for confidence limits, :meth:`to_frame` for all
    of them in one table, and :meth:`plot`. A result is immutable and keeps its inputs. It
    displays rounded, as text or as HTML in a notebook; its values are never rounded.

    Attributes
    ----------
    notes : tuple of str
        What to know before you rely on the result. A reason to doubt an estimate was also
        raised as a :class:`FishcountWarning`. A sound estimate whose 95% interval runs beyond
        the possible, such as below a survival of 0, gets a note and no warning.

    Examples
    --------
    >>> import fishcount as fc
    >>> bass = fc.chapman_robson([118, 73, 36, 14, 1, 1])
    >>> round(bass.estimates["survival"], 3), round(bass.standard_errors["survival"], 3)
    (0.447, 0.024)
    >>> [round(limit, 3) for limit in bass.interval()]
    [0.401, 0.494]
    >>> [round(limit, 3) for limit in bass.interval("mortality", level=0.9)]
    [0.714, 0.888]
    """

    #: The methods that `interval` takes besides "auto".
    _METHODS: ClassVar[tuple[str, ...]] = ()
    #: What the column "label" holds, for its heading in a notebook.
    _LABEL: ClassVar[str] = "label"

    notes: tuple[str, ...] = ()

    @property
    def estimates(self) -> Mapping[str, OneOrMany]:
        """Each parameter's estimate, by name. It is an array if there are several values."""
        return MappingProxyType(self._by_parameter("estimate"))

    @property
    def standard_errors(self) -> Mapping[str, OneOrMany]:
        """Arranged as :attr:`estimates`, with NaN for a quantity that has no standard error."""
        return MappingProxyType(self._by_parameter("se"))

    def interval(
        self, parameter: str | float | None = None, level: float | str = 0.95, method: str = "auto"
    ) -> Interval:
        """Confidence limits for one parameter.

        Parameters
        ----------
        parameter : str, optional
            A name in ``estimates``. By default the main one, which is the first there.
            The name may be skipped, so ``interval(0.9)`` and ``interval(0.9, "wald")`` work.
        level : float
            The confidence level, between 0 and 1.
        method : str
            ``"auto"`` is the recommended one. Each kind of result lists its others.

        Returns
        -------
        Interval
            ``low`` and ``high``, each shaped like the estimate. They are never clipped.
            A quantity that has no limits, such as a test's statistic, gets NaN.
        """
        name = parameter if isinstance(parameter, str) and parameter.strip()[:1].isalpha() else None
        if name is None and parameter is not None:  # the level came first
            if isinstance(level, str):
                method = level
            elif level != 0.95:
                raise ValueError(f"the level is given twice, as {parameter} and {level}; keep one")
            level = parameter
        return self._interval(
            self._chosen(name),
            checks.probability("level", level),
            checks.option("method", method, ("auto", *self._METHODS)),
        )

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """One row an estimate, with columns ``parameter, label, estimate, se, low, high``."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the result on `ax`, or on a new figure, and return the axes."""
        with drawing_on(ax) as ax:
            self._draw(ax)
        return ax

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _draw(self, ax: Axes) -> None: ...

    def _by_parameter(self, column: str) -> dict[str, OneOrMany]:
        """The "estimate" or "se" of each parameter. By default they are read from `to_frame`."""
        return frame_columns(self.to_frame(), column)

    def _chosen(self, parameter: str | None) -> str:
        names = self.estimates
        return (
            next(iter(names)) if parameter is None else checks.option("parameter", parameter, names)
        )

    def _interval(self, parameter: str, level: float, method: str) -> Interval:
        """The limits, for arguments that have been checked."""
        none = frozen(np.full(np.shape(self.estimates[parameter]), np.nan))
        return Interval(none, none)

    def _shown(self) -> pd.DataFrame:
        """The table that the displays show, before rounding."""
        return self.to_frame().dropna(axis="columns", how="all")

    def _display(self) -> tuple[pd.DataFrame, list[str]]:
        table, remarks = self._shown(), [f"Note: {note}" for note in self.notes]
        if len(table) > _ROWS_SHOWN:
            remarks.insert(0, f"First {_ROWS_SHOWN} of {len(table):,} rows; to_frame() has all.")
        text = table.head(_ROWS_SHOWN).astype(object)
        for column in text.columns:
            text[column] = text[column].map(label_text if column == "label" else rounded)
        return text, remarks

    def __repr__(self) -> str:
        table, remarks = self._display()
        return "\n".join([self._title(), table.to_string(index=False), *remarks])

    def _repr_html_(self) -> str:
        table, remarks = self._display()
        table = table.assign(**steady_digits(self._shown().head(_ROWS_SHOWN)))
        table = table.rename(columns={"label": self._LABEL}).rename(columns=heading)
        return (
            f'<div class="fishcount-result"><p><strong>{escape(self._title())}</strong></p>'
            + table.to_html(index=False, border=0)
            + "".join(f"<p>{escape(remark)}</p>" for remark in remarks)
            + "</div>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AbundanceResult(Result):
    """A result whose one parameter is abundance."""

    estimate: OneOrMany
    se: OneOrMany

    def _by_parameter(self, column: str) -> dict[str, OneOrMany]:
        return {"abundance": getattr(self, column)}


def frame_columns(rows: pd.DataFrame, column: str) -> dict[str, OneOrMany]:
    """One column of a `to_frame` table, by parameter. A row with no label gives a number."""
    return {
        str(name): frozen(part[column].iloc[0] if part["label"].isna().all() else part[column])
        for name, part in rows.groupby("parameter", sort=False)
    }


def attribute_values(result: Result, column: str, *names: str) -> dict[str, OneOrMany]:
    """`Result._by_parameter` for attributes that have no standard error."""
    values = {name: getattr(result, name) for name in names}
    return values if column == "estimate" else {k: frozen(v * np.nan) for k, v in values.items()}


def estimate_rows(
    parameter: str | list[str],
    estimate: ArrayLike,
    *,
    labels: Sequence[Hashable] | pd.Series | None = None,
    se: ArrayLike = math.nan,
    low: ArrayLike = math.nan,
    high: ArrayLike = math.nan,
) -> pd.DataFrame:
    """The rows of `to_frame` for one parameter, or with a name for each row.

    An unlabelled batch is numbered from 0. Labels in a Series keep its type.
    """
    columns = {"estimate": estimate, "se": se, "low": low, "high": high}
    shape = np.shape(estimate)
    if labels is None:
        labels = range(math.prod(shape)) if shape else [None]
    label = labels.reset_index(drop=True) if isinstance(labels, pd.Series) else list(labels)
    return pd.DataFrame(
        {"parameter": parameter, "label": label}
        | {name: np.broadcast_to(v, shape).ravel().astype(float) for name, v in columns.items()}
    )


def attribute_rows(result: Result, *names: str) -> pd.DataFrame:
    """The rows of `to_frame` for attributes that have no standard error."""
    rows = [estimate_rows(name, getattr(result, name)) for name in names]
    return pd.concat(rows, ignore_index=True)
