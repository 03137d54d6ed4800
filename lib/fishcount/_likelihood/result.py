"""What every model by formula reports."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishcount._core import checks
from fishcount._core.arrays import Floats, frozen
from fishcount._core.display import covariate_text
from fishcount._core.limits import log_limits, logit_limits, symmetric_limits, tail_of
from fishcount._core.progress import progress_bar
from fishcount._core.result import Interval, estimate_rows
from fishcount._core.style import drawing_on
from fishcount._core.yearly import Key
from fishcount._likelihood.comparison import LikelihoodResult
from fishcount._likelihood.design import Design
from fishcount._likelihood.nesting import lies_within
from fishcount._likelihood.plots import draw_curves, draw_rates
from fishcount._likelihood.prediction import as_table, completed, is_tied, rates_asked_for
from fishcount._likelihood.profile import profile_limits
from fishcount._likelihood.report import Report, coefficients_of, covariate_table
from fishcount._likelihood.solution import Estimates, Quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIMITS = {"logit": logit_limits, "log": log_limits, "wald": symmetric_limits}
_POINTS_OF_A_CURVE = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FormulaResult(LikelihoodResult):
    """What the results of models by formula share.

    A rate has a row in ``to_frame`` for each occasion and group in which it differs. The label
    is the occasion, or ``"all"``, and the covariates follow the limits. A measurement of the
    animal with more than five values is taken at its mean over all the animals;
    :meth:`predict` takes any other.

    Attributes
    ----------
    model : str
        The formulas.
    log_likelihood : float
        Without the multinomial constant.
    n_parameters : int
        The number that a study of this design can identify. An estimate on a bound still counts.
    c_hat : float
        The overdispersion, which multiplies every variance.

    Notes
    -----
    The methods of :meth:`~Result.interval`: ``"auto"`` is symmetric on the scale of the formula,
    which is ``"logit"`` for a probability and ``"log"`` for a rate or a count, and so stays within
    what is possible. ``"wald"`` is the estimate ± z standard errors. ``"profile"`` keeps every
    value that a likelihood-ratio test accepts. It is slower, suits few data better, and alone
    gives limits to an estimate on a bound.
    """

    _CRITERIA: ClassVar[tuple[str, ...]] = ("aicc", "qaicc")
    _METHODS: ClassVar[tuple[str, ...]] = ("log", "logit", "wald", "profile")
    _RATES: ClassVar[str] = "estimate"  # names the axis of a plot of several

    _report: Report

    @cached_property
    def _coefficients(self) -> pd.DataFrame:
        names, labels, parts = [], [], []
        for design in self._all_designs.values():
            terms, quantity = coefficients_of(design)
            found = self._report.solution.estimate(quantity)
            parts.append([found.values, found.se, *self._limits(quantity, found, 0.95, "auto")])
            names += [quantity.name] * len(terms)
            labels += terms
        values, se, low, high = np.concatenate(parts, axis=1)
        se = np.sqrt(self.c_hat) * se
        rows = estimate_rows(names or "", values, labels=labels, se=se, low=low, high=high)
        return rows.rename(columns={"label": "term"})

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each term of each formula, on the logit or log scale, with 95% limits.

        The columns are ``parameter, term, estimate, se, low, high``. A factor's first level is
        in the intercept, and ``sex[T.M]`` is how much M differs from it. A coefficient is NaN if
        the data cannot identify it, or if a rate on a bound makes it infinite.
        """
        return self._coefficients.copy()

    @property
    def covariance(self) -> Any:
        """A DataFrame in the order of ``to_frame``, from the observed information."""
        spread = np.vstack([found.spread for found in self._report.estimates])
        table = self._labelled(
            self.c_hat * spread @ spread.T + 0 * np.outer(self._se(), self._se())
        )
        apart = list(dict.fromkeys(key for name in self.estimates for key in self._row_keys(name)))
        levels = table.index.to_frame(index=False).join(self._report.covariates[apart])
        index = pd.MultiIndex.from_frame(levels) if apart else table.index
        return table.set_axis(index).set_axis(index, axis="columns")

    @property
    def aicc(self) -> float:
        """AIC corrected for a small sample, whose size is the number of releases."""
        return float(self.aic + self._correction())

    @property
    def qaicc(self) -> float:
        """AICc with the log-likelihood divided by ``c_hat``."""
        return float(self.qaic + self._correction())

    def to_frame(self, level: float = 0.95, method: str = "auto") -> pd.DataFrame:
        """One row an estimate, with the limits of ``interval``, and then any covariates."""
        return super().to_frame(level, method).join(self._report.covariates)

    def predict(
        self, new_rows: Any, parameter: str | None = None, level: float = 0.95, method: str = "auto"
    ) -> pd.DataFrame:
        """A rate at covariates of your choice, with its standard error and limits.

        Parameters
        ----------
        new_rows : DataFrame or dict
            Values of covariates, such as ``{"length": [200, 250, 300]}``. A covariate that is
            left out takes each of its values in ``to_frame``.
        parameter : str, optional
            A rate that has a formula. By default, each whose formula uses one of the columns.
        level, method
            As in :meth:`~Result.interval`.

        Returns
        -------
        DataFrame
            With the columns of ``to_frame``.
        """
        table = as_table(new_rows)
        level = checks.probability("level", level)
        method = checks.option("method", method, ("auto", *self._METHODS))
        names = rates_asked_for(table, parameter, list(self._designs.values()))
        parts = [self._predicted(table, name, level, method) for name in names]
        return pd.concat(parts, ignore_index=True)

    def plot(
        self, ax: Axes | None = None, parameter: str | None = None, against: str | None = None
    ) -> Axes:
        """Draw the rates, or the one `parameter` named, with 95% limits.

        Given a covariate `against`, draw the rate as a curve over that covariate's range, with
        its 95% band. That is also the default for a rate that depends on a measurement of the
        animal. Each group has its own curve.
        """
        name = None if parameter is None else self._chosen(parameter)
        designs = {k: design for k, design in self._designs.items() if name in (None, k)}
        if against is None and designs:
            main = next(iter(designs.values()))
            against = next(iter(main.averaged(main.names)), None)
        if against is None:
            rows, apart = self._drawn(name)
            quantity = (name or self._RATES).replace("_", " ").capitalize()
            is_chance = name is None and all(d.rate.link.most == 1 for d in designs.values())
            with drawing_on(ax) as ax:
                label = f"{'Probability' if is_chance else quantity}, with 95% limits"
                draw_rates(ax, rows, apart, self._years(), label)
            return ax
        rows, apart = self._curves(list(designs.values()), against)
        with drawing_on(ax) as ax:
            draw_curves(ax, rows, against, apart)
        return ax

    @abstractmethod
    def _sample_size(self) -> float:
        """For AICc."""

    @property
    def _all_designs(self) -> dict[str, Design]:
        return self._report.solution.model.designs

    @property
    def _designs(self) -> dict[str, Design]:
        """Of the rates that can be predicted and drawn as curves."""
        return self._all_designs

    def _correction(self) -> float:
        K, spare = self.n_parameters, self._sample_size() - self.n_parameters - 1
        return 2 * K * (K + 1) / spare if spare > 0 else np.inf

    def _lies_within(self, other: LikelihoodResult) -> bool:
        if not isinstance(other, type(self)):
            return False
        return all(lies_within(d, other._designs[name]) for name, d in self._designs.items())

    def _least(self, parameter: str) -> Any:
        return self._report.named(parameter)[0].floor

    def _row_keys(self, parameter: str) -> list[str]:
        study = self._report.study
        names = self._report.named(parameter)[0].rows.columns
        return [self._report.heading(name) for name in names if study.kind(name) != "occasion"]

    def _predicted(self, table: pd.DataFrame, name: str, level: float, method: str) -> pd.DataFrame:
        """One rate. Its index is the row of `table` that each prediction is for."""
        design = self._designs[name]
        rows, origin = completed(design, table)
        quantity = Quantity(name, design.rate.link, rows, design.at(rows))
        part = self._rows(quantity, self._report.solution.estimate(quantity), level, method)
        return part.join(covariate_table(design.study, rows)).set_axis(origin)

    def _interval(self, parameter: str, level: float, method: str) -> Interval:
        return self._limits(*self._report.named(parameter), level, method)

    def _limits(self, quantity: Quantity, found: Estimates, level: float, method: str) -> Interval:
        if method == "logit" and quantity.link.name != "logit":
            raise ValueError(f'{quantity.name} is not a probability; use method="log" or "wald"')
        if method == "profile":
            limits = np.full((found.values.size, 2), np.nan)
            drop = self.c_hat * ndtri(tail_of(level)) ** 2 / 2
            rows = np.flatnonzero(~np.isnan(found.values) & ~found.fixed)
            with progress_bar(rows.size, "Profile limits", True) as bar:
                for row in rows.tolist():
                    solution = self._report.solution
                    limits[row] = profile_limits(
                        solution, quantity, row, drop, lambda: bar.update(0)
                    )
                    bar.update()
            sides = list(limits.T)
        else:
            symmetric = _LIMITS[quantity.link.name if method == "auto" else method]
            above = symmetric(found.values - quantity.floor, np.sqrt(self.c_hat) * found.se, level)
            sides = [side + quantity.floor for side in above]
        return Interval(*(frozen(np.where(found.fixed, found.values, side)) for side in sides))

    def _rows(
        self, quantity: Quantity, found: Estimates, level: float, method: str
    ) -> pd.DataFrame:
        low, high = self._limits(quantity, found, level, method)
        se = np.sqrt(self.c_hat) * found.se
        labels = pd.Series(self._report.labels(quantity), dtype=object)
        return estimate_rows(quantity.name, found.values, labels=labels, se=se, low=low, high=high)

    def _drawn(self, name: str | None) -> tuple[pd.DataFrame, list[str]]:
        """The rows of a plot, and the covariates that part them into series."""
        names = [name] if name else [k for k in self.estimates if k in self._designs]
        rows = self.to_frame()
        apart = dict.fromkeys(key for k in names for key in self._row_keys(k))
        return rows[rows["parameter"].isin(names)], list(apart)

    def _curves(self, designs: list[Design], against: str) -> tuple[pd.DataFrame, list[str]]:
        study = self._report.study
        options = {n: d for d in reversed(designs) for n in d.names if study.levels(n) is None}
        if against not in options:
            raise ValueError(
                f"against={against!r} is not a numeric covariate of this model; "
                + (f"choose from {', '.join(options)}" if options else "leave it out")
            )
        design, values = options[against], options[against].rows.columns[against]
        is_factor = design.rate.formula.makes_a_factor_of(against) or is_tied(against, design)
        grid = np.linspace(values.min(), values.max(), _POINTS_OF_A_CURVE)
        rows = self.predict({against: np.unique(values) if is_factor else grid}, design.rate.name)
        heading = self._report.heading(against)
        apart = [key for key in self._row_keys(design.rate.name) if key != heading]
        if against == "trend":  # which is the occasion
            rows = rows.assign(label="all")
        return rows.assign(**{against: rows[heading]}), apart

    def _shown(self) -> pd.DataFrame:
        """Covariates as text, since their digits have nothing to do with an estimate's."""
        table = super()._shown()
        covariates = table.columns.intersection(self._report.covariates.columns)
        return table.assign(**{c: table[c].map(covariate_text) for c in covariates})

    def _draw(self, ax: Axes) -> None:
        self.plot(ax)

    def _keys(self) -> Sequence[Key]:
        return self._report.keys

    def _years(self) -> Sequence[Hashable]:
        return self._report.study.occasions

    def _values(self) -> Floats:
        return np.concatenate([found.values for found in self._report.estimates])

    def _se(self) -> Floats:
        return np.sqrt(self.c_hat) * np.concatenate([found.se for found in self._report.estimates])

    def _heading(self, name: str) -> str:
        """The title of a display, for a model of this name."""
        title = f"{name} ({self.model})" + f", c-hat {self.c_hat:.3g}" * (self.c_hat != 1)
        averaged = dict.fromkeys(n for d in self._designs.values() for n in d.averaged(d.names))
        return f"{title}, with 95% limits" + f", at the mean {' and '.join(averaged)}" * bool(
            averaged
        )
