"""Dates or day numbers from a user, as days."""

import re
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from fishcount._core import checks
from fishcount._core.arrays import Floats

_FULL_DATE = re.compile(r"\s*\d{4}(\W\d\d?\W\d|\d{4})")
_EIGHT_DIGITS = 1e7
# Counts of days from a known origin: a study's start or a spreadsheet's, the year 1, and Julian.
_DAY_NUMBERS = ((-1e5, 1e5), (6.5e5, 7.7e5), (2.37e6, 2.5e6))
_LONGEST_STUDY = 100 * 365.25


def as_days(**arguments: Any) -> dict[str, Floats]:
    if all(map(_are_day_numbers, arguments.values())):
        return {name: checks.numbers(name, v) for name, v in arguments.items()}
    arguments = {name: _spelt_out(name, values) for name, values in arguments.items()}
    is_numeric = {
        pd.Series(np.ravel(v)).infer_objects().dtype.kind in "iuf" for v in arguments.values()
    }
    if is_numeric == {True}:
        return {name: checks.numbers(name, v) for name, v in arguments.items()}
    if True in is_numeric:
        raise ValueError(
            f"{', '.join(arguments)} mix numbers with dates or blanks; give all the same kind"
        )
    return {name: _since_1970(name, values) for name, values in arguments.items()}


def unit_doubts(days: dict[str, Floats]) -> tuple[str, ...]:
    """Signs that what `as_days` gave is in another unit, or is dates written as numbers."""
    every = np.concatenate([np.ravel(values) for values in days.values()])
    least, most = every.min(), every.max()
    if not any(low <= least and most <= high for low, high in _DAY_NUMBERS):
        sign = "are too large for day numbers"
    elif least >= 1900 and most <= 2100 and most - least <= 30:
        sign = "look like calendar years"
    elif most - least > _LONGEST_STUDY:
        return (f"{' and '.join(days)} span over 100 years; is one mistyped, or not in days?",)
    else:
        return ()
    return (
        f"{' and '.join(days)} ({least:.10g} to {most:.10g}) {sign}, but are taken as days; "
        'give dates such as "2021-05-25", or days counted from the start of the study',
    )


def _are_day_numbers(values: Any) -> bool:
    """The usual case, which needs no help from pandas."""
    flat = np.ravel(values)
    return flat.dtype.kind in "iuf" and bool((np.abs(flat) < _EIGHT_DIGITS).all())


def _spelt_out(name: str, values: Any) -> Any:
    """Numbers such as 20210525 as the text of those dates, and anything else as it is."""
    flat = pd.Series(np.ravel(values)).infer_objects()
    checks.refuse_durations(name, flat.to_numpy())
    if flat.dtype.kind not in "iuf" or not (flat.abs() >= _EIGHT_DIGITS).any():
        return values
    numbers = checks.numbers(name, values)
    text = np.char.mod("%.15g", numbers)
    dates = pd.to_datetime(np.ravel(text), format="%Y%m%d", errors="coerce")
    is_date = np.reshape((dates.year >= 1678) & (dates.year <= 2261), numbers.shape)
    checks.refuse(
        ~is_date | (np.char.str_len(text) != 8),
        name,
        numbers,
        'is no date, among numbers too large for days; write 20210525 or "2021-05-25", '
        "or convert with pd.to_datetime",
    )
    return text


def _since_1970(name: str, values: Any) -> Floats:
    flat = np.ravel(values)
    for value in flat.tolist() if flat.dtype.kind in "OU" else []:
        if _would_be_guessed(value):
            raise ValueError(f"{name} holds {value!r}, which is no date; write 1938-11-07")
    try:
        # Nanoseconds give every version of pandas the same range of years.
        dates = pd.to_datetime(flat, format="ISO8601", utc=True).as_unit("ns")
    except pd.errors.OutOfBoundsDatetime:
        raise ValueError(f"{name} holds a year outside 1678 to 2261; is it mistyped?") from None
    except (ValueError, TypeError):
        raise ValueError(f"{name} holds a value that is no date; write 1938-11-07") from None
    elapsed = (dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    return checks.numbers(name, elapsed.to_numpy().reshape(np.shape(values)))


def _would_be_guessed(value: Any) -> bool:
    """pandas makes dates of "1200", "1938-11", "today" and numbers. Blanks are refused later."""
    if isinstance(value, str):
        return value not in ("", "nan") and not _FULL_DATE.match(value)
    return not pd.isna(value) and isinstance(value, Number)
