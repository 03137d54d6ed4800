"""Vasilyev's model, as a square system of equations in the logs of its factors.

The unknowns ``x`` are ln f for each year but the last, ln s for each age but the oldest, and
ln g for each long cohort and then for all the short ones. Tables are flattened year by year.
Several tables of catches may be stacked on a first axis, which ``x`` and its state then have too.
"""

from collections.abc import Callable, Iterable
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from fishcount._core.arrays import Floats
from fishcount.cohorts._catch import Catch

_LONG = 3  # inner cells that a cohort needs for a factor of its own
_LOG_OF_NONE = -200.0  # stands for the log of 0, since minus infinity would give NaN in sums


class NoSolutionError(ValueError):
    """The separable model could not be fitted.

    The message ends with the nearest call that was found to solve, in a few seconds of trying.
    In that call, a list or table that you gave stands as the name of its argument.

    Attributes
    ----------
    history : tuple of float
        The largest mean residual at the start, and after each step that could be taken.
    """

    def __init__(self, message: str, history: Iterable[float] = ()) -> None:
        super().__init__(message)
        self.history = tuple(history)


class UnseenAgeError(ValueError):
    """The catches say nothing of one age's selectivity."""


class State(NamedTuple):
    """The model at one ``x``."""

    x: Floats
    fraction: Floats
    log_abundance: Floats
    residuals: Floats  # 0 where there is no catch to compare with
    conditions: Floats
    anchor_share: Floats  # the slope of ln N on ln N of the cohort's anchor


