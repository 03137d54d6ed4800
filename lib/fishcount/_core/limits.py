"""Confidence limits from an estimate and its standard error."""

from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtri, stdtrit

from fishcount._core import checks
from fishcount._core.arrays import floats, frozen
from fishcount._core.result import Interval


def tail_of(level: float) -> float:
    """Half of 1 - level, in decimals: in floats, 1 - 0.95 is not 0.05."""
    return _tail(checks.probability("level", level))


@lru_cache(maxsize=16)
def _tail(level: float) -> float:
    return float((1 - Decimal(repr(level))) / 2)


def _multiple(level: float, df: Any) -> Any:
    """How many standard errors lie between an estimate and its limit."""
    return -(ndtri(tail_of(level)) if df is None else stdtrit(df, tail_of(level)))


def symmetric_limits(estimate: ArrayLike, se: ArrayLike, level: float, df: Any = None) -> Interval:
    """Student's with `df`, otherwise normal."""
    centre, error = floats(estimate, se)
    spread = error * _multiple(level, df)
    with np.errstate(invalid="ignore"):  # an infinite estimate has no limits
        return Interval(frozen(centre - spread), frozen(centre + spread))


def log_limits(estimate: ArrayLike, se: ArrayLike, level: float, df: Any = None) -> Interval:
    """Symmetric in the log; an estimate that is not positive keeps the symmetric limits."""
    x, error = floats(estimate, se)
    low, high = symmetric_limits(x, error, level, df)
    with np.errstate(all="ignore"):
        factor = np.exp(_multiple(level, df) * error / x)
        return Interval(
            frozen(np.where(x > 0, x / factor, low)), frozen(np.where(x > 0, x * factor, high))
        )


def logit_limits(estimate: ArrayLike, se: ArrayLike, level: float, df: Any = None) -> Interval:
    """Symmetric in the log odds, and so within 0 to 1. NaN unless the estimate is inside too."""
    x, error = floats(estimate, se)
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = symmetric_limits(logit(x), error / (x * (1 - x)), level, df)
    return Interval(frozen(expit(low)), frozen(expit(high)))


def abundance_limits(estimate: ArrayLike, se: ArrayLike, seen: ArrayLike, level: float) -> Interval:
    """Log-normal in the animals never seen; symmetric where the estimate leaves none."""
    N, error, known = floats(estimate, se, seen)
    with np.errstate(all="ignore"):
        unseen = N - known
        factor = np.exp(-ndtri(tail_of(level)) * np.sqrt(np.log1p((error / unseen) ** 2)))
        low, high = symmetric_limits(N, error, level)
        return Interval(
            frozen(np.where(unseen > 0, known + unseen / factor, low)),
            frozen(np.where(unseen > 0, known + unseen * factor, high)),
        )
