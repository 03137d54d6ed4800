"""The cells of an .xlsx workbook, as text."""

import datetime as dt
import io
import re
import warnings
import zipfile
from typing import Any

from fishcount.io._source import ReadError, Row, Source, StoredNumber

_NOTES = re.compile(r"read ?me|notes?|about|info|metadata|legend", re.IGNORECASE)
# A formula with no value, unless its value is the empty text.
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def workbook_rows(source: Source, data: bytes) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            source.refuse_size(sum(entry.file_size for entry in archive.infolist()))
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
