"""Reads a resource of a data package as headings and rows, whatever its format and dialect."""

import codecs
import csv
import io
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from fishcount.report import _files
from fishcount.report._files import UnreadableError

_DELIMITERS = ",\t;|"
_JSON_LINES = ("jsonl", "ndjson")
_OTHER_TABLES = ("xls", "ods", "parquet", "parq", "sav", "zsav", "sql", "sqlite", "html", "yaml")

Line = tuple[int, list[Any]]  # its number in the file, and its cells


class Rows(NamedTuple):
    header: list[str] | None
    body: list[Line]


def is_table(resource: dict[str, Any]) -> bool:
    if "schema" in resource or "tabular" in str(resource.get("profile")):
        return True
    if "type" in resource:
        return resource["type"] == "table"
    if isinstance(data := resource.get("data"), list):
        return bool(data) and all(isinstance(row, list | dict) for row in data)
    return _files.format_of(resource) in (
        "csv",
        "tsv",
        "xlsx",
        "xls",
        "ods",
        "parquet",
        *_JSON_LINES,
    )


def place(folder: Path, resource: dict[str, Any]) -> str:
    """Where the rows are, for a message."""
    if names := _files.paths(resource):
        return " + ".join(n if _files.is_remote(n) else str(folder / n) for n in names)
    return f"{folder / 'datapackage.json'}, the data of {resource['name']}"


def dialect_of(folder: Path, resource: dict[str, Any]) -> dict[str, Any]:
    """The standard's options are flat; the frictionless program groups them by format."""
    dialect = _files.descriptor(folder, resource.get("dialect"))
    groups = (value for value in dialect.values() if isinstance(value, dict))
    return dialect | {name: value for group in groups for name, value in group.items()}


def read_rows(folder: Path, resource: dict[str, Any], columns: list[str]) -> Rows:
    """`columns` are those of the schema, if there is one."""
    dialect, where = dialect_of(folder, resource), place(folder, resource)
    kind, data = _files.format_of(resource), resource.get("data")
    if data is None:
        parts = [_files.unpacked(folder, resource, name) for name in _files.paths(resource)]
        if not parts:
            raise ValueError(f"{where}: there is neither a path nor data; give one")
        if kind in _OTHER_TABLES:
            raise UnreadableError(f"{where}: fishcount cannot read {kind}; save the table as CSV")
        content = _files.joined(parts) if dialect.get("header", True) else b"".join(parts)
        if kind == "xlsx":
            return _headed(_sheet(content, dialect, where), dialect)
        data = _decoded(content, resource.get("encoding"), where)
    if isinstance(data, str) and kind == "json":
        data = _files.parse_json(data, where)
    elif isinstance(data, str) and kind in _JSON_LINES:
        data = [_files.parse_json(line, where) for line in data.split("\n") if line.strip()]
    if isinstance(data, str):
        return _delimited(
            data, {"delimiter": "\t"} | dialect if kind == "tsv" else dialect, columns, where
        )
    return _listed(data, dialect, columns, where)


def _decoded(content: bytes, encoding: str | None, where: str) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = encoding or "utf-16"
    try:
        return content.decode(encoding or "utf-8").removeprefix("\ufeff")
    except (UnicodeError, LookupError):
        raise UnreadableError(
            f"{where} is not in {encoding or 'UTF-8'}; "
            'give its encoding in datapackage.json, as in "encoding": "cp1252"'
        ) from None


def _delimited(text: str, dialect: dict[str, Any], columns: list[str], where: str) -> Rows:
    def read(delimiter: str, strict: bool = True) -> Rows:
        first = text.partition("\n")[0]
        spaced = 0 < first.count(delimiter) == first.count(f"{delimiter} ")
        reader = csv.reader(
            io.StringIO(text, newline=""),
            delimiter=delimiter,
            quotechar=dialect.get("quoteChar", '"'),
            doublequote=dialect.get("doubleQuote", True),
            escapechar=dialect.get("escapeChar"),
            skipinitialspace=dialect.get("skipInitialSpace", spaced),
            strict=strict,
        )
        return _headed([(reader.line_num, cells) for cells in reader], dialect)

    def fit(delimiter: str) -> tuple[bool, int]:
        header, body = read(delimiter, strict=False)
        width = len(header or (body[0][1] if body else []))
        return width == len(columns), width

    try:
        # With none declared, the delimiter is the one that gives the columns of the schema.
        return read(dialect.get("delimiter") or max(_worth_trying(text), key=fit))
    except csv.Error as error:
        raise ValueError(f"{where}: {error}; is a quotation mark left open?") from None
    except TypeError as error:
        raise UnreadableError(f"{where}: {error}; save the table as ordinary CSV") from None


def _worth_trying(text: str) -> list[str]:
    """The delimiters that the text lacks would all read it alike, so the first stands for them."""
    absent = [delimiter for delimiter in _DELIMITERS if delimiter not in text]
    return [delimiter for delimiter in _DELIMITERS if delimiter not in absent[1:]]


def _listed(data: Any, dialect: dict[str, Any], columns: list[str], where: str) -> Rows:
    if isinstance(data, dict):
        data = data.get(dialect.get("property"))
    if isinstance(data, list) and all(isinstance(row, dict) for row in data):
        names = list(dict.fromkeys([*columns, *(name for row in data for name in row)]))
        header = dialect.get("keys") or dialect.get("itemKeys") or names
        return Rows(header, [(n, [row.get(h) for h in header]) for n, row in enumerate(data, 1)])
    if isinstance(data, list) and all(isinstance(row, list) for row in data):
        return _headed(list(enumerate(data, start=1)), dialect)
    raise ValueError(f"{where} is not a table; give a list of rows, all arrays or all objects")


def _sheet(content: bytes, dialect: dict[str, Any], where: str) -> list[Line]:
    from zipfile import BadZipFile

    from openpyxl import load_workbook

    name = dialect.get("sheet") or dialect.get("sheetName") or dialect.get("sheetNumber") or 1
    try:
        book = load_workbook(io.BytesIO(content), data_only=True)
        sheet = book[name] if isinstance(name, str) else book.worksheets[name - 1]
    except (BadZipFile, LookupError):
        raise ValueError(f"{where} is no workbook with a sheet {name!r}; correct it") from None
    return [(number, list(row)) for number, row in enumerate(sheet.values, start=1)]


def _headed(lines: list[Line], dialect: dict[str, Any]) -> Rows:
    """Parts the headings from the body, and leaves out comments and blank lines."""
    comment, skipped = dialect.get("commentChar"), dialect.get("commentRows", [])
    kept = {
        row: (number, cells)
        for row, (number, cells) in enumerate(lines, start=1)
        if any(cell is not None and str(cell).strip() for cell in cells)
        and row not in skipped
        and not (comment and str(cells[0]).startswith(comment))
    }
    if not dialect.get("header", True):
        return Rows(None, list(kept.values()))
    rows = [row for row in dialect.get("headerRows", []) if row in kept] or list(kept)[:1]
    header = []
    for stacked in zip_longest(*(kept[row][1] for row in rows)):
        words = dict.fromkeys(str(word).strip() for word in stacked if word not in (None, ""))
        header.append(dialect.get("headerJoin", " ").join(words))
    return Rows(header, [line for row, line in kept.items() if row > rows[-1]])
