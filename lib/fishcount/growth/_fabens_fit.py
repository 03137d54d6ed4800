"""The least-squares fit of one set of growth increments."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fishcount._core.arrays import Floats
from fishcount._core.progress import progress_bar
from fishcount.growth._fabens_shortcut import shortcut

# The search covers K times the longest time at liberty from here...
_SLOWEST = 1e-6
# ...to where even the shortest time is this many times 1/K, and all growth is over.
_FASTEST = 15.0
_CELLS_AT_ONCE = 1_000_000  # fish times values of K, to bound the memory
_MANY_FISH = 300  # from here on, it pays to search groups of fish first
_ALIKE = 0.97  # a cosine above which two causes of scatter cannot be told apart


class Fit(NamedTuple):
    K: float = np.nan
    length: float = np.nan
    K_se: float = np.nan
    length_se: float = np.nan
    correlation: float = np.nan
    residual_sd: float = np.nan
    bias: float = np.nan  # of K, from the errors of measurement that the scatter suggests
    problem: str = ""


PROBLEMS = {
    "few": "fewer than three fish were out long enough{}, so there is no fit",
    "alike": "the fish are alike in length and time at liberty{}, so many curves fit equally well",
    "shrunk": "the fish did not grow on average{}, so there is no fit; are the lengths swapped?",
    "linear": (
        "there is no finite asymptote{}: large fish grew as fast as small ones, or faster; "
        "a wider range of sizes or longer times at liberty may show one"
    ),
    "instant": "growth looks instant{}: final length depends on neither time nor first length",
    "swamped": "errors as large as measurement_sd leave no asymptote{}; is it in the right unit?",
}


def fit(L1: Floats, L2: Floats, dt: Floats, error_sd: float) -> Fit:
    from scipy.optimize import minimize_scalar

    out = dt > 0
    if np.count_nonzero(out) < 3:
        return Fit(problem="few")
    grew = L2 - L1
    lengths, gains, times = (L1, grew, dt) if out.all() else (L1[out], grew[out], dt[out])
    shortest, longest = times.min(), times.max()
    if shortest == longest and np.ptp(lengths) == 0:
        return Fit(problem="alike")
    if gains.mean() <= 0:
        return Fit(problem="shrunk")

    grid = np.linspace(np.log(_SLOWEST / longest), np.log(_FASTEST / shortest), 60)
    if times.size >= _MANY_FISH and (curve := shortcut(lengths, gains, times, error_sd, grid)):
        return _with_errors(*curve, L1, L2, dt, error_sd)

    def profile(log_K: ArrayLike) -> tuple[Floats, Floats]:
        """The least sum of squares at each K, and its L∞."""
        K = np.exp(log_K)
        grown = -np.expm1(-K[..., None] * dt)
        target = grew + L1 * grown
        length = _dot(grown, target) / _dot(grown, grown)
        misses = target - length[..., None] * grown
        # An error in L1 adds to the residual in proportion to exp(-K dt). A large K would shrink
        # that part and so look better than it is; subtract its expected sum of squares.
        from_errors = error_sd**2 * _dot(1 - grown, 1 - grown) if error_sd else 0
        return _dot(misses, misses) - from_errors, length

    squares = []
    with progress_bar(grid.size, "Searching", L1.size > _CELLS_AT_ONCE / grid.size) as bar:
        step = max(_CELLS_AT_ONCE // L1.size, 1)
        for part in (grid[at : at + step] for at in range(0, grid.size, step)):
            squares.append(profile(part)[0])
            bar.update(part.size)
    best = int(np.argmin(np.concatenate(squares)))
    if best == grid.size - 1:
        return Fit(problem="instant")
    if best == 0:
        swamped = error_sd > 0 and not fit(L1, L2, dt, 0).problem
        return Fit(problem="swamped" if swamped else "linear")
    bounds = grid[best - 1], grid[best + 1]
    found = minimize_scalar(lambda x: profile(x)[0], bounds=bounds, options={"xatol": 1e-11})
    K = float(np.exp(found.x))
    return _with_errors(K, float(profile(found.x)[1]), L1, L2, dt, error_sd)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i", a, b))


def _with_errors(
    K: float, length: float, L1: Floats, L2: Floats, dt: Floats, error_sd: float
) -> Fit:
    grown, gap = -np.expm1(-K * dt), length - L1
    remaining = 1 - grown
    residuals = L2 - L1 - gap * grown
    sd = float(np.sqrt(residuals @ residuals / (L1.size - 2)))

    # The curve's slope in K, less the part that a change of L∞ (slope `grown`) can imitate.
    timed = dt * remaining
    slope = gap * timed
    trade = (slope @ grown) / (grown @ grown)
    slope -= trade * grown
    spread = slope @ slope
    information = spread - error_sd**2 * (timed @ timed)
    if information <= 0:
        return Fit(problem="swamped" if error_sd else "alike")
    # How far a measurement variance of 1 shifts each fish's term in the equation for K.
    pull = timed * remaining
    K_se = float(np.sqrt(sd**2 * spread + error_sd**4 * (pull @ pull)) / information)
    length_se = float(np.hypot(trade * K_se, sd / np.linalg.norm(grown)))
    correlation = -trade * K_se / length_se if length_se else np.nan
    bias = _measurement_variance(residuals, remaining) * pull.sum() / information
    return Fit(K, length, K_se, length_se, correlation, sd, bias)


def _measurement_variance(residuals: Floats, remaining: Floats) -> float:
    """Estimates the variance of measurement from how the scatter changes with time at liberty.

    Errors of measurement scatter all fish, and differences in L∞ only those with time to grow.
    If all were out about equally long, the whole scatter is put down to measurement.
    """
    squares, errors, fish = residuals**2, 1 + remaining**2, (1 - remaining) ** 2
    ee, ef, ff = errors @ errors, errors @ fish, fish @ fish
    on_errors, on_fish = squares @ errors, squares @ fish
    # Regress the squares on both causes, neither of which can have a negative variance.
    if ef > _ALIKE * np.sqrt(ee * ff) or on_fish * ee <= on_errors * ef:
        return float(on_errors / ee)
    return max(float((on_errors * ff - on_fish * ef) / (ee * ff - ef**2)), 0)
