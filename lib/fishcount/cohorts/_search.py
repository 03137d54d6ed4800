"""The search for the natural mortality and terminal effort with the least loss."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fishcount._core.arrays import Floats
from fishcount._core.progress import progress_bar
from fishcount.cohorts._equations import Equations, NoSolutionError, State, System
from fishcount.cohorts._solvers import newton

_MEDIAN_ERROR = 2.33  # the median of n squared normals has a relative error of this over √n
_NEAR = 0.05  # as a share of M and of the terminal effort
_DISTINCT = 2  # warn if fits as good as the best differ in their stock by this factor


class Found(NamedTuple):
    M: float  # NaN if it was given
    effort: float
    state: State
    profile: pd.DataFrame
    notes: tuple[str, ...]


def loss_of(equations: Equations, state: State, loss: str) -> float:
    squares = np.square(state.residuals[equations.observed])
    return float(np.median(squares) if loss == "median" else squares.mean())  # equation 7


class Search:
    """`given_M` is a table, or None to search `mortalities`. One effort alone is not searched."""

    def __init__(
        self, e: Equations, given_M: Floats | None, mortalities: Floats, efforts: Floats, loss: str
    ) -> None:
        self.e, self.given_M, self.loss = e, given_M, loss
        self.axes = (mortalities if given_M is None else np.array([np.nan]), efforts)
        self.free = np.array([axis.size > 1 for axis in self.axes])

    def system(self, M: float, effort: float) -> System:
        table = np.full(self.e.shape, M) if self.given_M is None else self.given_M
        return System(self.e, table, effort)

    def run(self, progress: bool) -> Found:
        states = self._scan(progress)
        shape = (self.axes[0].size, self.axes[1].size)
        losses, stocks = np.full(shape, np.nan), np.full(shape, np.nan)
        last_year = self.e.observed & (self.e.year == self.e.shape[0] - 1)
        for at, state in states.items():
            losses[at] = loss_of(self.e, state, self.loss)
            stocks[at] = np.exp(state.log_abundance[last_year]).sum()
        if not states:
            raise NoSolutionError("no point of the search has a solution")
        row, column = (int(i) for i in np.unravel_index(np.nanargmin(losses), shape))
        with progress_bar(0, "Refining", progress) as bar:
            point, state = self._refine((row, column), states[row, column], bar.update)
        grid = np.meshgrid(*self.axes, indexing="ij")
        names = ["natural_mortality", "terminal_effort", "loss", "last_abundance"]
        profile = pd.DataFrame(
            dict(zip(names, map(np.ravel, [*grid, losses, stocks]), strict=True))
        )
        return Found(*point, state, profile, self._doubts((row, column), losses, stocks))

    def _scan(self, progress: bool) -> dict[tuple[int, int], State]:
        """Each point starts from its solved neighbours, which saves half the steps."""
        mortalities, efforts = self.axes
        states: dict[tuple[int, int], State] = {}
        with progress_bar(mortalities.size * efforts.size, "Searching", progress) as bar:
            for i, j in np.ndindex(mortalities.size, efforts.size):
                system = self.system(mortalities.item(i), efforts.item(j))
                left, above, corner = map(states.get, [(i, j - 1), (i - 1, j), (i - 1, j - 1)])
                state = None
                if left and above and corner:
                    state = newton(system, self.e.normalised(left.x + above.x - corner.x)).state
                elif near := left or above:
                    state = newton(system, near.x).state
                if state := state or newton(system).state:
                    states[i, j] = state
                bar.update()
        return states

    def _refine(
        self, at: tuple[int, int], best: State, tick: Callable[[], object]
    ) -> tuple[tuple[float, float], State]:
        """Looks between the best point's neighbours; least squares also tries the whole range."""
        from scipy import optimize

        point = np.array([axis[i] for axis, i in zip(self.axes, at, strict=True)])
        if not self.free.any():
            return (point[0], point[1]), best
        near = np.array(
            [a[np.clip([i - 1, i + 1], 0, a.size - 1)] for a, i in zip(self.axes, at, strict=True)]
        )[self.free]
        whole = tuple(np.array([axis[[0, -1]] for axis in self.axes])[self.free].T)
        tried = [(loss_of(self.e, best, self.loss), point, best)]

        def solved(values: Floats) -> State | None:
            trial = point.copy()
            trial[self.free] = values
            # Most trials are a hair from an earlier one, whose solution leaves a step or two.
            gaps = np.abs(np.array([entry[1] for entry in tried])[:, self.free] - values)
            distances = (gaps / np.maximum(values, 1e-300)).max(axis=1)
            system, nearest = self.system(*trial), tried[distances.argmin()][2]
            state = newton(system, nearest.x, tick).state if distances.min() < _NEAR else None
            if state := state or newton(system, best.x, tick).state:
                tried.append((loss_of(self.e, state, self.loss), trial, state))
            return state

        def residuals(values: Floats) -> Floats:
            state = solved(values)
            return state.residuals if state else np.full(best.residuals.size, 100.0)

        def loss(values: Floats) -> float:
            return tried[-1][0] if solved(values) else 1e6

        start = point[self.free]
        optimize.least_squares(
            residuals, start, bounds=whole, diff_step=1e-6, xtol=1e-12, gtol=None, max_nfev=30
        )
        if self.loss == "median":  # its surface is jagged, so search without derivatives
            simplex = np.vstack([near.mean(axis=1), start + np.diag(np.diff(near).ravel()) / 8])
            simplex = np.clip(simplex, *near.T)
            options = {"initial_simplex": simplex, "maxfev": 60}
            optimize.minimize(loss, start, method="Nelder-Mead", bounds=near, options=options)
        _, point, state = min(tried, key=lambda entry: entry[0])
        return (float(point[0]), float(point[1])), state

    def _doubts(self, at: tuple[int, int], losses: Floats, stocks: Floats) -> tuple[str, ...]:
        notes = []
        padded = np.pad(losses, 1, constant_values=np.nan)
        i, j = at[0] + 1, at[1] + 1
        beside = padded[[i - 1, i + 1], j], padded[i, [j - 1, j + 1]]
        names = ["natural_mortality", "terminal_effort"]
        for name, free, neighbours in zip(names, self.free, beside, strict=True):
            if free and np.isnan(neighbours).any():
                notes.append(
                    f"the best {name} is on a bound, of the search or of the values that have "
                    "a solution; give it from other evidence"
                )
        if self.loss == "median":
            slack = _MEDIAN_ERROR / np.sqrt(self.e.observed.sum())
        else:
            df = max(self.e.informative.sum() - self.e.design.shape[1], 1)
            slack = special.chdtri(max(self.free.sum(), 1), 0.05) / df
        rivals = stocks[losses <= losses[at] * (1 + slack)]
        if rivals.max() > _DISTINCT * rivals.min():
            notes.append(
                f"the optimum is not distinct: fits within {slack:.0%} of its loss differ "
                f"{rivals.max() / rivals.min():.1f}-fold in the last year's stock; give "
                f"{' and '.join(np.array(names)[self.free])} from other evidence"
            )
        return tuple(notes)
