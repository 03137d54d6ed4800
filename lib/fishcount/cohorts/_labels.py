"""The years and ages that label a table."""

import re
from typing import Any

import numpy as np
import pandas as pd

from fishcount._core.arrays import Floats

_WHOLE = re.compile(r"\s*(\d+)(?:\.0*)?\s*\+?\s*")
YEAR = re.compile(r"\s*(years?|yr)\s*", re.IGNORECASE)
AGE = re.compile(r"\s*ages?([ _](group|class))?\s*", re.IGNORECASE)


def whole(name: str, kind: str, labels: pd.Index) -> list[int]:
    """The labels as numbers. `kind` is "year" or "age"."""
    if labels.dtype == int and labels.is_unique and (labels.to_numpy() >= 0).all():
        return labels.tolist()
    found = []
    for label in labels:
        if not (match := _WHOLE.fullmatch(str(label))):
            remedy = _remedy(name, kind, label, labels)
            raise ValueError(f"{name} has the label {label!r}, which is no {kind}; {remedy}")
        found.append(int(match[1]))
    if len(set(found)) < len(found):
        raise ValueError(f"{name} has some {kind} twice; give each once")
    return found


def in_order(values: Floats, years: list[int], ages: list[int]) -> tuple[Floats, range]:
    """The table sorted, with NaN for a year that is skipped; and its years."""
    every_year = range(min(years), max(years) + 1)
    table = np.full((len(every_year), len(ages)), np.nan)
    table[[year - every_year.start for year in years]] = values[:, np.argsort(ages)]
    return table, every_year


def pick(name: str, kind: str, values: Any, wanted: tuple[int, ...]) -> Any:
    """The rows of a Series or DataFrame that have the wanted labels."""
    values = values.set_axis(whole(name, kind, values.index))
    if lacking := sorted(set(wanted) - set(values.index)):
        raise ValueError(f"{name} has no {kind} {lacking[0]}; give every {kind} of the catch")
    return values.loc[list(wanted)]


def _remedy(name: str, kind: str, label: Any, labels: pd.Index) -> str:
    general = "put years in the index and ages in the columns, as whole numbers"
    words = [other for other in labels if not _WHOLE.fullmatch(str(other))]
    years = [word for word in words if YEAR.fullmatch(str(word))]
    ages = [word for word in words if AGE.fullmatch(str(word))]
    if kind == "age" and years and ages:
        values = [word for word in words if word not in (years[0], ages[0])]
        value = repr(values[0]) if len(values) == 1 else "..."
        return f"give {name}.pivot(index={years[0]!r}, columns={ages[0]!r}, values={value})"
    if kind == "age" and (years or ages):
        return f"give {name}.set_index({(years or ages)[0]!r}){'' if years else '.T'}"
    if not isinstance(label, str):
        return general
    if re.search(r"\d", label) and not label.startswith("Unnamed"):
        return f"{general}, with a plus group like '6+', or use fc.read_catch_at_age({name})"
    if kind == "age" and label == labels[0]:
        return f"if it holds the years, give {name}.set_index({label!r})"
    side = "columns" if kind == "age" else "index"
    return f"if it is a total or a note, give {name}.drop({side}={label!r})"
