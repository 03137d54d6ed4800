"""Checks on users' input. Each error names the value and a remedy."""

import math
import re
from collections.abc import Collection, Hashable, Sequence
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fishcount._core.arrays import Flags, Floats

_LARGEST_COUNT = 2**53  # floats hold every whole number up to here
_OTHER_NAMES = {
    "lincolnpetersen": "lincoln",
    "petersenlincoln": "lincoln",
    "petersen": "lincoln",
    "maximumlikelihood": "mle",
}


def first(flags: Flags) -> tuple[int, ...]:
    """The position of the first true flag."""
    return tuple(int(i) for i in np.argwhere(flags)[0])


def named(name: str, values: Floats, at: tuple[int, ...]) -> str:
    """One value as the user would write it, such as ``recaptured[2]=40``."""
    index = f"[{', '.join(map(str, at))}]" if at else ""
    return f"{name}{index}={values[at]:.15g}"


def refuse(flags: Flags, name: str, values: Floats, problem: str) -> None:
    if np.count_nonzero(flags):
        raise ValueError(f"{named(name, values, first(flags))} {problem}")


def refuse_above(name: str, values: Floats, limit_name: str, limits: Floats, remedy: str) -> None:
    if np.any(values > limits):
        at = first(values > limits)
        raise ValueError(
            f"{named(name, values, at)} exceeds {named(limit_name, limits, at)}; {remedy}"
        )


