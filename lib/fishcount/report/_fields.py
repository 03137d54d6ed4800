"""What the type and format of a data package's field make of a printed string."""

import datetime as dt
import json
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import pandas as pd

Field = dict[str, Any]

NUMBERS = ("number", "integer", "year")
_TRUE = ["true", "True", "TRUE", "1"]
_FALSE = ["false", "False", "FALSE", "0"]
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_AROUND_A_NUMBER = re.compile(r"^[^\d.<>+-]+|\D+$")


def as_text(value: Any, field: Field) -> str:
    """A cell of JSON or of a workbook, as a CSV file with this field would have it."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return (field.get("trueValues", _TRUE) if value else field.get("falseValues", _FALSE))[0]
    if isinstance(value, int | float | Decimal):
        return as_printed(str(value), field)
    if isinstance(value, dt.date | dt.time):
        if isinstance(value, dt.datetime) and field.get("type") == "date":
            value = value.date()
        return value.strftime(pattern) if "%" in (pattern := _pattern(field)) else value.isoformat()
    return json.dumps(value, default=float) if isinstance(value, list | dict) else str(value)


def as_printed(number: str, field: Field) -> str:
    return number.replace(".", field.get("decimalChar", "."))


def with_point(text: str, field: Field) -> str:
    """A number with a point for its decimals, commas for its thousands, and no unit."""
    text = text.strip()
    if field.get("groupChar", ",") != "," or field.get("decimalChar", ".") != ".":
        marks = {field.get("groupChar"): ",", field.get("decimalChar", "."): "."}
        text = "".join(marks.get(character, character) for character in text)
    return text if field.get("bareNumber", True) else _AROUND_A_NUMBER.sub("", text)


def inferred_type(texts: list[str]) -> str:
    filled = [text.strip() for text in texts if text]
    if not filled or not all(map(_PLAIN_NUMBER.fullmatch, filled)):
        return "string"
    return "integer" if all(text.lstrip("+-").isdigit() for text in filled) else "number"


def typed(column: pd.Series, field: Field) -> Any:
    """An empty string is a missing value. A type that pandas has no match for stays text."""
    kind = field.get("type")
    if kind in NUMBERS:
        plain = [with_point(text, field).replace(",", "") for text in column.tolist()]
        numbers = ["" if text.lower() == "nan" else text for text in plain]
        return pd.to_numeric(pd.Series(numbers, column.index, dtype=str))
    if kind not in _PARSERS:
        return column
    values = [_PARSERS[kind](text.strip(), field) if text else None for text in column]
    if kind == "boolean":
        return pd.Series(values, column.index, dtype="boolean" if None in values else bool)
    if len({v.utcoffset() for v in values if isinstance(v, dt.datetime)}) > 1:
        return pd.to_datetime(pd.Series(values, column.index), utc=True)
    return pd.Series(values, column.index)


def _pattern(field: Field) -> str:
    return str(field.get("format", "default")).removeprefix("fmt:")


def _boolean(text: str, field: Field) -> bool:
    true, false = field.get("trueValues", _TRUE), field.get("falseValues", _FALSE)
    if text not in (*true, *false):
        raise ValueError(f"{text!r} is none of {', '.join([*true, *false])}")
    return text in true


def _moment(text: str, field: Field) -> dt.datetime:
    if (pattern := _pattern(field)) == "any":
        return pd.Timestamp(text)
    if pattern == "default":
        return dt.datetime.fromisoformat(text)
    return dt.datetime.strptime(text, pattern)


def _time(text: str, field: Field) -> dt.time:
    if _pattern(field) == "default":
        return dt.time.fromisoformat(text)
    return _moment(text, field).timetz()


_PARSERS: dict[str | None, Callable[[str, Field], Any]] = {
    "boolean": _boolean,
    "date": _moment,
    "datetime": _moment,
    "time": _time,
    "yearmonth": lambda text, field: pd.Period(text, "M"),
    **dict.fromkeys(["object", "array", "geojson"], lambda text, field: json.loads(text)),
}
