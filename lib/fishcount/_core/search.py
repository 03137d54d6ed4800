"""Bisection on many brackets at once.

SciPy's root finders need a continuous function that changes sign. Confidence limits
lie where a yes-or-no test flips, often on whole numbers or at the end of the bracket.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fishcount._core.arrays import Flags, Floats

_HALVINGS = 64  # more than a float has bits


def boundary(holds: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """Where `holds` turns from true, toward `low`, to false, toward `high`."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        below = holds(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def crossing(
    gap: Callable[[Floats, NDArray[np.intp]], Floats], low: Floats, high: Floats, tolerance: float
) -> Floats:
    """As `boundary`, for where a smooth `gap` stops being negative, in a fifth of the steps.

    `gap` is also given the positions of the brackets that are still open. This is Chandrupatla's
    method: it interpolates where the last three points allow, and otherwise bisects.
    """
    found, rows = np.empty_like(low), np.arange(low.size)
    # The newest point, the last on its other side, and then the one that was dropped.
    a, b, at_a, at_b = low, high, np.full_like(low, -np.inf), np.full_like(low, np.inf)
    share: Floats | float = 0.5
    while rows.size:
        x = a + share * (b - a)
        at_x = gap(x, rows)
        same = (at_x < 0) == (at_a < 0)
        c, at_c = np.where(same, a, b), np.where(same, at_a, at_b)
        a, b, at_a, at_b = x, np.where(same, b, a), at_x, np.where(same, at_b, at_a)
        with np.errstate(all="ignore"):
            run, rise = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
            share = at_a / (at_b - at_a) * at_c / (at_b - at_c)
            share += (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b)
            is_smooth = (rise**2 < run) & ((1 - rise) ** 2 < 1 - run)
            least = tolerance / np.abs(b - a)
        found[rows], going = (a + b) / 2, least < 0.5
        share = np.clip(np.where(is_smooth, share, 0.5), least, 1 - least)[going]
        rows, a, b, at_a, at_b = rows[going], a[going], b[going], at_a[going], at_b[going]
    return found


def last_whole(holds: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """The last whole number for which `holds`, taken as true at `low` and false at `high`."""
    while True:
        middle = np.ceil((low + high) / 2)
        undecided = (low < middle) & (middle < high)
        if not undecided.any():
            return low
        below = holds(middle)
        low = np.where(undecided & below, middle, low)
        high = np.where(undecided & ~below, middle, high)
