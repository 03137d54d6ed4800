"""One table of a paper: its description in the data package, and its cells as printed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from fishcount.report import _fields, _files, _rows
from fishcount.report._fields import Field

ROW = "row"  # stands in for the key of a table that has none
_NOT_SUMMED = ("boolean", "date", "datetime", "time", "yearmonth", "duration")


class Cell(NamedTuple):
    item: str
    row: int
    key: tuple[str, ...]
    column: str
    printed: str
    is_result: bool
    is_total: bool = False  # of its row


@dataclass(frozen=True)
class Table:
    """One resource of a data package. No file is opened until it is needed."""

    folder: Path
    resource: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.resource["name"])

    @property
    def number(self) -> str:
        return str(self.resource.get("tableNumber") or self.name)

    @property
    def title(self) -> str:
        parts = [str(part) for key in ("tableNumber", "title") if (part := self.resource.get(key))]
        return ": ".join(parts) or self.name

    @property
    def page(self) -> str:
        page = self.resource.get("page")
        return page if isinstance(page, str) else ""  # a number would be a page of the paper

    @property
    def former_page(self) -> str:
        """Where an earlier release checked it. That release's handouts still ask for it there."""
        return str(self.resource.get("formerPage", ""))

    @property
    def place(self) -> str:
        return _rows.place(self.folder, self.resource)

    @cached_property
    def schema(self) -> dict[str, Any]:
        return _files.descriptor(self.folder, self.resource.get("schema"))

    @cached_property
    def fields(self) -> dict[str, Field]:
        """Each has a type. With none declared it is text, unless the cells say more."""
        declared = self._declared
        if declared and all("type" in field for field in declared.values()) and self._is_exact:
            return declared
        is_text = bool(declared) and _files.format_of(self.resource) in ("csv", "tsv")
        fields = {}
        for name in self.strings:
            kind = "string" if is_text else _fields.inferred_type(self._blanked(name).tolist())
            fields[str(name)] = {"name": name, "type": kind} | declared.get(str(name), {})
        return fields

    @cached_property
    def keys(self) -> list[str]:
        given = self.schema.get("primaryKey") or []
        keys = [given] if isinstance(given, str) else list(given)
        if unknown := [key for key in keys if key not in self._declared]:
            raise ValueError(f"{self.place}: its primaryKey {unknown[0]!r} is no field; correct it")
        return keys

    @property
    def key_names(self) -> list[str]:
        return self.keys or [ROW]

    @property
    def results(self) -> list[str]:
        return [name for name, field in self._declared.items() if field.get("result")]

    @cached_property
    def strings(self) -> pd.DataFrame:
        """Not read by pandas, which shifts every column if the first row has a cell too many."""
        header, body = _rows.read_rows(self.folder, self.resource, list(self._declared))
        columns = self._columns(header, max((len(cells) for _, cells in body), default=0))
        fields = [self._declared.get(name, {}) for name in columns]
        rows = []
        for number, cells in body:
            if len(cells) > len(columns):
                raise ValueError(
                    f"{self.place}, row {number}: has {len(cells)} cells under {len(columns)} "
                    "headings; quote any value that holds a comma"
                )
            rows.append([*map(_fields.as_text, cells, fields), *[""] * (len(columns) - len(cells))])
        seen, at = set(), [columns.index(name) for name in self.keys]
        for row in rows if at else []:
            if (key := tuple(row[i] for i in at)) in seen:
                raise ValueError(f"{self.place} has two rows for {', '.join(key)}; keep one")
            seen.add(key)
        return pd.DataFrame(rows, columns=columns, dtype=str)

    @cached_property
    def present(self) -> pd.DataFrame:
        """The strings, with an empty one for each missing value."""
        return pd.DataFrame({name: self._blanked(name) for name in self.strings})

    @cached_property
    def rows(self) -> list[dict[str, str]]:
        """Those of `present`."""
        names = self.present.columns.tolist()
        return [dict(zip(names, row, strict=True)) for row in self.present.to_numpy().tolist()]

    def typed(self, column: pd.Series) -> Any:
        try:
            return _fields.typed(column, self.fields[str(column.name)])
        except ValueError as error:
            message = f"{self.place}, column {column.name}: {error}; correct the cell"
            raise ValueError(message) from None

    def alteration(self) -> str:
        """Says so if the file is not the recorded one. No verdict notices a result deleted."""
        try:
            found = _files.changed_hash(self.folder, self.resource)
        except ValueError as error:
            return str(error)
        remedy = f"if on purpose, set its hash in datapackage.json to {found}"
        return f"the file was edited; {remedy}" if found else ""

    @cached_property
    def is_total(self) -> pd.Series:
        """Which rows the paper derived from the others."""
        labels = self.row_keys if self.keys else self.strings.to_numpy().tolist()
        totals = pd.Index(self.resource.get("totalLabels", [])).tolist()
        return pd.Series([any(x in totals for x in row) for row in labels], dtype=bool)

    @cached_property
    def row_keys(self) -> list[tuple[str, ...]]:
        if not self.keys:
            return [(str(row),) for row in range(len(self.strings))]
        return list(zip(*(self.strings[name].tolist() for name in self.keys), strict=True))

    def cells(self) -> tuple[Cell, ...]:
        """Every printed value. It is a result if its column is one, or its row is a total."""
        return self._cells

    @cached_property
    def _cells(self) -> tuple[Cell, ...]:
        return tuple(self._each_cell())

    def _each_cell(self) -> Iterator[Cell]:
        keys, results, fields = self.keys, self.results, self.fields
        columns = [name for name in fields if name not in keys and not fields[name].get("remark")]
        counters = {name for name in keys if fields[name]["type"] == "integer"} if keys else {ROW}
        rows = zip(self.row_keys, self.rows, self.is_total, strict=True)
        for row, (key, values, is_total) in enumerate(rows):
            labels = zip(self.key_names, key, strict=True)
            place = [f"{name}={label}" if name in counters else label for name, label in labels]
            for column in columns:
                if text := values[column]:
                    item = " / ".join([*place, column] if len(columns) > 1 else place)
                    is_sum = is_total and fields[column]["type"] not in _NOT_SUMMED
                    printed = _fields.with_point(text, fields[column])
                    yield Cell(
                        item, row, key, column, printed, is_sum or column in results, is_total
                    )

    @cached_property
    def _declared(self) -> dict[str, Field]:
        fields = self.schema.get("fields", [])
        if not all(isinstance(field, dict) and "name" in field for field in fields):
            raise ValueError(f"{self.place}: a field of its schema has no name; give it one")
        return {field["name"]: field for field in fields}

    @property
    def _is_exact(self) -> bool:
        return self.schema.get("fieldsMatch", "exact") == "exact"

    def _columns(self, header: list[str] | None, width: int) -> list[str]:
        listed = list(self._declared)
        if header is None:
            return listed or [f"field{number + 1}" for number in range(width)]
        if (
            not self._dialect.get("headerCase", True)
            or self._dialect.get("caseSensitiveHeader") is False
        ):
            spelled = {name.lower(): name for name in listed}
            header = [spelled.get(name.lower(), name) for name in header]
        if len(set(header)) < len(header):
            raise ValueError(f"{self.place} has two columns of one name; rename one")
        fits = {
            "exact": header == listed,
            "equal": set(header) == set(listed),
            "subset": set(listed) <= set(header),
            "superset": set(listed) >= set(header),
            "partial": bool(set(listed) & set(header)),
        }.get(self.schema.get("fieldsMatch", "exact"))
        if listed and not (fits and set(self.keys) <= set(header)):
            raise ValueError(
                f"{self.place} has columns {', '.join(header)}, "
                f"but datapackage.json lists {', '.join(listed)}; make them the same"
            )
        return header

    @cached_property
    def _dialect(self) -> dict[str, Any]:
        return _rows.dialect_of(self.folder, self.resource)

    def _blanked(self, name: Any) -> pd.Series:
        field, column = self._declared.get(name, {}), self.strings[name]
        given = field.get("missingValues", self.schema.get("missingValues", []))
        marks = {mark["value"] if isinstance(mark, dict) else mark for mark in given}
        marks = (marks | {self._dialect.get("nullSequence", "")}) - {""}
        return column.mask(column.isin(marks), "") if marks else column