class Equations:
    """What depends only on the catches, worked out once for all M and terminal efforts."""

    def __init__(
        self,
        catch: Catch,
        *,
        generations: bool,
        on_catches: bool,
        tick: Callable[[], object] = lambda: None,
    ) -> None:
        C = catch.numbers[:, catch.true_ages]
        _refuse_unusable(catch, C, on_catches)
        n, m = self.shape = C.shape
        self.on_catches = on_catches
        self.observed = (C > 0).ravel()
        self._set_catch(C)
        cells = np.arange(n * m)
        self.year, self.age = year, age = np.divmod(cells, m)
        cohort = year - age + m - 1

        # A cohort is followed back from its anchor: its last positive catch, which is normally
        # in the last year or at the oldest age.
        last = np.full(n + m - 1, -1)
        np.maximum.at(last, cohort[self.observed], cells[self.observed])
        self.known = last[cohort] >= 0
        self.anchor = np.where(self.known, last[cohort], cells)
        self.informative = self.observed & (self.anchor != cells)
        self._on_diagonal = cohort * m + age

        pooled_age = np.minimum(age, m - 2)  # equation 10'
        by_year, by_age = np.eye(n)[year, :-1], np.eye(m - 1)[pooled_age]
        # Anchors get no generation factor. If they did, a larger factor and a smaller cohort
        # would fit almost the same catches, and neither could be estimated.
        self.inner = (year < n - 1) & (age < m - 1) & ((cells < self.anchor) | ~self.known)
        by_cohort = np.zeros((n * m, 0))
        long = np.bincount(cohort, self.informative) >= _LONG
        self.n_long = int(long.sum()) if generations else 0
        if self.n_long:
            own = (cohort[:, None] == np.flatnonzero(long)) & self.inner[:, None]
            by_cohort = np.column_stack([own, self.inner & ~own.any(axis=1)]).astype(float)
        self.design = np.hstack([by_year, by_age, by_cohort])
        self.f, self.s = slice(n - 1), slice(n - 1, n + m - 2)
        self.g = slice(n + m - 2, self.design.shape[1])
        self.long = slice(self.g.start, self.g.start + self.n_long)
        self.s_weights = np.bincount(pooled_age[:m]).astype(float)
        self.g_weights = by_cohort.sum(axis=0) / max(self.inner.sum(), 1)

        # Equations 13 to 15, as means over the cells that have a catch.
        members = self.design.T * self.observed
        self.means = members / np.maximum(members.sum(axis=1, keepdims=True), 1)
        silent = ~(members * self.informative).any(axis=1)
        if silent[self.s].any():
            raise UnseenAgeError(
                f"age {catch.ages[int(silent[self.s].argmax())]} has no catch whose cohort is "
                "caught again, so its selectivity is unknown"
            )
        self.closed_years = (C == 0).all(axis=1)
        self.silent_years = np.flatnonzero(silent[self.f])
        tick()
        self.slopes = self.means @ self.design
        tick()
        self.anchor_design = self.design[self.anchor]
        self.anchor_slopes = self.means @ self.anchor_design
        tick()
        if not on_catches:
            self.by_odds = self._slopes_by_cell(self._along(self.means))

    def with_catch(self, catch: Catch) -> "Equations":
        """For other catches that are 0 or missing in the same cells, which share all the rest."""
        other = copy(self)
        other._set_catch(catch.numbers[..., catch.true_ages])
        return other

    def _set_catch(self, C: Floats) -> None:
        self.catch = np.where(np.isnan(C), 0, C).reshape(*C.shape[:-2], -1)
        self.log_catch = np.log(np.where(self.observed, self.catch, 1))

    def to_anchor(self, values: Floats) -> Floats:
        """Sums along the cohort, from each cell up to its anchor; negative past the anchor."""
        before = self._running_sums(values) - values
        return before.take(self.anchor, axis=-1) - before

    def _along(self, weights: Floats) -> Floats:
        """The matrix W for which ``W @ v == weights @ to_anchor(v)``."""
        return self._running_sums(weights) * (np.arange(self.anchor.size) < self.anchor)

    def _slopes_by_cell(self, weights: Floats) -> Any:
        """The sparse matrix T for which ``T @ v`` is ``(weights * v) @ design``, flattened.

        A cell has at most three factors, so that dense product is nearly all of zeros.
        """
        from scipy.sparse import csc_array

        n_cells, size = self.design.shape
        parts = [part for part in (self.f, self.s, self.g) if (part.start or 0) < part.stop]
        own = np.transpose([self.design[:, p].argmax(axis=1) + (p.start or 0) for p in parts])
        has = np.take_along_axis(self.design, own, axis=1)
        cell, row = np.nonzero(weights.T != 0)
        values = weights[row, cell][:, None] * has.take(cell, axis=0)
        places = row[:, None] * size + own.take(cell, axis=0)
        starts = len(parts) * np.searchsorted(cell, np.arange(n_cells + 1))
        return csc_array((values.ravel(), places.ravel(), starts), shape=(size**2, n_cells))

    def _running_sums(self, values: Floats) -> Floats:
        n, m = self.shape
        batch = values.shape[:-1]
        diagonals = np.zeros((*batch, (n + m - 1) * m))
        diagonals[..., self._on_diagonal] = values
        sums = diagonals.reshape(*batch, -1, m).cumsum(axis=-1).reshape(*batch, -1)
        return sums.take(self._on_diagonal, axis=-1)

    def normalised(self, x: Floats) -> Floats:
        """Equations 4 and 5: s adds up to 1, and g averages 1 over the inner cells."""
        x = x.copy()
        x[..., self.s] -= np.log(np.exp(x[..., self.s]) @ self.s_weights)[..., None]
        if self.n_long:
            x[..., self.g] -= np.log(np.exp(x[..., self.g]) @ self.g_weights)[..., None]
        return x


