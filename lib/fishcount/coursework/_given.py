"""Turns whatever a student left in a variable into a number or a few words."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from fishcount._core.result import Result
from fishcount.coursework._answers import Given

_NUMBER = re.compile(r"[-+]?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_LONGEST = 200


def as_given(value: Any) -> Given:
    """Anything that is no answer is described, so that the feedback can say what it is."""
    if value is None or value is ...:
        return None
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame | pd.Index) and value.size == 1:
        return as_given(np.asarray(value).item())
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], Real | str):
        return as_given(value[0])
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return _finite(value)
    if isinstance(value, str):
        text = value.strip()[:_LONGEST]
        return _finite(float(text.replace(",", ""))) if _NUMBER.fullmatch(text) else text or None
    return _described(value)


def _finite(number: Any) -> Given:
    try:
        return float(number) if math.isfinite(number) else str(float(number))
    except OverflowError:
        return "inf"


def _described(value: Any) -> str:
    if isinstance(value, Result):
        return "(a whole result, with its estimate inside it)"
    if type(value) is tuple and all(type(part) is int for part in value):
        return "(several numbers: Python takes 7,314 for two, so write 7314)"
    if callable(value):
        return "(a function, which needs brackets after its name to be called)"
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame | list | tuple):
        return "(several values)"
    return f"(a {type(value).__name__})"
