"""The best curve of each group, its covariance, and its profile limits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fishcount._core.arrays import Flags, Floats
from fishcount.growth._curve_search import (
    ANCHOR,
    LARGEST,
    RATE,
    SIZE,
    Cells,
    Curve,
    Point,
    Problem,
    solved,
)

_LOOSE = 0.02  # a variance of ln K above which the profile may have two ridges
_GROWN = 9.0  # K times the time past the anchor, when a ten-thousandth of the growth is left
_VAGUE = 1e11  # a variance so inflated by the other parameters is all rounding error
_MOST_STRIDES = 200
_OLDEST_MERGED = 10_000

PROBLEMS = {
    "shrunk": "length does not rise with age{}, so there is no fit; check the two columns",
    "linear": (
        "there is no finite asymptote{}: growth does not slow with age, so there is no fit; "
        "older fish may show one, and check that age and length are not swapped"
    ),
    "flat": (
        "many curves fit equally well{}, so there is no fit; too few of the ages are of fish "
        "that are still growing, and younger fish would settle it"
    ),
}


@dataclass(frozen=True)
class Fit:
    problem: Problem
    best: Point
    #: A key of PROBLEMS for each group, or "" if it has a curve.
    faults: list[str]
    known: Flags
    covariance: Floats
    ceiling: Floats

    @property
    def variance(self) -> float:
        return self.best.squares / self.problem.df

    @property
    def theta(self) -> Floats:
        return np.where(self.known, self.best.theta, np.nan)

    @property
    def is_log(self) -> Flags:
        return np.arange(self.known.size) < self.problem.places[0, ANCHOR]

    def limit(self, at: int, t: float) -> float:
        """Where the root of the rise in the sum of squares, in residual variances, reaches `t`.

        The sign of `t` gives the side. The limit is infinite if the rise levels off too soon.
        """
        centre, se = self.theta[at], np.sqrt(self.covariance[at, at])
        if not se > 1e-9 * max(abs(centre), 1):  # no fit, or a perfect one
            return float(centre + t * se)
        span = max(np.ptp(cells.age) for cells in self.problem.groups)
        unit, reach = (1.0, np.log(LARGEST)) if self.is_log[at] else (span, 100 * span)
        scale, inside = min(se, unit), self.best
        stride = np.sign(t) * min(0.6 * abs(t) * se, unit / 4)
        with np.errstate(all="ignore"):
            for _ in range(_MOST_STRIDES):
                if abs(inside.theta[at] - centre) > reach:
                    break
                outside = self._held(inside, at, inside.theta[at] + stride)
                if self._rise(outside) < abs(t):
                    inside, stride = outside, 1.3 * stride
                    continue
                inside, edge = self._crossing(inside, outside, at, abs(t), scale)
                is_jump = abs(self._rise(edge) - abs(t)) > 1e-3
                if self._rise(other := self._other_ridge(edge, at)) < abs(t) - 0.01:
                    inside = other
                elif is_jump and abs(stride) > 1e-4 * scale:  # the search had lost the ridge
                    stride /= 4
                else:
                    return float(edge.theta[at])
        return float(np.sign(t) * np.inf)

    def _rise(self, point: Point) -> float:
        return math.sqrt(min(max((point.squares - self.best.squares) / self.variance, 0), 1e6))

    def _crossing(
        self, inside: Point, outside: Point, at: int, t: float, scale: float
    ) -> tuple[Point, Point]:
        """The last point found below the rise `t`, and the point at which the rise passes it."""
        from scipy.optimize import brentq

        found = {point.theta[at]: point for point in (inside, outside)}

        def excess(value: float) -> float:
            nonlocal inside
            if value not in found:
                found[value] = self._held(inside, at, value)
                inside = found[value] if self._rise(found[value]) < t else inside
            return self._rise(found[value]) - t

        edge = found[brentq(excess, *found, xtol=1e-6 * scale)]
        return inside, edge

    def _held(self, near: Point, at: int, value: float) -> Point:
        """The best fit with one parameter held at a value."""
        return self._descend(self._near(near, at, value), at)

    def _descend(self, start: Floats | Point, at: int) -> Point:
        free = self.known & (np.arange(self.known.size) != at)
        # Past its ceiling that curve is a straight line, and the rest is rounding error.
        is_capped = self.problem.curve.name == "von_bertalanffy"
        ceiling = np.where(free & is_capped, self.ceiling + np.log(LARGEST), np.inf)
        return self.problem.descend(start, free, ceiling, least=1e-6)

    def _other_ridge(self, point: Point, at: int) -> Point:
        """The best of `point` and of fresh searches, from slower and faster growth too."""
        rates = np.unique(self.problem.places[(self.problem.places == at).any(axis=1), RATE])
        if at in rates or self.covariance[rates, rates].max() < _LOOSE:
            return point
        shift = np.isin(np.arange(point.theta.size), rates) * 1.5
        afresh = np.where(np.arange(shift.size) == at, point.theta, self.best.theta)
        others = (self._descend(afresh + side * shift, at) for side in (-1, 0, 1))
        return min(point, *others, key=lambda found: found.squares)

    def _near(self, point: Point, at: int, value: float) -> Point:
        """A start with one parameter moved. The others stay or follow the ridge, as fits best."""
        moved = np.where(np.arange(point.theta.size) == at, value, point.theta)
        ridge = _inverse(point.information)[at]
        followed = point.theta + ridge / ridge[at] * (value - point.theta[at])
        followed[at] = value
        return min(map(self.problem.point, (moved, followed)), key=lambda start: start.squares)


def fit(curve: Curve, groups: list[Cells], shared: list[bool]) -> Fit:
    """The curves for the single fish in `groups`, with each coordinate `shared` or not."""
    widths = [1 if is_shared else len(groups) for is_shared in shared]
    places = np.array(
        [[sum(widths[:j]) + i % widths[j] for j in range(3)] for i in range(len(groups))]
    )
    merged, within = zip(*map(_by_age, groups), strict=True)
    n_fish = sum(cells.age.size for cells in groups)
    problem = Problem(curve, list(merged), places, sum(within), n_fish - sum(widths))
    rough = problem._replace(groups=[cells.coarse() for cells in merged])
    longest = max(cells.value.max() for cells in groups)
    ceiling, free = np.array([np.inf] * sum(widths)), np.array([True] * sum(widths))
    ceiling[places[:, SIZE]] = math.log(LARGEST) + (longest if curve.logged else math.log(longest))

    with np.errstate(all="ignore"):
        starts = _starts(rough, groups, any(shared))
        if len(starts) > 1:
            found = (rough.descend(theta, free, ceiling) for theta in starts)
            starts = [min(found, key=lambda point: point.squares).theta]
        best = problem.descend(starts[0], free, ceiling)
        inverse = _inverse(best.information)
        inflation = inverse.diagonal() * best.information.diagonal()
        faults = _faults(rough, best, ~((inflation > 0) & (inflation < _VAGUE)), ceiling)
    known, covariance = free, inverse * (best.squares / problem.df)
    if any(faults):
        known[places[[bool(fault) for fault in faults]]] = False
        covariance[~known] = covariance[:, ~known] = np.nan
    return Fit(problem, best, faults, known, covariance, ceiling)


def _by_age(fish: Cells) -> tuple[Cells, float]:
    """Fish of whole ages merged into a cell for each, and the sum of squares within the cells."""
    if fish.age[0] % 1 or fish.age.max() > _OLDEST_MERGED:
        return fish, 0.0
    years = fish.age.astype(np.intp)
    if (years != fish.age).any():
        return fish, 0.0
    count = np.bincount(years)
    means, found = np.bincount(years, fish.value) / np.maximum(count, 1), count.nonzero()[0]
    cells = Cells(found.astype(float), means[found], count[found].astype(float))
    residuals = fish.value - means.take(years)
    return cells, float(residuals @ residuals)


def _starts(rough: Problem, groups: list[Cells], any_shared: bool) -> list[Floats]:
    """Each group's own start. If they share parameters, also each for all, and the pooled fit."""
    own = np.array([rough.curve.start(cells) for cells in rough.groups])
    if not any_shared:
        return [own.T.ravel()]
    pooled = Cells(*(np.concatenate([cells[i] for cells in groups]) for i in range(2)))
    together = fit(rough.curve, [pooled], [False] * 3).best.theta
    tables = [own, *(np.broadcast_to(row, own.shape) for row in (together, *own[:4]))]
    at = rough.places.ravel()
    return [np.bincount(at, table.ravel()) / np.bincount(at) for table in tables]


def _faults(rough: Problem, best: Point, vague: Flags, ceiling: Floats) -> list[str]:
    """Groups that share a parameter stand or fall together."""
    rises, growing = [], []
    for cells, at in zip(rough.groups, rough.places, strict=True):
        count = np.ones(cells.age.size) if cells.fish is None else cells.fish
        centred = cells.age - cells.age @ count / count.sum()
        rises.append((count * centred) @ (cells.value - cells.value[0]))
        past = math.exp(best.theta[at[RATE]]) * (cells.age - best.theta[at[ANCHOR]])
        growing.append(cells.age[abs(past) < _GROWN].tolist())
    endless = best.theta > ceiling - 1

    def fault(own: slice) -> str:
        at = rough.places[own]
        if sum(rises[own]) <= 0:
            return "shrunk"
        if endless[at].any():
            return "linear"
        return "flat" if len(set().union(*growing[own])) < 2 or vague[at].any() else ""

    if ceiling.size < rough.places.size:
        return [fault(slice(None))] * len(rises)
    return [fault(slice(i, i + 1)) for i in range(len(rises))]


def _inverse(information: Floats) -> Floats:
    """Huge, and not an error, where the matrix is singular."""
    return solved(information, np.eye(len(information)), 1e-15)
