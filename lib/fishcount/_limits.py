"""Confidence limits from an estimate and its standard error."""

from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from fishcount import _checks
from fishcount._arrays import floats, frozen
from fishcount._result import Interval


def tail_of(level: float) -> float:
    """Half of 1 - level, in decimals: in floats, 1 - 0.95 is not 0.05."""
    return float((1 - Decimal(repr(_checks.probability("level", level)))) / 2)


def symmetric_limits(
    estimate: ArrayLike, se: ArrayLike, level: float, df: float | None = None
) -> Interval:
    """Student's with `df`, otherwise normal."""
    centre, error = floats(estimate, se)
    spread = -error * (ndtri(tail_of(level)) if df is None else stdtrit(df, tail_of(level)))
    return Interval(frozen(centre - spread), frozen(centre + spread))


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