def numbers(name: str, values: ArrayLike, *, blanks: bool = False) -> Floats:
    """A copy of `values` as finite floats, or NaN for `blanks`. Text and booleans are refused."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; make them equal") from None
    if array.dtype.kind not in "iuf":
        refuse_durations(name, array)
        if array.dtype.kind == "M":
            raise ValueError(f"{name} holds dates; give numbers, such as dates.dt.year")
        blank = pd.isna(array)
        for value in array[~np.asarray(blank)].tolist():
            if isinstance(value, bool) or not isinstance(value, Real):
                raise ValueError(f"{name} holds {value!r}, which is not a number; give numbers")
        array = np.where(blank, np.nan, array)
    if array.size == 0:
        raise ValueError(f"{name} is empty; give at least one value")
    result = array.astype(float)
    if isinstance(values, np.ma.MaskedArray):
        result[np.ma.getmaskarray(values)] = np.nan
    if not blanks:
        refuse(np.isnan(result), name, result, "is missing; fill it in or leave that record out")
    refuse(np.isinf(result), name, result, "is not finite; give a finite number")
    return result


def refuse_durations(name: str, array: NDArray[Any]) -> None:
    """NumPy would turn them into counts of their own unit, often nanoseconds."""
    objects: list[Any] = array.ravel().tolist() if array.dtype.kind == "O" else []
    if array.dtype.kind == "m" or any(isinstance(v, timedelta | np.timedelta64) for v in objects):
        unit = 365.25 if "years" in name else 1
        raise ValueError(
            f"{name} holds durations; give plain numbers, such as "
            f"durations / pd.Timedelta(days={unit})"
        )


def at_most(name: str, size: int, most: int, what: str, remedy: str) -> None:
    """Holds an array to a limit of `sizes`. Call it before the work starts."""
    if size > most:
        raise ValueError(f"{name} has {size:,} {what}, and the limit is {most:,}; {remedy}")


def empty_studies(**sizes: Floats) -> Flags:
    """The studies of a batch in which a size is 0. Refused if that leaves none to estimate."""
    empty = np.asarray(np.any([size == 0 for size in sizes.values()], axis=0))
    if empty.all():
        for name, size in sizes.items():
            refuse(size == 0, name, size, "is too small; give a count of 1 or more")
    return empty


def counts(name: str, values: ArrayLike, *, minimum: int = 0, blanks: bool = False) -> Floats:
    """`values` as whole numbers, held in floats so that products cannot overflow."""
    array = numbers(name, values, blanks=blanks)
    refuse(
        array > np.floor(array),
        name,
        array,
        "is not a whole number; give counts, not rates or means",
    )
    refuse(array < minimum, name, array, f"is too small; give a count of {minimum} or more")
    refuse(array > _LARGEST_COUNT, name, array, "is too large to be a count; check its units")
    return array


def shares(
    name: str, values: ArrayLike, *, zero: bool = True, one: bool = True, blanks: bool = False
) -> Floats:
    """`values` between 0 and 1, with or without each end."""
    array = numbers(name, values, blanks=blanks)
    refuse((array < 0) | (array > 1), name, array, "is not between 0 and 1; write 20% as 0.2")
    on_an_end = ((array == 0) & (not zero)) | ((array == 1) & (not one))
    refuse(on_an_end, name, array, "leaves nothing to estimate; give a value between 0 and 1")
    return array


def for_each(name: str, rates: Floats, size: int) -> Floats:
    """A new array of `size` rates, from that many or from one."""
    if rates.shape not in ((), (size,)):
        raise ValueError(f"{name} has shape {rates.shape}; give one rate, or {size}")
    return np.full(size, rates)


def single(name: str, value: ArrayLike) -> float:
    if isinstance(value, float) and math.isfinite(value):  # as every confidence level is
        return float(value)
    array = numbers(name, value)
    if array.ndim:
        raise ValueError(f"{name} holds {array.size} values; give a single number")
    return float(array)


def whole(name: str, value: ArrayLike, *, minimum: int = 0) -> int:
    return int(single(name, counts(name, value, minimum=minimum)))


def positive(name: str, value: ArrayLike) -> float:
    number = single(name, value)
    if number <= 0:
        raise ValueError(f"{name}={number:g} is not positive; give a number above 0")
    return number


def probability(name: str, value: ArrayLike) -> float:
    number = single(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name}={number:g} is not between 0 and 1; write 95% as 0.95")
    return number


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name}={value!r} is unknown; choose from {', '.join(options)}")
    return value


def option(name: str, value: Any, options: Collection[str]) -> str:
    """The one of `options` that `value` spells, whatever its case, spaces and hyphens.

    Use what this returns, and never `value` itself. `choice` is for names that must be exact.
    """
    if isinstance(value, str) and value not in options:
        spelt = _bare(value)
        for wanted in (spelt, _OTHER_NAMES.get(spelt)):
            matches = [known for known in options if _bare(known) == wanted]
            if len(matches) == 1:
                return matches[0]
    return choice(name, value, options)


def spells(value: Any, word: str) -> bool:
    """Whether `option` would take `value` for `word`."""
    return isinstance(value, str) and _bare(value) == _bare(word)


def _bare(word: str) -> str:
    return re.sub(r"[\s_\-\u2010-\u2015]", "", word).casefold()


def same_shape(**arrays: Floats) -> tuple[Floats, ...]:
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(
            f"the shapes do not match ({shapes}); give each one value, or one for every data set"
        ) from None


def same_length(**arrays: Floats) -> tuple[Floats, ...]:
    """For plain lists, where repeating a single value would hide a mistake."""
    for name, array in arrays.items():
        if array.ndim != 1:
            raise ValueError(f"{name} has {array.ndim} dimensions; give a plain list of values")
    if len({array.size for array in arrays.values()}) > 1:
        sizes = ", ".join(f"{name} {array.size}" for name, array in arrays.items())
        raise ValueError(f"the lengths do not match ({sizes}); give as many of each")
    return tuple(arrays.values())


def shared_labels(**arguments: Any) -> tuple[Hashable, ...] | None:
    """The index of the arguments that are pandas Series. They must all have the same one."""
    for name, value in arguments.items():
        if isinstance(value, pd.DataFrame):
            raise ValueError(f"{name} is a DataFrame; pick one column, or use .to_numpy()")
    indexes = {name: v.index for name, v in arguments.items() if isinstance(v, pd.Series)}
    if not indexes:
        return None
    (first_name, index), *others = indexes.items()
    for name, other in others:
        if not other.equals(index):
            raise ValueError(
                f"{first_name} and {name} are labelled differently; "
                "give both the same index, in the same order"
            )
    return tuple(index)


def doubts(labels: Sequence[Hashable] | None, *cases: tuple[ArrayLike, str]) -> tuple[str, ...]:
    """The text of each case that is flagged, with ``{}`` saying where in a batch."""
    return tuple(
        text.replace("{}", _in_batch(np.asarray(flags), labels), 1)
        for flags, text in cases
        if np.any(flags)
    )


def naming(flags: Flags, names: Sequence[str], text: str) -> tuple[ArrayLike, str]:
    """A case for `doubts` that lists in ``{names}`` the flagged entries of the last axis."""
    anywhere = np.flatnonzero(flags.reshape(-1, len(names)).any(axis=0)).tolist()
    return flags.any(axis=-1), text.replace("{names}", ", ".join(names[i] for i in anywhere))


def _in_batch(flags: Flags, labels: Sequence[Hashable] | None) -> str:
    if flags.ndim == 0:
        return ""
    position = int(np.flatnonzero(flags)[0])
    label = labels[position] if labels else position
    return f" in {flags.sum():,} of {flags.size:,} data sets (first: {label})"
