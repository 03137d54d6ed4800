"""The approximate intervals of Chapman (1948), with his equation numbers.

Symbols are his: N fish, t marked, n examined, s recaptured, and m = nt/N the expected
recaptures. `tail` is half of 1 - level. Division by zero gives an infinite limit on
purpose; the caller silences NumPy.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.special import (
    betainc,
    betaincc,
    betainccinv,
    betaincinv,
    expit,
    gammainccinv,
    gammaincinv,
    ndtri,
)

from fishcount._core.arrays import Flags, Floats
from fishcount._core.search import boundary, crossing

Pair: TypeAlias = tuple[Floats, Floats]
Tail: TypeAlias = Floats | float
#: (t, n, s, tail) to the lower and upper limit of N.
Method: TypeAlias = Callable[[Floats, Floats, Floats, float], Pair]
#: (s, c1, c2) to the lower and upper limit of m. c1 is the risk that N is above its interval.
MeanLimits: TypeAlias = Callable[[Floats, Tail, Tail], Pair]

_WIDEST_LOG_ODDS = 200.0
_SAME_LOG_ODDS = 1e-12


def poisson_mean(s: Floats, c1: Tail, c2: Tail) -> Pair:
    """Equations 24 and 25, solved through the gamma integral (37)."""
    return np.where(s > 0, gammaincinv(np.maximum(s, 1), c1), 0), gammainccinv(s + 1, c2)


def wilson_hilferty_mean(s: Floats, c1: Tail, c2: Tail) -> Pair:
    a, b = -ndtri(c1), -ndtri(c2)
    low = s * (1 - 1 / (9 * s) - a / np.sqrt(9 * s)) ** 3  # (43)
    high = (s + 1) * (1 - 1 / (9 * s + 9) + b / np.sqrt(9 * s + 9)) ** 3  # (44)
    return np.where(low > 0, low, 0), high  # no positive root means no upper limit for N


def normal_poisson_mean(s: Floats, c1: Tail, c2: Tail) -> Pair:
    a, b = -ndtri(c1), -ndtri(c2)
    low = s + a**2 / 2 - a * np.sqrt(s + a**2 / 4)  # (46)
    high = s + b**2 / 2 + b * np.sqrt(s + b**2 / 4)
    return np.where(s > 0, low, 0), high


def _best_split(excess: Callable[[Floats, Floats, Any], Floats], size: int, tail: float) -> Pair:
    """Shares the risk between c1 and c2, searching in log odds since c2 can be tiny.

    `excess` of c1, c2 and some rows is negative where c1 is too small.
    """

    def split(log_odds: Floats) -> Pair:
        return 2 * tail * expit(log_odds), 2 * tail * expit(-log_odds)

    edge = np.full(size, _WIDEST_LOG_ODDS)
    return split(crossing(lambda x, rows: excess(*split(x), rows), -edge, edge, _SAME_LOG_ODDS))


def shortest_poisson_tails(recaptured: Floats, tail: float) -> Pair:
    """The c1 and c2 that satisfy equation 31.

    With no recaptures every interval is infinite and (31) has no root. The split of one
    recapture is used, because Chapman's proof of coverage (35) needs c1 never to rise with s.
    """
    counts = np.maximum(recaptured, 1)

    def excess(c1: Floats, c2: Floats, rows: Any) -> Floats:
        s = counts[rows]
        low, high = poisson_mean(s, c1, c2)
        return np.log(s) - low + (s + 1) * np.log(low) - ((s + 2) * np.log(high) - high)

    return _best_split(excess, counts.size, tail)


def from_mean(mean_limits: MeanLimits, *, shortest: bool = False) -> Method:
    """Turns limits for m into limits for N = nt/m (19)."""

    def method(t: Floats, n: Floats, s: Floats, tail: float) -> Pair:
        s, position = np.unique(s, return_inverse=True)  # the limits for m depend on s alone
        c1, c2 = shortest_poisson_tails(s, tail) if shortest else (tail, tail)
        low, high = mean_limits(s, c1, c2)
        return n * t / high[position], n * t / low[position]

    return method


def clopper_pearson(t: Floats, n: Floats, s: Floats, tail: float) -> Pair:
    least = _beta_quantile(betainc, betaincinv, np.maximum(s, 1), n - s + 1, tail)
    most = _beta_quantile(betaincc, betainccinv, s + 1, np.maximum(n - s, 1), tail)
    return t / np.where(s < n, most, 1), t / np.where(s > 0, least, 0)


def _beta_quantile(area: np.ufunc, inverse: np.ufunc, a: Floats, b: Floats, tail: float) -> Floats:
    """SciPy 1.17's inverse fails for a = 1000 and a huge b, so check it, and search if need be."""
    share: Floats = inverse(a, b, tail)
    wrong = ~np.isclose(area(a, b, share), tail, rtol=1e-6, atol=0)
    if wrong.any():
        a, b = a[wrong], b[wrong]
        edge = np.full_like(a, _WIDEST_LOG_ODDS)
        rising = area is betainc
        share[wrong] = expit(
            boundary(lambda x: (area(a, b, expit(x)) < tail) == rising, -edge, edge)
        )
    return share


