"""What every reconstruction of a stock holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd

from fishcount._core.arrays import Floats
from fishcount._core.result import Result, estimate_rows
from fishcount._core.style import colour, with_commas
from fishcount.cohorts._catch import Catch

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Labelled: TypeAlias = tuple[Sequence[int | None], Floats]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StockResult(Result):
    """The result of :func:`cohort_analysis`, and the base of the other VPAs' results.

    Its tables are DataFrames, years by ages, and each is a fresh copy. The plot shows biomass
    if there are weights, and abundance if not. It has no standard errors or limits, so those are
    NaN; :meth:`SeparableResult.bootstrap` gives them for a separable model.
    """

    _name: str
    _catch: Catch
    _M: Floats
    _weights: Floats | None
    _N: Floats
    _F: Floats

    @property
    def catch(self) -> pd.DataFrame:
        """The catches that were given, in order. They can be fitted again as they are."""
        return self._catch.as_given()

    @property
    def plus_group(self) -> bool:
        """Whether the oldest age was taken to hold all older fish."""
        return self._catch.plus_group

    @property
    def natural_mortality(self) -> float | pd.DataFrame:
        """M per year, as one number if it is the same in every cell."""
        return float(self._M.flat[0]) if np.ptp(self._M) == 0 else self._catch.table(self._M)

    @property
    def abundance(self) -> pd.DataFrame:
        """Fish alive at the start of the year, in the unit of the catch."""
        return self._catch.table(self._N)

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """The instantaneous rate F, per year."""
        return self._catch.table(self._F)

    @property
    def biomass(self) -> pd.Series:
        """Abundance times weight, over all ages, by year."""
        if self._weights is None:
            raise AttributeError("biomass needs the weight of a fish at each age; give weights=")
        return self.by_year()["biomass"]

    def by_year(self) -> pd.DataFrame:
        """The total abundance, the recruits (the youngest age), the mean F, and any biomass."""
        return pd.DataFrame(self._yearly(), pd.Index(self._labels(), name="year"))

    def _labels(self) -> Sequence[int]:
        return self._catch.years

    def _yearly(self) -> dict[str, Floats]:
        columns = {
            "abundance": np.nansum(self._N, axis=-1),
            "recruits": self._N[..., 0],
            "fishing_mortality": self._F.mean(axis=-1),
        }
        if self._weights is not None:
            columns["biomass"] = np.nansum(self._N * self._weights, axis=-1)
        return columns

    def to_frame(self) -> pd.DataFrame:
        """One row for each value of :meth:`by_year`, and for each factor of a separable model.

        A generation is labelled by the year of its age 0.
        """
        series = self._series()
        labels = [label for own, _ in series.values() for label in own]
        names = [name for name, (own, _) in series.items() for _ in own]
        values = np.concatenate([values for _, values in series.values()])
        return estimate_rows(names, values, labels=pd.Series(labels, dtype=object))

    def _series(self) -> dict[str, Labelled]:
        """Without pandas, which would take a third of a bootstrap's time."""
        return {name: (self._labels(), values) for name, values in self._yearly().items()}

    def _title(self) -> str:
        return self._name

    def _shown(self) -> pd.DataFrame:
        return self.by_year().tail(5).reset_index()

    def _display(self) -> tuple[pd.DataFrame, list[str]]:
        table, remarks = super()._display()
        if len(table) < len(self._catch.years):
            remarks.insert(0, f"The last 5 of {len(self._catch.years)} years; by_year() has all.")
        return table, remarks

    @property
    def _headline(self) -> str:
        return "abundance" if self._weights is None else "biomass"

    def _draw(self, ax: Axes) -> None:
        self._draw_line(ax)

    def _draw_line(self, ax: Axes) -> None:
        ax.plot(self.by_year()[self._headline], color=colour(0))
        ax.set(xlabel="Year", ylabel=self._headline.replace("_", " ").capitalize(), ylim=(0, None))
        with_commas(ax.yaxis)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CohortResult(StockResult):
    """The result of :func:`cohort_analysis` for one cohort.

    Its tables have one row, which follows the cohort through its ages. So do
    :meth:`~StockResult.by_year`, its rows of estimates and its plot.
    """

    def by_year(self) -> pd.DataFrame:
        """The abundance, F and any biomass in each year of life."""
        return super().by_year().rename_axis("age")

    def _labels(self) -> Sequence[int]:
        return self._catch.ages

    def _yearly(self) -> dict[str, Floats]:
        columns = {"abundance": self._N[0], "fishing_mortality": self._F[0]}
        if self._weights is not None:
            columns["biomass"] = self._N[0] * self._weights[0]
        return columns

    def _shown(self) -> pd.DataFrame:
        return self.by_year().reset_index()

    def _draw(self, ax: Axes) -> None:
        super()._draw(ax)
        ax.set_xlabel("Age")
