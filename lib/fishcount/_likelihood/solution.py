"""The maximum of a model, what it leaves unknown, and estimates by the delta method."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fishcount._core.arrays import Flags, Floats
from fishcount._core.progress import progress_bar
from fishcount._likelihood.bounds import bound_of, can_leave, covariance_root, drawn_back
from fishcount._likelihood.design import NIL
from fishcount._likelihood.links import Link, linearised
from fishcount._likelihood.model import Model
from fishcount._likelihood.search import Optimum, maximise
from fishcount._likelihood.study import Rows


class Quantity(NamedTuple):
    """Something to report: for each of `rows`, `floor` plus the inverse link of a predictor.

    `predictor` is a function of the searched parameters, which may have leading axes and carry a
    complex step. It must be picklable, so it is a `Linear`, a method or a `partial`.
    """

    name: str
    link: Link
    rows: Rows
    predictor: Callable[[Any], Any]
    floor: Any = 0.0


class Estimates(NamedTuple):
    """Of one quantity. The covariance of its values is `spread @ spread.T`."""

    values: Floats
    spread: Floats
    se: Floats
    on_a_bound: Flags
    fixed: Flags


class Solution:
    """The best of a model.

    Attributes
    ----------
    n_parameters : int
        The rank of the information that the design gives, so that an estimate which these counts
        happen to put on a bound still counts.
    flat : array
        Columns: the directions in which the likelihood does not curve at its maximum.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        model.refuse_impossible_fixed_values()
        # An arbitrary point, at which no rates coincide by accident.
        size = model.start.size
        self._generic = model.start + np.sin(1 + np.arange(size) ** 2) * 0.3 / max(model.reach, 1)
        self._hidden = np.zeros((size, 0))
        with progress_bar(None, "Fitting", True) as bar:
            best = maximise(model, model.first_guess(), bar.update)
            for start in model.other_starts():
                other = maximise(model, start, bar.update)
                best = other if other.value > best.value + 1e-6 else best
            if model.has_tilted_ridges or self._is_flat(best).any():
                sizes, directions = np.linalg.eigh(model.design_information(self._generic))
                self._hidden = directions[:, sizes < 1e-11 * sizes.max(initial=0) + 1e-300]
            # Where a rate ran to a bound, another peak may be higher.
            if self._is_flat(best).sum() > self._hidden.shape[1] or not best.converged:
                for start in (self._eased(best), model.start - model.rise):
                    other = maximise(model, start, bar.update)
                    if other.value > best.value + (1e-7 if best.converged else -1e-7):
                        best = other
                # At the very end of a ridge, the other rates on it would seem to be known.
                start, touches = drawn_back(model, best, best.directions[:, self._is_flat(best)], 2)
                if touches.any():
                    other = maximise(model, start, bar.update)
                    best = other if other.converged and other.value > best.value - 1e-8 else best
        if not np.isfinite(best.value):
            raise ValueError("the model gives these data no probability; check the fixed values")
        flat = self._is_flat(best)
        flat[: self._hidden.shape[1]] = True
        self.theta, self.log_likelihood, self.converged = best.theta, best.value, best.converged
        self.n_unidentified = self._hidden.shape[1]
        self.n_parameters = size - self.n_unidentified
        self.flat = best.directions[:, flat]
        self.root = covariance_root(model, best, self.flat, best.directions[:, ~flat])
        self._best = best
        #: The maximum, drawn back from its bounds so that a new search can leave them.
        self.eased = self._eased(best)

    def estimate(self, quantity: Quantity) -> Estimates:
        """NaN for what is not identified. A value on a bound has no error, and a fixed one 0."""
        link = quantity.link
        predictors, slopes = linearised(quantity.predictor, self.theta)
        with np.errstate(over="ignore", invalid="ignore"):
            values = link.inverse(predictors)
            spread = link.slope(predictors)[:, None] * (slopes @ self.root)
        unknown = self.is_hidden(quantity)
        fixed, on_a_bound = ~slopes.any(axis=1) & ~unknown, np.zeros(values.size, bool)
        values[fixed & (predictors <= NIL) & (link.least == 0)] = 0
        for row in np.flatnonzero(_leans(slopes, self.flat) & ~unknown).tolist():
            path = quantity.predictor(self.model.start)[row], predictors[row]
            values[row] = bound_of(self.model, self._best, self.flat, link, path, slopes[row])
            on_a_bound[row] = not np.isnan(values[row]) and not (
                self._has_open_rates and can_leave(self.model, self._best, quantity.predictor, row)
            )
            unknown[row] = not on_a_bound[row]
        values[unknown] = np.nan
        spread[unknown | on_a_bound] = np.nan
        se = np.where(unknown | on_a_bound, np.nan, np.linalg.norm(spread, axis=1))
        return Estimates(values + quantity.floor, spread, se, on_a_bound, fixed)

    def is_hidden(self, quantity: Quantity) -> Flags:
        """The rows that no counts from a study of this design could identify."""
        flags = np.zeros(quantity.rows.size, bool) | getattr(quantity.predictor, "open", False)
        if self._hidden.size:
            flags |= _leans(linearised(quantity.predictor, self._generic)[1], self._hidden)
        return flags

    @cached_property
    def _has_open_rates(self) -> bool:
        """Whether these counts leave some rate anywhere, though other counts need not have."""
        for design in self.model.designs.values():
            rows, part = design.predictors, design.predictors.part
            is_inside = np.abs(rows(self.theta) - rows(self.model.start)) < 8
            is_flat = _leans(rows.matrix, self.flat[part]) & ~_leans(
                rows.matrix, self._hidden[part]
            )
            if (is_flat & is_inside).any():
                return True
        return False

    def _is_flat(self, optimum: Optimum) -> Flags:
        """What curvature the search can leave on a bound grows with the reach and with rounding."""
        left = 1e-8 * max(self.model.reach, 1) ** 2 * (1 + 1e-5 * abs(optimum.value))
        return optimum.curvatures < left + 1e-11 * optimum.curvatures.max(initial=0)

    def _eased(self, optimum: Optimum) -> Floats:
        flat = optimum.directions[:, self._is_flat(optimum)]
        return optimum.theta - flat @ ((optimum.theta - self.model.start) @ flat)


def _leans(slopes: Floats, directions: Floats) -> Flags:
    """Whether each row changes along any of the directions."""
    if not directions.size:
        return np.zeros(len(slopes), bool)
    return np.linalg.norm(slopes @ directions, axis=1) > 1e-3 * np.linalg.norm(slopes, axis=1)
