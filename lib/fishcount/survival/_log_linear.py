"""Any band-recovery model, fitted by Newton's method in the logs of its parameters.

The chance of a return is a product of parameters, so its log is linear in theirs, and the
log-likelihood is concave: there is one maximum, and a line search finds it from any start.
M2 and M3 are fitted this way, and every model is profiled this way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from fishcount._core.arrays import Flags, Floats
from fishcount._core.progress import progress_bar
from fishcount._core.yearly import Key
from fishcount.survival._closed_form import Group

_MOST_STEPS = 200
CLOSE_ENOUGH = 1e-10  # the gain in log-likelihood that one more step would bring
_MOST_ENTRIES = 50_000_000  # of a dense matrix of cells by parameters; about 365 years
_FAR = 32.0  # a parameter whose log is beyond this is in effect 0 or infinite


def _cell_keys(model: str, young: bool, i: int, j: int) -> list[Key]:
    """The parameters whose product is the chance of a return from release i in year j."""
    keys: list[Key] = [("survival", None if model in ("M2", "M3") else t) for t in range(i, j)]
    keys.append(("recovery", None if model == "M3" else j))
    if young:
        keys[0] = (f"young_{keys[0][0]}", i)
    elif model == "M0" and i == j:
        keys[0] = ("first_year_recovery", i)
    return keys


class Optimum(NamedTuple):
    logs: Floats
    log_likelihood: float
    converged: bool
    gradient: Floats
    information: Floats


class Solution(NamedTuple):
    estimates: Floats
    covariance: Floats
    log_likelihood: float
    n_parameters: int
    converged: bool
    probabilities: Floats


@dataclass(frozen=True)
class Design:
    """The cells of a model: the powers of its parameters in each, and each one's release.

    A cell's powers are those of its release's last cell, plus a `shift` that it shares with
    most of its year. Sums over cells are then products of matrices no larger than the data.
    """

    keys: list[Key]
    powers: Floats
    release: np.ndarray
    year: np.ndarray
    last: Floats
    shifts: Floats
    shift: np.ndarray

    @classmethod
    def of(cls, model: str, cohorts: int, years: int) -> "Design":
        n_cells = cohorts * years - cohorts * (cohorts - 1) // 2
        if n_cells * (cohorts + years) * (4 if model == "H1" else 1) > _MOST_ENTRIES:
            raise ValueError(
                f"{cohorts:,} releases over {years:,} years are too many for M2, M3 or profile "
                'limits; pool the years, or use model="M1" with its default limits'
            )
        cells = [
            (group * cohorts + i, j, _cell_keys(model, bool(group), i, j))
            for group in range(2 if model == "H1" else 1)
            for i in range(cohorts)
            for j in range(i, years)
        ]
        found = {key for *_, keys in cells for key in keys}
        if model in ("M2", "M3"):
            found.add(("survival", None))  # even where one year cannot show it
        keys = sorted(found, key=lambda key: (key[0] != "survival", key[0], key[1] or 0))
        column = {key: position for position, key in enumerate(keys)}
        powers = np.zeros((len(cells), len(keys)))
        for row, (*_, factors) in enumerate(cells):
            for key in factors:
                powers[row, column[key]] += 1
        release, year = np.array([cell[:2] for cell in cells]).T
        last, known = powers[year == years - 1], dict[bytes, int]()
        differences = (powers[cell] - last[i] for cell, i in enumerate(release))
        shift = np.array([known.setdefault(row.tobytes(), len(known)) for row in differences])
        shifts = np.array([np.frombuffer(row) for row in known])
        return cls(keys, powers, release, year, last, shifts, shift)

    def chances(self, logs: Floats, grid: Flags) -> Floats:
        """Releases by shifts, where `grid` has a cell, after any leading axis of `logs`."""
        exponents = (logs @ self.last.T)[..., None] + (logs @ self.shifts.T)[..., None, :]
        return np.exp(np.minimum(exponents, 1)) * grid

    def derivatives(self, chance: Floats, never: Floats) -> tuple[Floats, Floats]:
        """What the tags never returned take from the gradient, and the observed information."""
        last, shifts = self.last, self.shifts
        rho, shifted = chance.sum(axis=-1, keepdims=True), chance @ shifts
        slopes = rho * last + shifted  # of each rho
        weight = (never[..., None] / (1 - rho)).swapaxes(-1, -2)
        information = (
            (slopes.swapaxes(-1, -2) * weight) @ (last + slopes / (1 - rho))
            + (last.T * weight) @ shifted
            + (shifts.T * (weight @ chance)) @ shifts
        )
        return (weight @ slopes)[..., 0, :], information


def _solve(information: Floats, moving: Flags, slopes: Floats) -> Floats:
    """The change in the moving logs that cancels `slopes`."""
    curvature, change = information[moving][:, moving], np.zeros_like(slopes)
    # A tiny addition to the diagonal lets us solve where the likelihood is flat.
    curvature.flat[:: len(curvature) + 1] += 1e-13 * curvature.diagonal() + 1e-12
    change[moving] = np.linalg.solve(curvature, slopes[moving])
    return change


class Likelihood:
    """A design with one data set."""

    def __init__(
        self,
        design: Design,
        groups: tuple[Group, ...],
        tick: Callable[[], object],
        keep: int | None = None,
    ) -> None:
        self._tick = tick  # called at each step, to keep a progress bar's clock moving
        released = np.concatenate([group.released for group in groups])
        recovered = np.concatenate([group.recovered for group in groups])
        self._design, self._shape = design, recovered.shape
        self._never = released - recovered.sum(axis=1)
        self._made = released[design.release] > 0
        self._tally = recovered[design.release, design.year] @ design.powers
        # A parameter that no returned tag depends on is estimated as 0, so its cells drop out.
        self.free = self._tally > 0
        if keep is not None:
            self.free[keep] = True
        self._cells = self._made & ~design.powers[:, ~self.free].any(axis=1)
        self._grid = np.zeros((released.size, len(design.shifts)), bool)
        self._grid[design.release[self._cells], design.shift[self._cells]] = True

    def maximise(self, start: Floats | None = None, fixed: int | None = None) -> Optimum:
        """The best logs, with the one at `fixed` held. Ignore those of parameters that are 0."""
        logs = np.full(self._tally.size, -1.0) if start is None else start.copy()
        moving = self.free & (np.arange(logs.size) != fixed)
        for _ in range(60):
            if np.isfinite(self._value(logs, self._never)):
                break
            logs[moving] -= 0.5
        else:
            return Optimum(logs, -np.inf, False, 0 * logs, np.eye(logs.size))
        # If every tag of a release came back, its chances could add up to more than 1. A made-up
        # fraction of a tag never returned prevents that, and is shrunk step by step to nothing.
        unguarded = (self._never == 0) & self._grid.any(axis=1)
        for barrier in 10.0 ** -np.arange(0, 10, 1.5) if unguarded.any() else [0]:
            found = self._newton(logs, moving, self._never + barrier * unguarded)
            logs = found.logs
        return found._replace(log_likelihood=self._value(logs, self._never))

    def _value(self, logs: Floats, never: Floats) -> float:
        rho = self._design.chances(logs, self._grid).sum(axis=1)
        return float(self._tally @ logs + xlogy(never, 1 - rho).sum()) if rho.max() < 1 else -np.inf

    def _derivatives(self, logs: Floats, never: Floats) -> tuple[Floats, Floats]:
        """The gradient and the observed information."""
        taken, information = self._design.derivatives(self._design.chances(logs, self._grid), never)
        return self._tally - taken, information

    def _newton(self, logs: Floats, moving: Flags, never: Floats) -> Optimum:
        value = self._value(logs, never)
        for _ in range(_MOST_STEPS):
            self._tick()
            gradient, information = self._derivatives(logs, never)
            step = _solve(information, moving, gradient)
            gain = float(gradient @ step)
            if gain < CLOSE_ENOUGH:
                return Optimum(logs, value, True, gradient, information)
            step *= min(1, 3 / np.abs(step).max())
            while (trial := self._value(logs + step, never)) <= value:
                step /= 2
                if np.abs(step).max() < 1e-14:  # the gain is lost in rounding
                    is_close = gain < 1e-6 * max(1, 1e-6 * abs(value))
                    return Optimum(logs, value, is_close, gradient, information)
            logs, value = logs + step, trial
        return Optimum(logs, value, False, gradient, information)

    def solve(self) -> Solution:
        logs, log_likelihood, converged, *_ = self.maximise()
        design, free = self._design, self.free
        estimates = np.where(free, np.exp(logs), 0)
        information = self._derivatives(logs, np.maximum(self._never, 1e-9))[1]
        # A parameter is not identified if the variance of its log is huge: the likelihood is flat
        # in that direction, or keeps rising without reaching a maximum.
        ridge = 1e-8 + 1e-14 * information.max()
        vague = np.diag(np.linalg.inv(information + ridge * np.eye(free.size))) > 1e-4 / ridge
        # An estimate of 0 is trusted only if some cell depends on it and on no other unidentified
        # parameter, since a return would then have appeared there.
        telling = self._made & (design.powers[:, vague].astype(bool).sum(axis=1) == 1)
        known = np.where(free, ~vague, design.powers[telling].any(axis=0))
        covariance = np.linalg.pinv(information, 1e-14, hermitian=True)
        estimates = np.where(known, estimates, np.nan)
        probabilities = np.zeros(self._shape)
        cells = design.release[self._cells], design.year[self._cells]
        probabilities[cells] = np.exp((design.powers @ logs)[self._cells])
        return Solution(
            estimates,
            covariance * np.outer(estimates, estimates),
            log_likelihood,
            int(np.linalg.matrix_rank(design.powers[self._made])),
            converged,
            probabilities,
        )


def profile_limits(
    design: Design, groups: tuple[Group, ...], keys: list[Key], drop: float
) -> Floats:
    """For each key, the two values at which the best log-likelihood has fallen by `drop`."""
    limits = np.empty((len(keys), 2))
    with progress_bar(len(keys), "Profile limits", True) as bar:
        shared = Likelihood(design, groups, lambda: bar.update(0))
        top = shared.maximise()
        for row, at in enumerate(map(design.keys.index, keys)):
            likelihood, best = shared, top
            if not shared.free[at]:  # it is 0, and must be let rise
                likelihood = Likelihood(design, groups, lambda: bar.update(0), keep=at)
                best = likelihood.maximise(top.logs)
            limits[row] = [_limit(likelihood, best, at, drop, side) for side in (-1, 1)]
            bar.update()
    return limits


def _limit(likelihood: Likelihood, best: Optimum, at: int, drop: float, side: int) -> float:
    """Newton's method on the root of the fall, which is nearly linear in the parameter's log.

    `inner` and `outer` bracket the limit. Like `log`, they are multiplied by `side`.
    """
    others = likelihood.free & (np.arange(best.logs.size) != at)
    point, inner, outer, step = best, side * best.logs[at], np.inf, np.nan
    while inner < _FAR and outer - inner > 1e-9:
        # How the other logs follow this one, which gives the next fit a close start.
        path = _solve(point.information, others, -point.information[at])
        path[at] = 1
        if point is best:
            step = np.sqrt(2 * drop / max(point.information[at] @ path, 2 * drop))
        log = side * point.logs[at] + min(step, 4)
        if not inner < log < outer:
            log = min((inner + outer) / 2, inner + 4)
        start = point.logs + np.clip((side * log - point.logs[at]) * path, -4, 4)
        start[at] = side * log
        trial = likelihood.maximise(start, fixed=at)
        fall, slope = best.log_likelihood - trial.log_likelihood, -side * trial.gradient[at]
        inner, outer = (log, outer) if fall < drop else (inner, log)
        if fall < np.inf:
            point = trial
            step = 2 * (np.sqrt(fall * drop) - fall) / slope if min(fall, slope) > 0 else np.nan
            if abs(fall - drop) < 1e-5 * drop and abs(step) < 1e-4:
                return float(np.exp(side * (log + step)))
    return float(np.exp(side * (inner if inner < _FAR else np.inf)))
