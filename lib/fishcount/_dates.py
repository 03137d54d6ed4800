"""Dates or day numbers from a user, as days."""

from typing import Any

import numpy as np
import pandas as pd

from fishcount import _checks
from fishcount._arrays import Floats


def as_days(**arguments: Any) -> dict[str, Floats]:
    is_numeric = {
        pd.Series(np.ravel(v)).infer_objects().dtype.kind in "iuf" for v in arguments.values()
    }
    if is_numeric == {True}:
        return {name: _checks.numbers(name, v) for name, v in arguments.items()}
    if True in is_numeric:
        raise ValueError(
            f"{', '.join(arguments)} mix numbers with dates or blanks; give all the same kind"
        )
    days = {}
    for name, values in arguments.items():
        try:
            dates = pd.to_datetime(np.ravel(values), format="ISO8601", utc=True)
        except (ValueError, TypeError):
            raise ValueError(f"{name} holds a value that is no date; write 1938-11-07") from None
        elapsed = (dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
        days[name] = _checks.numbers(name, elapsed.to_numpy().reshape(np.shape(values)))
    return days
