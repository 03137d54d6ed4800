"""The tables and plots of one separable VPA."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from fishcount._core.arrays import Floats, frozen
from fishcount.cohorts import _plots
from fishcount.cohorts._catch import Catch
from fishcount.cohorts._equations import Equations
from fishcount.cohorts._fit import Model, fit
from fishcount.cohorts._stock import Labelled, StockResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeparableFit(StockResult):
    """A separable VPA without the refits, which are built on it."""

    model: str
    terminal_effort: float
    loss: float
    history: Floats
    _model: Model
    _fraction: Floats
    _generation: Floats
    _residuals: Floats
    _effort: Floats
    _selectivity: Floats
    _profile: pd.DataFrame | None
    _search_in_doubt: bool
    _stopped_early: bool
    _extreme: bool

    @classmethod
    def _of(
        cls, catch: Catch, model: Model, progress: bool = False, equations: Equations | None = None
    ) -> Self:
        found = fit(catch, model, equations or model.equations(catch, progress), progress)
        return cls(
            model=model.name,
            terminal_effort=float(found.effort[-1]),
            loss=found.loss,
            history=frozen(found.history),
            notes=found.notes,
            _name=model.name.upper(),
            _catch=catch,
            _model=model,
            _M=frozen(found.M),
            _weights=None if model.weights is None else model.weights[: len(catch.years)],
            _N=frozen(found.abundance),
            _F=frozen(-np.log1p(-found.fraction)),
            _fraction=frozen(found.fraction),
            _generation=frozen(found.generation),
            _residuals=frozen(found.residuals),
            _effort=frozen(found.effort),
            _selectivity=frozen(found.selectivity),
            _profile=found.profile,
            _search_in_doubt=found.search_in_doubt,
            _stopped_early=found.stopped_early,
            _extreme=found.extreme,
        )

    @property
    def fraction_caught(self) -> pd.DataFrame:
        """The share φ of the fish alive at mid-year that is caught. F is −ln(1 − φ)."""
        return self._catch.table(self._fraction)

    @property
    def effort(self) -> pd.Series:
        """The factor f of each year."""
        return self._catch.yearly("effort", self._effort)

    @property
    def selectivity(self) -> pd.Series:
        """The factor s of each true age. They add up to 1, and the last two are equal."""
        ages = pd.Index(self._catch.ages[self._catch.true_ages], name="age")
        return pd.Series(self._selectivity.copy(), ages, name="selectivity")

    @property
    def generation_factors(self) -> pd.DataFrame:
        """The factor g of each cell. It is 1 in the last year and at the oldest true age."""
        return self._catch.table(self._generation)

    @property
    def residuals(self) -> pd.DataFrame:
        """The log of the catch less that of the fitted catch; NaN where it was not fitted."""
        return self._catch.table(self._residuals)

    @property
    def loss_profile(self) -> pd.DataFrame | None:
        """A row for each point searched, with NaN where it has no solution; None if no search."""
        return None if self._profile is None else self._profile.copy()

    def plot_residuals(self, ax: Axes | None = None) -> Axes:
        """Draw the residuals as bubbles. A run of one sign on a diagonal is a cohort effect."""
        return _plots.bubbles(self.residuals, ax)

    def plot_loss(self, ax: Axes | None = None) -> Axes:
        """Draw the loss over the search, as a curve or a surface, and mark the optimum."""
        if self._profile is None:
            raise ValueError("nothing was searched; leave out natural_mortality or terminal_effort")
        return _plots.loss(self._profile, self._M[0, 0], self.terminal_effort, self.loss, ax)

    def _series(self) -> dict[str, Labelled]:
        series = super()._series()
        series["effort"] = self._catch.years, self._effort
        series["selectivity"] = self._catch.ages[self._catch.true_ages], self._selectivity
        if self.model == "tsvpa":
            inner = self._generation[..., :-1, : self._selectivity.shape[-1] - 1]
            first = self._catch.years[0] - self._catch.ages[inner.shape[-1] - 1]
            factors = np.concatenate([inner[..., 0, ::-1], inner[..., 1:, 0]], axis=-1)
            series["generation"] = range(first, first + factors.shape[-1]), factors
        if not np.ptp(self._M):
            series["natural_mortality"] = [None], np.full((*self._N.shape[:-2], 1), self._M[0, 0])
        return series

    def _title(self) -> str:
        M = "M by age or year" if np.ptp(self._M) else f"M = {self._M[0, 0]:.3g}"
        return f"{self._name}, with {M} and a terminal effort of {self.terminal_effort:.3g}"
