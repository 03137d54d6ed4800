"""The papers' tables as DataFrames."""

import pandas as pd

from fishcount.report import _fields
from fishcount.report._records import records
from fishcount.report._sources import Paper, papers, source_of


def load(
    paper: str,
    table: str,
    *,
    corrected: bool = False,
    totals: bool = False,
    as_printed: bool = False,
) -> pd.DataFrame:
    """One of a paper's tables.

    Parameters
    ----------
    paper, table : str
        As listed by :func:`tables`.
    corrected : bool
        Replace each proven misprint by its recomputed value. By default misprints stay.
    totals : bool
        Keep the rows of totals. By default they are left out, so that columns can be summed.
    as_printed : bool
        Give every cell as the printed string, such as ``"0.0720"``, and not as a number.

    Returns
    -------
    pandas.DataFrame
        Each column has the type that the data package gives it. Its ``attrs`` hold the
        ``title``, ``source``, ``description``, ``units`` and ``repairs``, and the items
        that are ``misprints``.

    Raises
    ------
    ValueError
        If the table is not as its data package describes it, or cannot be read. A path
        that is a web address is never fetched.

    See Also
    --------
    tables : The names of the papers and their tables.
    read_table : Reads a file of your own.
    fishcount.report.published : The verdict on each printed result.

    Examples
    --------
    >>> import fishcount as fc
    >>> limits = fc.load("howard_chapman_1948", "chapman_table_2")
    >>> limits.head(2)
        s      a      b    lower    upper
    0  50  1.802  2.192  0.01475  0.02625
    1  60  1.815  2.164  0.01263  0.02140
    >>> limits.attrs["misprints"]
    ['s=50 / lower', 's=50 / upper']
    """
    source = Paper(paper)
    found = source.opened(source.table(table).name)
    frame = (found.strings if as_printed else found.present).copy()
    frame.columns = frame.columns.copy(deep=True)  # or they are shared with the next load
    misprints = [record for record in records(source, found) if record.verdict == "misprint"]
    if corrected:
        for record in misprints:
            row, column = record.cell.row, record.cell.column
            frame.loc[row, column] = _fields.as_printed(record.correction(), found.fields[column])
    if not totals and found.is_total.any():
        frame = frame[~found.is_total].reset_index(drop=True)
        frame = frame.loc[:, (frame != "").any()]  # some columns are filled in the totals alone
    if not as_printed:
        frame = pd.DataFrame({name: found.typed(frame[name]) for name in frame})
    frame.attrs = {
        "title": found.title,
        "source": source.source or source_of(found.resource),
        "description": found.resource.get("description", ""),
        "units": {name: field["unit"] for name, field in found.fields.items() if "unit" in field},
        "repairs": list(found.resource.get("repairs", [])),
        "misprints": [record.cell.item for record in misprints],
    }
    return frame


def tables(paper: str | None = None) -> pd.DataFrame:
    """The tables that :func:`load` can read, from one paper or from all.

    Parameters
    ----------
    paper : str, optional
        A folder of ``data``. By default, every paper.

    Returns
    -------
    pandas.DataFrame
        One row a table, with the columns ``paper``, ``table`` and ``title``.

    See Also
    --------
    load : Reads one of them.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.tables("howard_chapman_1948").set_index("table").loc["chapman_table_3", "title"]
    'Chapman, Table III: Five intervals for one study'
    """
    rows = [
        (name, table.name, table.title)
        for name in (papers() if paper is None else [paper])
        for table in Paper(name).tables.values()
    ]
    return pd.DataFrame(rows, columns=["paper", "table", "title"])
