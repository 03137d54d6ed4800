"""Von Bertalanffy growth from tag increments, by Fabens' method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from fishcount import _checks
from fishcount._arrays import Floats, OneOrMany, frozen
from fishcount._limits import WaldResult
from fishcount._style import colour
from fishcount._warnings import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The search covers K times the longest time at liberty from here...
_SLOWEST = 1e-6
# ...to where even the shortest time is this many times 1/K, and all growth is over.
_FASTEST = 15.0


class _Fit(NamedTuple):
    K: float = np.nan
    length: float = np.nan
    K_se: float = np.nan
    length_se: float = np.nan
    correlation: float = np.nan
    residual_sd: float = np.nan
    problem: str = ""


_PROBLEMS = {
    "few": "fewer than three fish were out long enough{}, so there is no fit",
    "alike": "the fish are alike in length and time at liberty{}, so many curves fit equally well",
    "shrunk": "the fish did not grow on average{}, so there is no fit; are the lengths swapped?",
    "linear": (
        "there is no finite asymptote{}: large fish grew as fast as small ones, or faster; "
        "a wider range of sizes or longer times at liberty may show one"
    ),
    "instant": "growth looks instant{}: final length depends on neither time nor first length",
}


def fabens(
    *,
    length_at_release: ArrayLike,
    length_at_recapture: ArrayLike,
    years_at_liberty: ArrayLike,
    minimum_years: float = 0,
) -> FabensResult:
    """Fit the von Bertalanffy curve to the growth of tagged fish.

    The increment is (L∞ − L₁)(1 − exp(−K Δt)), fitted by least squares. No starting values
    are needed: every K is searched. Fish that shrank are kept, since dropping them biases
    the fit. If fish differ in their own L∞, the method overestimates it. Errors in the
    lengths at release lower it, by more than the limits allow for in a large study.

    Parameters
    ----------
    length_at_release, length_at_recapture : array
        One value a fish, in any one unit. Leading axes are a batch.
    years_at_liberty : array
        The time between the two.
    minimum_years : float
        Fish out for less are left out; Mather et al. (1972) use 30 days, or ``30 / 365``.

    Warns
    -----
    FishcountWarning
        If the data show no finite asymptote, or no single best curve: the estimates are
        then NaN. Also if K is within two standard errors of 0, when L∞ means little.

    Examples
    --------
    >>> import fishcount as fc
    >>> growth = fc.fabens(
    ...     length_at_release=[50, 60, 75, 90, 110],
    ...     length_at_recapture=[77, 101, 94, 116, 119],
    ...     years_at_liberty=[1, 2, 1, 2, 1],
    ... )
    >>> round(growth.growth_rate, 2), round(growth.asymptotic_length)
    (0.35, 141)
    """
    given = {
        "length_at_release": length_at_release,
        "length_at_recapture": length_at_recapture,
        "years_at_liberty": years_at_liberty,
    }
    _checks.shared_labels(**given)
    L1, L2, dt = _checks.same_shape(**{name: _checks.numbers(name, v) for name, v in given.items()})
    if L1.ndim == 0:
        raise ValueError("there is only one fish; give a value for each of at least three")
    for name, lengths in (("length_at_release", L1), ("length_at_recapture", L2)):
        _checks.refuse(lengths <= 0, name, lengths, "is not positive; leave that fish out")
    _checks.refuse(dt < 0, "years_at_liberty", dt, "is negative; are its dates swapped?")
    minimum = _checks.single("minimum_years", minimum_years)
    used = dt >= minimum
    fits = [_fit(*(x[at][used[at]] for x in (L1, L2, dt))) for at in np.ndindex(L1.shape[:-1])]
    K, length, K_se, length_se, correlation, residual_sd, problem = (
        np.reshape(column, L1.shape[:-1]) for column in zip(*fits, strict=True)
    )
    notes = _checks.doubts(
        None,
        *((problem == name, text) for name, text in _PROBLEMS.items()),
        (2 * K_se > K, "K is within two standard errors of 0{}, so the asymptote is barely known"),
        (length <= 0, "the asymptote is not positive{}; are the two lengths swapped?"),
    )
    warn(notes)
    return FabensResult(
        length_at_release=frozen(L1),
        length_at_recapture=frozen(L2),
        years_at_liberty=frozen(dt),
        minimum_years=minimum,
        n_fish=frozen(used.sum(axis=-1), int),
        growth_rate=frozen(K),
        growth_rate_se=frozen(K_se),
        asymptotic_length=frozen(length),
        asymptotic_length_se=frozen(length_se),
        correlation=frozen(correlation),
        residual_sd=frozen(residual_sd),
        notes=notes,
    )


def _fit(L1: Floats, L2: Floats, dt: Floats) -> _Fit:
    from scipy.optimize import minimize_scalar

    out = dt > 0
    if out.sum() < 3:
        return _Fit(problem="few")
    if np.ptp(L1[out]) == 0 and np.ptp(dt[out]) == 0:
        return _Fit(problem="alike")
    if (L2 - L1)[out].mean() <= 0:
        return _Fit(problem="shrunk")

    def profile(log_K: float) -> tuple[float, float]:
        """The least sum of squares at one K, and K times its L∞. Smooth as K nears 0."""
        K = np.exp(log_K)
        time = dt * exprel(-K * dt)
        target = L2 - L1 + K * L1 * time
        speed = (time @ target) / (time @ time)
        return float(((target - speed * time) ** 2).sum()), float(speed)

    grid = np.linspace(np.log(_SLOWEST / dt.max()), np.log(_FASTEST / dt[out].min()), 60)
    squares = np.array([profile(log_K)[0] for log_K in grid])
    best = int(np.argmin(squares))
    if best == grid.size - 1:
        return _Fit(problem="instant")
    if best == 0:
        return _Fit(problem="linear")
    bounds = grid[best - 1], grid[best + 1]
    found = minimize_scalar(lambda x: profile(x)[0], bounds=bounds, options={"xatol": 1e-11})
    K, (least, speed) = float(np.exp(found.x)), profile(found.x)
    length, remaining = speed / K, np.exp(-K * dt)
    slopes = np.column_stack([(length - L1) * dt * remaining, 1 - remaining])
    scale = np.linalg.norm(slopes, axis=0)
    cosine = float(slopes[:, 0] @ slopes[:, 1] / max(scale.prod(), 1e-300))
    sd = float(np.sqrt(least / (L1.size - 2)))
    K_se, length_se = sd / np.maximum(scale * np.sqrt(max(1 - cosine**2, 0)), 1e-300)
    return _Fit(K, length, K_se, length_se, -cosine, sd)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FabensResult(WaldResult):
    """The result of :func:`fabens`, which keeps its arguments as attributes.

    Its plot sets each fish on the fitted curve at its length at release, and draws a line
    to where it was recaptured.

    Attributes
    ----------
    growth_rate, growth_rate_se : float or array
        K, per year.
    asymptotic_length, asymptotic_length_se : float or array
        L∞, in the unit of the lengths.
    correlation, residual_sd, n_fish
        The correlation of those two estimates, the scatter about the curve, and the fish used.
    """

    _PARAMETERS = ("growth_rate", "asymptotic_length")

    length_at_release: Floats
    length_at_recapture: Floats
    years_at_liberty: Floats
    minimum_years: float
    n_fish: OneOrMany
    growth_rate: OneOrMany
    growth_rate_se: OneOrMany
    asymptotic_length: OneOrMany
    asymptotic_length_se: OneOrMany
    correlation: OneOrMany
    residual_sd: OneOrMany

    def _df(self) -> OneOrMany:
        return self.n_fish - 2

    def _title(self) -> str:
        return "Von Bertalanffy growth by Fabens' method, with 95% limits"

    def _draw(self, ax: Axes) -> None:
        if np.ndim(self.growth_rate):
            raise ValueError("this result is of a batch; fit one data set at a time to plot it")
        used = self.years_at_liberty >= self.minimum_years
        L1, L2 = self.length_at_release[used], self.length_at_recapture[used]
        dt, K, limit = self.years_at_liberty[used], self.growth_rate, self.asymptotic_length
        start = np.zeros(L1.size)
        if limit > 0:
            # A fish already past the asymptote has no place on the curve but its flat end.
            start = -np.log(np.maximum(1 - L1 / limit, 0.01)) / K
            years = np.linspace(0, (start + dt).max(), 200)
            ax.plot(years, limit * (1 - np.exp(-K * years)), color=colour(1), zorder=3)
        ax.plot([start, start + dt], [L1, L2], color=colour(0), linewidth=0.7, alpha=0.6)
        ax.set(xlabel="Years along the curve" if limit > 0 else "Years at liberty", ylabel="Length")
