"""Least squares for curves of length at age.

Each group has three coordinates: ln K, ln L∞, and the age that anchors the curve. On these
scales the ridge along which K trades against L∞ is nearly straight.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishcount._core.arrays import Flags, Floats

RATE, SIZE, ANCHOR = range(3)
LARGEST = 1000.0  # times the longest fish; an asymptote so far off is none
_MOST_STEPS = 300
_SMALL_STEP = 0.01  # along a flat ridge a step may gain nothing and yet be long
_BINS = 48
# K times the span of the ages, from a straight line to a step.
_BENDS = np.geomspace(0.01, 100, 60)[:, None]


class Cells(NamedTuple):
    """The fish of one group. Those of one age may be merged, which changes no estimate."""

    age: Floats
    #: The mean of the lengths, or of their logarithms.
    value: Floats
    #: The number in each cell; None if each is one fish.
    fish: Floats | None = None

    def coarse(self) -> Cells:
        """A few cells that outline the same curve, narrowest where it is steepest."""
        if self.fish is not None or self.age.size <= 4 * _BINS:
            return self
        root = np.sqrt(self.age.astype(np.float32) - np.float32(self.age.min()))
        bins = (root * np.float32(_BINS / (root.max() or 1))).astype(np.intp)
        count = np.bincount(bins)
        used = count.nonzero()[0]
        age, value = (np.bincount(bins, x)[used] / count[used] for x in (self.age, self.value))
        return Cells(age, value, count[used].astype(float)) if used.size > 3 else self


class Curve(NamedTuple):
    name: str
    logged: bool

    def value(self, age: Floats, point: Floats) -> Floats:
        """The length or its logarithm at each age."""
        length = self._length(np.exp((point[ANCHOR] - age) * np.exp(point[RATE])), point)
        return np.log(length) if self.logged else length

    def at(self, age: Floats, point: Floats) -> tuple[Floats, Floats]:
        """The same, and a row of its slopes for each coordinate."""
        K = np.exp(point[RATE])
        slopes = np.empty((3, age.size))
        past = np.multiply(age - point[ANCHOR], K, out=slopes[RATE])
        left = np.exp(-past)
        length = slopes[SIZE] = self._length(left, point)
        # The slope of the length in `past`.
        if self.name == "von_bertalanffy":
            rise = left * np.exp(point[SIZE])
        else:
            rise = length * (left if self.name == "gompertz" else left / (1 + left))
        slopes[RATE] *= rise
        np.multiply(rise, -K, out=slopes[ANCHOR])
        return (np.log(length), slopes / length) if self.logged else (length, slopes)

    def _length(self, left: Floats, point: Floats) -> Floats:
        if self.name == "von_bertalanffy":
            share = 1 - left
        else:
            share = np.exp(-left) if self.name == "gompertz" else 1 / (1 + left)
        share *= np.exp(point[SIZE])
        return share

    def start(self, cells: Cells) -> Floats:
        """The best of a grid of K. At each, a regression gives the other two coordinates.

        The length, its logarithm or its inverse is a straight line in exp(−K age).
        """
        youngest = cells.age.min()
        span = cells.age.max() - youngest or 1.0
        length = np.exp(cells.value) if self.logged else cells.value
        count = np.ones(length.size) if cells.fish is None else cells.fish
        power = {"von_bertalanffy": 1, "gompertz": 0, "logistic": -1}[self.name]
        y = length**power if power else np.log(length)
        weight = count * length ** (2 * (1 - power - self.logged))
        weight /= weight.sum()
        x = np.exp(_BENDS * ((youngest - cells.age) / span))
        centre = x @ weight
        centred = x - centre[:, None]
        slope = (centred @ (weight * y)) / (centred**2 @ weight)
        end = y @ weight - slope * centre
        line = end[:, None] + slope[:, None] * x
        fitted, size = (v**power if power else np.exp(v) for v in (line, end))
        squares = ((np.log(fitted) if self.logged else fitted) - cells.value) ** 2 @ count
        K = _BENDS[:, 0] / span
        left = -slope * power / end if power else -slope
        points = np.array([np.log(K), np.log(size), youngest + np.log(left) / K])
        usable = np.isfinite(squares + points.sum(axis=0)) & (size < LARGEST * length.max())
        squares[~usable] = np.inf
        best = int(squares.argmin())
        if squares[best] == np.inf:  # no rising curve is near, so any will do
            return np.array([-np.log(span), np.log(length.max()), youngest - span])
        if 0 < best < squares.size - 1:
            before, at, after = squares[best - 1 : best + 2].tolist()
            if 0 < (bend := before - 2 * at + after) < np.inf:
                # Move to the foot of the parabola through the best three.
                s = (before - after) / bend / 2
                blend = np.array([s * (s - 1) / 2, 1 - s**2, s * (s + 1) / 2])
                between = points[:, best - 1 : best + 2] @ blend
                if np.isfinite(self.value(cells.age, between).sum()):
                    return np.array(between)
        return np.array(points[:, best])


def solved(information: Floats, right: Floats, damping: float, free: Flags | bool = True) -> Floats:
    """Solves the normal equations for the `free` parameters, with the diagonal raised a little."""
    from scipy.linalg.lapack import dgesv  # NumPy's wrapper costs more than the solution

    scale = free / np.sqrt(information.diagonal() + 1e-300)
    matrix = information * scale * scale[:, None]
    matrix.flat[:: scale.size + 1] += damping
    scale = scale if right.ndim == 1 else scale[:, None]
    solution: Floats = scale * dgesv(matrix, scale * right)[2]
    return solution


class Point(NamedTuple):
    theta: Floats
    squares: float
    #: JᵀJ and Jᵀr, for the slopes J and the residuals r.
    information: Floats
    pull: Floats


class Problem(NamedTuple):
    curve: Curve
    groups: list[Cells]
    #: For each group, where its three coordinates lie among the parameters.
    places: NDArray[np.intp]
    #: The sum of squares within the cells, which no curve can lessen.
    within: float
    df: int

    def point(self, theta: Floats) -> Point:
        # NumPy's product of a thin matrix with its own transpose is ten times slower.
        from scipy.linalg.blas import dgemm

        squares, pull = self.within, np.zeros(theta.size)
        information = np.zeros((theta.size, theta.size))
        for cells, at in zip(self.groups, self.places, strict=True):
            fitted, slopes = self.curve.at(cells.age, theta[at])
            residuals = cells.value - fitted
            if cells.fish is not None:
                root = np.sqrt(cells.fish)
                residuals, slopes = residuals * root, slopes * root
            squares += float(residuals @ residuals)
            own = dgemm(1, slopes.T, slopes.T, trans_a=True)
            if len(self.groups) == 1:  # its coordinates are all the parameters, in order
                pull, information = slopes @ residuals, own
            else:
                pull[at] += slopes @ residuals
                information[at[:, None], at] += own
        if not math.isfinite(squares + information.sum()):
            squares = np.inf
        return Point(theta, squares, information, pull)

    def descend(
        self, start: Floats | Point, free: Flags, ceiling: Floats, least: float = 1e-9
    ) -> Point:
        """Levenberg and Marquardt's search over the `free` parameters, each below its ceiling."""
        # The gain, in residual variances, of a step so small that it need not be tried. The more
        # fish, the nearer to linear is the problem, and the more exact is that last step.
        settled = min(max(1e-12 * self.df**2, least), 1e-4)
        theta, damping = start.theta if isinstance(start, Point) else start, 1e-12
        if isinstance(start, Point) and (theta <= ceiling).all():
            here = start
        else:
            here = self.point(np.minimum(theta, ceiling))
        for _ in range(_MOST_STEPS if np.isfinite(here.squares) else 0):
            moving = free & ((here.theta < ceiling) | (here.pull < 0))
            step = solved(here.information, here.pull, damping, moving)
            gain = float(step @ here.pull)
            if gain <= settled * here.squares / self.df:
                if (abs(step) < _SMALL_STEP).all():
                    return here._replace(
                        theta=here.theta + step, squares=max(here.squares - gain, 0)
                    )
                break
            trial = self.point(np.minimum(here.theta + step, ceiling))
            if here.squares <= trial.squares < np.inf:
                trial = self._resized(trial, free, ceiling)
            if trial.squares < here.squares:
                # A step that gains far less than it promised has jumped across the valley.
                poor = here.squares - trial.squares < gain / 4
                if here.squares - trial.squares < settled * here.squares / self.df:
                    return trial
                here, damping = trial, max(4 * damping, 1e-6) if poor else max(damping / 5, 1e-12)
            elif (damping := max(10 * damping, 1e-8)) > 1e8:
                break
        return here

    def _resized(self, point: Point, free: Flags, ceiling: Floats) -> Point:
        """With the best L∞, which has a closed form. It returns a long step to a bent ridge."""
        theta, at = point.theta.copy(), self.places[:, SIZE]
        change = free[at] * point.pull[at] / point.information[at, at]
        theta[at] += change if self.curve.logged else np.log1p(change)
        return self.point(np.minimum(theta, ceiling))