def _normal_binomial_root(t: Floats, n: Floats, s: Floats, z: Tail) -> Floats:
    """The N at which (53) equals z. This is (55), rearranged to hold at s = 0 as well."""
    spread = z * np.sqrt(s * (1 - s / n) + z**2 / 4)
    centre = s + z**2 / 2
    # When every fish examined is marked the lower root is t, and rounding must not put it below.
    lower = np.where(s == n, t, n * t * ((1 + z**2 / n) / (centre - spread)))
    return np.where(z > 0, n * t * ((centre + spread) / s**2), lower)


def normal_binomial(t: Floats, n: Floats, s: Floats, tail: float) -> Pair:
    z = -ndtri(tail)
    return _normal_binomial_root(t, n, s, -z), _normal_binomial_root(t, n, s, z)


def normal_binomial_shortest(t: Floats, n: Floats, recaptured: Floats, tail: float) -> Pair:
    counts = np.maximum(recaptured, 1)  # no recaptures: as in `shortest_poisson_tails`

    def density(t: Floats, n: Floats, s: Floats, z: Floats) -> Floats:
        """How fast the chance of a miss grows as a limit moves in: the density times dz/dN."""
        N = _normal_binomial_root(t, n, s, z)
        return np.exp(-(z**2) / 2) * (N * s - 2 * s * t + n * t) / (N - t) ** 1.5

    def excess(c1: Floats, c2: Floats, rows: Any) -> Floats:
        own = t[rows], n[rows], counts[rows]
        gap = density(*own, -ndtri(c1)) - density(*own, ndtri(c2))
        # When every fish examined is marked, the lower limit is t whatever its tail.
        return np.where(counts[rows] == n[rows], -np.inf, gap)

    c1, c2 = _best_split(excess, counts.size, tail)
    return (
        _normal_binomial_root(t, n, recaptured, ndtri(c2)),
        _normal_binomial_root(t, n, recaptured, -ndtri(c1)),
    )


def normal_hypergeometric(t: Floats, n: Floats, s: Floats, tail: float) -> Pair:
    """The two large roots of the cubic (50), found on either side of m = s."""
    z = -ndtri(tail)

    def accepted(m: Floats) -> Flags:  # (49), squared and written in m
        return np.less_equal((s - m) ** 2 * (1 - m / (n * t)), z**2 * m * (1 - m / t) * (1 - m / n))

    most = boundary(accepted, s, np.minimum(t, n))
    least = boundary(lambda m: ~accepted(m), np.zeros_like(s), s)
    return n * t / most, n * t / least


def pearson(t: Floats, n: Floats, s: Floats, tail: float) -> Pair:
    """nt/s plus and minus z standard deviations of N's posterior under a flat prior.

    Chapman does not print the formula. The posterior is a beta negative binomial,
    whose variance is infinite below four recaptures.
    """
    variance = (t - 1) * (n - 1) * (t - s + 1) * (n - s + 1) / ((s - 2) ** 2 * (s - 3))
    spread = -ndtri(tail) * np.sqrt(variance)
    return np.where(s > 3, n * t / s - spread, -np.inf), np.where(s > 3, n * t / s + spread, np.inf)