class System:
    """The equations at one natural mortality and one terminal effort."""

    def __init__(self, equations: Equations, M: Floats, terminal_effort: float) -> None:
        e = self.equations = equations
        self.M, self.log_effort = M.ravel(), float(np.log(terminal_effort))
        self._offset = np.where(e.year == e.shape[0] - 1, self.log_effort, 0)
        self._offset[e.closed_years[e.year]] = _LOG_OF_NONE
        self._losses = e.to_anchor(self.M)
        self._log_caught = e.log_catch + self.M / 2  # as of the start of the year
        if e.on_catches:  # Pope's step, summed: what the cohort's catches add to each cell
            self._from_catches = e.to_anchor(e.catch * np.exp(self.M / 2 - self._losses))

    def start(self, effort: float | None = None) -> Floats:
        """Equal selectivities, and one effort in every year: by default, the terminal one."""
        e = self.equations
        x = np.zeros(e.design.shape[1])
        x[e.f] = (
            min(self.log_effort, np.log(0.5 * e.shape[1])) if effort is None else np.log(effort)
        )
        return e.normalised(x)

    def state(self, x: Floats) -> State | None:
        """None where a fraction that the cohorts rest on is not below 1."""
        log_fraction, is_possible = self._fractions(x)
        return self._state(x, log_fraction) if is_possible else None

    def states(self, x: Floats) -> State:
        """For stacked catches. The conditions are NaN where `state` would be None."""
        log_fraction, is_possible = self._fractions(x)
        with np.errstate(all="ignore"):
            states = self._state(x, log_fraction)
        states.conditions[~is_possible] = np.nan
        return states

    def _fractions(self, x: Floats) -> tuple[Floats, Any]:
        e = self.equations
        log_fraction = x @ e.design.T + self._offset  # equation 3
        resting = log_fraction.take(e.anchor, axis=-1) if e.on_catches else log_fraction
        return log_fraction, (resting.max(axis=-1) < 0) & (np.abs(x).max(axis=-1) < 50)

    def _state(self, x: Floats, log_fraction: Floats) -> State:
        e = self.equations
        fraction, from_own_catch = np.exp(log_fraction), self._log_caught - log_fraction
        log_N = from_own_catch.take(e.anchor, axis=-1)  # equation 1
        if e.on_catches:
            at_anchor = np.exp(log_N)
            total = np.maximum(at_anchor + self._from_catches, 1e-300)
            log_N, share = np.log(total) + self._losses, at_anchor / total
        else:
            log_N = log_N + self._losses - e.to_anchor(np.log1p(-fraction))  # equation 2
            share = np.ones(log_N.shape)
        residuals = (from_own_catch - log_N) * e.informative
        conditions = residuals @ e.means.T
        if e.silent_years.size:
            log_f = np.insert(x[..., e.f], e.f.stop, self.log_effort, axis=-1)
            before, after = self._neighbours()
            between = (log_f[..., before] + log_f[..., after]) / 2
            conditions[..., e.silent_years] = between - log_f[..., e.silent_years]
        return State(x, fraction, log_N, residuals, conditions, share)

    def _neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        silent = self.equations.silent_years
        return np.abs(silent - 1), silent + 1

    def linearised(self, state: State) -> tuple[Floats, Floats]:
        """The Jacobian and right-hand side of a Newton step.

        Years and ages add up the same residuals, so one age's condition is redundant, and
        equation 4 takes its place. Equation 5 takes that of the short cohorts.
        """
        e, x = self.equations, state.x
        if e.on_catches:
            jacobian = (e.means * state.anchor_share[..., None, :]) @ e.anchor_design - e.slopes
        else:
            odds = state.fraction / (1 - state.fraction)
            through_odds = (e.by_odds @ odds.T).T.reshape(*x.shape, -1)
            jacobian = e.anchor_slopes - e.slopes - through_odds
        target = -state.conditions
        if e.silent_years.size:
            jacobian[..., e.silent_years, :] = 0
            jacobian[..., e.silent_years, e.silent_years] = -1
            for neighbour in self._neighbours():
                free = neighbour < e.shape[0] - 1
                jacobian[..., e.silent_years[free], neighbour[free]] += 0.5
        for part, weights in [(e.s, e.s_weights), (e.g, e.g_weights)][: 1 + bool(e.n_long)]:
            row = part.stop - 1
            jacobian[..., row, :], target[..., row] = 0, 0
            jacobian[..., row, part] = weights * np.exp(x[..., part])
        return jacobian, target

    def imbalance(self, state: State) -> Floats:
        """The means that a solution brings to zero. The short cohorts' is left free."""
        return state.conditions[..., :-1] if self.equations.n_long else state.conditions


def _refuse_unusable(catch: Catch, C: Floats, on_catches: bool) -> None:
    if min(C.shape) < 3:
        raise ValueError(
            f"catch has {C.shape[0]} years and {C.shape[1]} true ages; give at least 3 of each"
        )
    if not (C[-1] > 0).any():
        raise ValueError(f"the last year, {catch.years[-1]}, has no catch; leave it out")
    if on_catches and np.isnan(C).any():
        raise ValueError(
            f"the catch of {catch.cell(np.isnan(C))} is missing, so it cannot be added back; "
            'use step_back="fractions", or only the years after it'
        )
