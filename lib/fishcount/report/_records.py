"""What ``data`` says of each printed result: its string, its verdict and the reason."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from fishcount._core import checks
from fishcount._core.warnings import warn
from fishcount.report._fields import with_point
from fishcount.report._files import UnreadableError
from fishcount.report._kinds import BOOKKEEPING, RESULT
from fishcount.report._printed import Printed
from fishcount.report._sources import Paper, papers
from fishcount.report._table import Cell, Table

VERDICTS = ("agrees", "rounding", "misprint", "differs", "no-input")
BASES = ("printed", "rebuilt", "circular")
COLUMNS = ["paper", "table", "item", "printed", "recomputed", "verdict", "basis", "note", "kind"]
_FAULTS = {
    "": "",
    "authors": "The error is the paper's own. ",
    "scanner": "The error is our copy's. ",
    "unknown": "The error may be the paper's or our copy's. ",
}


@dataclass(frozen=True)
class Record:
    """One row of the ledger. A result with no line in verdicts.csv is expected to agree."""

    paper: str
    table: Table
    cell: Cell
    printed: str
    recomputed: float = math.nan
    verdict: str = "agrees"
    basis: str = "printed"
    note: str = ""
    reason: str = ""  # the note's short name
    kind: str = RESULT

    @property
    def name(self) -> str:
        return f"{self.table.name}, {self.cell.item}"

    def correction(self) -> str:
        """The recomputed value, to the printed number of decimals."""
        return f"{self.recomputed:.{max(Printed.parse(self.printed).decimals, 0)}f}"


def records(paper: Paper, table: Table) -> list[Record]:
    """The results of a table, and those of its inputs that have a verdict."""
    if strays := paper.verdict_lines.keys() - paper.tables.keys():
        raise ValueError(f"{paper.name}/verdicts.csv names no table of the paper: {min(strays)}")
    recorded = dict(paper.verdict_lines.get(table.name, {}))
    if not (recorded or table.page or table.resource.get("totalLabels") or _has_results(table)):
        return []  # without opening its file, which may be out of reach
    table, found = paper.opened(table.name), []
    for cell in table.cells():
        try:
            if line := recorded.pop(cell.item, None):
                found.append(_from_line(paper, table, cell, line))
            elif cell.is_result:
                found.append(Record(paper.name, table, cell, cell.printed))
            else:
                continue
            Printed.parse(cell.printed)
        except ValueError as error:
            raise ValueError(f"{paper.name}, {table.name}, {cell.item}: {error}") from None
    if recorded:
        raise ValueError(f"{paper.name}/verdicts.csv: {table.name} has no item {min(recorded)!r}")
    if found and not table.page:
        raise ValueError(f"{table.name} holds results; name its page in datapackage.json")
    rules = [rule for rule in paper.rules if rule.touches(table)] if found else []
    return [
        replace(r, kind=BOOKKEEPING) if any(rule.covers(table, r.cell) for rule in rules) else r
        for r in found
    ]


def _has_results(table: Table) -> bool:
    try:
        return bool(table.results)
    except UnreadableError:  # its schema is elsewhere, and a table of results would name a page
        return False


def _from_line(paper: Paper, table: Table, cell: Cell, line: dict[str, str]) -> Record:
    verdict = checks.choice("verdict", line["verdict"], VERDICTS)
    basis = checks.choice("basis", line["basis"], BASES)
    note = paper.reasons.get(line["reason"], "")
    if not note:
        raise ValueError(f"reason {line['reason']!r} is not in reasons.toml; explain it there")
    if verdict in ("misprint", "differs") and not line["recomputed"]:
        raise ValueError(f"{verdict} needs the recomputed value; add it to verdicts.csv")
    recomputed = float(line["recomputed"] or "nan")
    printed = with_point(line["printed"], table.fields[cell.column])
    note = _FAULTS[checks.choice("fault", line.get("fault", ""), _FAULTS)] + note
    return Record(
        paper.name, table, cell, printed, recomputed, verdict, basis, note, line["reason"]
    )


def paper_records(name: str) -> list[Record]:
    """A table that cannot be read is left out with a warning, so that it hides no other."""
    paper = Paper(name)
    found = []
    for table in paper.tables.values():
        try:
            found += records(paper, table)
        except UnreadableError as error:
            warn([f"The results of {name}, {table.name} are left out: {error}"])
    return found


def as_frame(rows: Iterable[Record]) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (
                r.paper,
                r.table.name,
                r.cell.item,
                r.printed,
                r.recomputed,
                r.verdict,
                r.basis,
                r.note,
                r.kind,
            )
            for r in rows
        ],
        columns=COLUMNS,
    )


def published(paper: str | None = None) -> pd.DataFrame:
    """Every printed result of one paper, or of all, with its recorded verdict.

    Nothing is executed: the chapters fail unless they reach these verdicts. A value
    that agrees has no recorded recomputation; ``fishcount verify --csv`` writes those too.

    Parameters
    ----------
    paper : str, optional
        A folder of ``data``. By default, every paper.

    Returns
    -------
    pandas.DataFrame
        One row a result, with the columns ``paper``, ``table``, ``item``, ``printed`` (a
        string), ``recomputed``, ``verdict``, ``basis``, ``note`` and ``kind``, which is
        ``result`` or ``bookkeeping``.

    Warns
    -----
    ~fishcount.FishcountWarning
        If a table of results cannot be read, as when its path is a web address. Its rows
        are left out.

    See Also
    --------
    scoreboard : Counts these rows by verdict.
    errata : Displays those of one verdict, with their reasons.
    fishcount.load : One table, inputs and all.

    Examples
    --------
    >>> from fishcount.report import published
    >>> rows = published("howard_chapman_1948").set_index(["table", "item"])
    >>> rows.loc[("chapman_table_1", "s=3 / upper"), ["printed", "verdict"]].tolist()
    ['1.230', 'agrees']
    """
    names = papers() if paper is None else [paper]
    return as_frame(record for name in names for record in paper_records(name))


def bookkeeping_rules(paper: str | None = None) -> pd.DataFrame:
    """The rules that make a row of the ledger bookkeeping, and so keep it out of the headlines.

    Parameters
    ----------
    paper : str, optional
        A folder of ``data``. By default, every paper.

    Returns
    -------
    pandas.DataFrame
        One row a rule, with the columns ``paper``, ``why``, the ``tables`` that it touches, and
        how many ``rows`` it covers. A row counts under the first rule that covers it.

    See Also
    --------
    published : Its column ``kind`` holds the outcome for each row.
    """
    found = []
    for name in papers() if paper is None else [paper]:
        left = [record for record in paper_records(name) if record.kind == BOOKKEEPING]
        for rule in Paper(name).rules:
            own = [record.table.number for record in left if rule.covers(record.table, record.cell)]
            left = [record for record in left if not rule.covers(record.table, record.cell)]
            found.append((name, rule.why, "; ".join(dict.fromkeys(own)), len(own)))
    return pd.DataFrame(found, columns=["paper", "why", "tables", "rows"])
