"""CSV in which a student's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

_MOST_CHARACTERS = 32_000  # a cell of Excel holds little more
# Where the separator is the semicolon, a spreadsheet starts a new cell at each, quoted or not.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@＝＋－＠])""")


def as_csv(rows: Iterable[Mapping[str, Any]], columns: list[str]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column, "")) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return f"{value:.7g}"
    line = " ".join("".join(c if c.isprintable() else " " for c in value).split())
    if len(line) > _MOST_CHARACTERS:
        line = f"{line[:_MOST_CHARACTERS]} [too long for a cell; the page has the rest]"
    return _FORMULA.sub(r"\1'", line)
