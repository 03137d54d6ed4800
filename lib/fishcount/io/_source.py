"""A file as text, or as the rows of a sheet, within the stated limits."""

import codecs
import csv
import datetime as dt
import io
import os
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from fishcount._sizes import MOST_BYTES, MOST_COLUMNS

FilePath: TypeAlias = str | os.PathLike[str]
Row: TypeAlias = tuple[int, list[str]]  # its number in the file, from 1, and its cells

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOTES = re.compile(r"read ?me|notes?|about|info|metadata|legend", re.IGNORECASE)
# A formula with no value, unless its value is the empty text.
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class ReadError(ValueError):
    """A file cannot be read safely. The message names the file, the place and a remedy."""


class FileOptions(TypedDict, total=False):
    encoding: str | None
    separator: str | None
    decimal: str | None
    day_first: bool | None
    sheet: str | None
    header_row: int | None


class StoredNumber(str):
    """A number that a spreadsheet held as a number, so that its point is a decimal point."""


@dataclass
class Source:
    """`text` is None for a workbook, which has `sheet_rows`."""

    path: Path
    options: FileOptions
    text: str | None = None
    sheet_rows: list[Row] | None = None
    guessed_encoding: bool = False
    separator: str = ""

    def error(self, problem: str, row: int | None = None, column: str | None = None) -> ReadError:
        place = [self.path.name, f"row {row}" if row else None, column and f"column {column}"]
        return ReadError(f"{', '.join(filter(None, place))}: {problem}")

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Turns a data class's refusal into one that names this file."""
        try:
            yield
        except ReadError:
            raise
        except ValueError as error:
            raise self.error(str(error)) from None

    def rows(self) -> list[Row]:
        """Trimmed cells without the blanks at the end, so that an empty row is an empty list."""
        rows = self.sheet_rows if self.text is None else self._split(self.text)
        for number, cells in rows or []:
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > MOST_COLUMNS:
                raise self.error(f"has over {MOST_COLUMNS:,} columns, the most allowed", number)
        return rows or []

    def _split(self, text: str) -> list[Row]:
        declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
        text = re.sub(
            r"(?m)^(?:#(?:[ #][^\n,;\t]*)?|```\w*)$",
            "",
            text[declared.end() - 1 :] if declared else text,
        )
        self.separator = self.options.get("separator") or (
            declared[1] if declared else _guess_separator(text)
        )
        if len(self.separator) != 1:
            raise self.error(f"separator={self.separator!r} is not one character; give one")
        reader = csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True)
        rows, line = [], 1
        try:
            for cells in reader:
                if reader.line_num > line and text.count('"') % 2:
                    raise self.error("a quotation mark is never closed; remove it", line)
                rows.append((line, [cell.strip() for cell in cells]))
                line = reader.line_num + 1
        except csv.Error as error:
            raise self.error(f"{error}; is a quotation mark left open?", line) from None
        return rows


def open_source(path: FilePath, options: FileOptions) -> Source:
    if unknown := set(options) - FileOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    source = Source(Path(path), options)
    if options.get("decimal") not in (None, ".", ","):
        raise source.error(f"decimal={options['decimal']!r} is unknown; give '.' or ','")
    _refuse_size(source, size := source.path.stat().st_size)
    with source.path.open("rb") as file:
        data = file.read(size or MOST_BYTES + 1)  # a pipe has no size
    _refuse_size(source, len(data))
    if data.startswith(b"PK\x03\x04"):
        source.sheet_rows = _workbook_rows(source, data)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("is an old or locked Excel file; save it as plain .xlsx or CSV")
    else:
        text = _decoded(source, data).replace("\ufeff", "").removesuffix("\x1a")
        if "\0" in text:
            raise source.error("is not text; save it as CSV or .xlsx, or give encoding=")
        source.text = text.replace("\r\n", "\n").replace("\r", "\n")
    return source


def _refuse_size(source: Source, size: int) -> None:
    if size > MOST_BYTES:
        raise source.error(f"holds over {MOST_BYTES // 10**6} MB, the most allowed; split it")


def _decoded(source: Source, data: bytes) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = (data[start:400:2].count(0) for start in (0, 1))
    if not marked and max(even, odd) > len(data[:400]) / 4:
        marked = "utf-16-be" if even > odd else "utf-16-le"
    encoding = source.options.get("encoding") or marked
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise source.error(f"encoding={encoding!r} is unknown; give one like 'cp1250'") from None
    except UnicodeError:
        if encoding:
            raise source.error(f"is not {encoding} text; give the right encoding=") from None
    source.guessed_encoding = True
    return data.decode("cp1252", errors="replace")


def _guess_separator(text: str) -> str:
    """The first mark that splits most lines. A comma comes late, since numbers may hold one."""
    sample = re.sub(r'"[^"]*"', "x", text[:100_000])
    lines = [line for line in sample.split("\n") if line.strip()][:200]
    one_heading = len(lines) > 1 and re.fullmatch(r"[^\s,;|]+", lines[0])
    if one_heading and all(re.fullmatch(r"-?[0-9]+(,[0-9]+)?", line) for line in lines[1:]):
        return ";"  # one column, with decimal commas
    for mark in "\t;|,":
        if sum(mark in line for line in lines) > len(lines) / 2:
            spaced = mark == "," and all(re.search(r"[^, ] +[^, ]", line) for line in lines)
            return " " if spaced and "," not in lines[0] and _even_words(lines) else mark
    if sum(" " in line.strip() for line in lines) > len(lines) / 2 and _even_words(lines):
        return " "
    return max("\t;|,", key=lambda mark: sum(mark in line for line in lines))


def _even_words(lines: list[str]) -> bool:
    return Counter(len(line.split()) for line in lines).most_common(1)[0][1] > len(lines) / 2


def _workbook_rows(source: Source, data: bytes) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _refuse_size(source, sum(entry.file_size for entry in archive.infolist()))
            sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/s"))
            if any(_UNCALCULATED.search(archive.read(name)) for name in sheets):
                raise source.error("has formulas with no values; open it in Excel and save it")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _chosen_sheet(source, book)
            return [(i, list(map(_cell_text, row))) for i, row in enumerate(sheet.iter_rows(), 1)]
    except ReadError:
        raise
    except Exception as error:  # a damaged workbook raises whatever its parser meets first
        raise source.error("is not a sound .xlsx workbook; save it again, or as CSV") from error


def _chosen_sheet(source: Source, book: Any) -> Any:
    wanted = source.options.get("sheet")
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # other programs often state them wrongly
    used = [s for s in book.worksheets if any(v is not None for row in s.values for v in row)]
    if wanted is None and len(used) > 1:
        used = [sheet for sheet in used if not _NOTES.fullmatch(sheet.title)] or used
    found = [s for s in used if wanted is None or s.title.casefold() == str(wanted).casefold()]
    if len(found) != 1:
        names = ", ".join(repr(sheet.title) for sheet in used) or "none"
        raise source.error(f"its sheets with data are {names}; choose one with sheet=")
    return found[0]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, dt.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    if abs(value) < 1e15 and value == int(value):
        padded = re.fullmatch("0+", cell.number_format or "")  # shown with leading zeros
        return StoredNumber(str(int(value)).zfill(len(padded[0]) if padded else 0))
    return StoredNumber(repr(float(value)))
