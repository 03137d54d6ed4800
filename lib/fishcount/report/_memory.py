"""Spares parsing a table again. Its files are still read each time, so any edit is seen."""

from fishcount.report import _files
from fishcount.report._table import Table

_MOST_TABLES = 200
_MOST_BYTES = 300_000  # of one table

_parsed: dict[tuple[object, ...], Table] = {}


def as_last_parsed(table: Table) -> Table:
    """An earlier table with the same description and the same bytes, or else this one."""
    described = [table.resource.get(part) for part in ("schema", "dialect")]
    names = [*_files.paths(table.resource), *(x for x in described if isinstance(x, str))]
    try:
        contents = [_files.read_bytes(table.folder, name) for name in names]
        key = (table.folder, repr(table.resource), *contents)
        if key in _parsed:
            return _parsed[key]
        fresh = Table(table.folder, table.resource)
        size = fresh.strings.size  # parsed now, while the files still hold these bytes
    except ValueError:  # it is raised again where the table is used
        return table
    if max(size, sum(map(len, contents))) <= _MOST_BYTES:
        if len(_parsed) >= _MOST_TABLES:
            _parsed.clear()
        _parsed[key] = fresh
    return fresh
