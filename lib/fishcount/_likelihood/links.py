"""The scales on which formulas are linear.

Every function here also takes a complex step, x + ih with a tiny h, and returns f(x) + ih f'(x).
That gives derivatives which are exact to rounding, as no two near numbers are subtracted.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from fishcount._core.arrays import Floats

_STEP = 1e-30


def expit(x: Any) -> Any:
    """The probability whose log odds are x."""
    if not np.iscomplexobj(x):
        return special.expit(x)
    return special.expit(x.real) + 1j * x.imag * _logistic_slope(x.real)


def log_expit(x: Any) -> Any:
    """The log of `expit`, which stays exact near both 0 and 1."""
    if not np.iscomplexobj(x):
        return np.minimum(x, 0) - np.log1p(np.exp(-np.abs(x)))  # thrice as fast as SciPy's
    return log_expit(x.real) + 1j * x.imag * special.expit(-x.real)


def linearised(function: Callable[[Any], Any], at: Floats) -> tuple[Floats, Floats]:
    """The values of `function`, and their slopes, with a last axis for the entries of `at`.

    `function` is given a batch of points, one in each row.
    """
    if not at.size:
        values = function(at)
        return values, np.zeros((*np.shape(values), 0))
    values = function(at + 1j * _STEP * np.eye(at.size))
    return values[0].real, values.imag.transpose(*range(1, values.ndim), 0) / _STEP


def _logistic_slope(x: Any) -> Any:
    return special.expit(x) * special.expit(-x)


class Link(NamedTuple):
    """`forward` takes a value to its predictor, and `inverse` back, with the `slope` given."""

    name: str
    forward: Callable[[Any], Any]
    inverse: Callable[[Any], Any]
    slope: Callable[[Any], Any]
    least: float
    most: float


LOGIT = Link("logit", special.logit, expit, _logistic_slope, 0, 1)
LOG = Link("log", np.log, np.exp, np.exp, 0, np.inf)
IDENTITY = Link("wald", np.positive, np.positive, np.ones_like, -np.inf, np.inf)
