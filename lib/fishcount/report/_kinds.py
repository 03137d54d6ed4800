"""Which rows of the ledger are results, and which only bookkeeping: a paper's bookkeeping.toml.

A rule sees a cell's table, row and column. It never sees a verdict, so it cannot flatter one.
"""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from fishcount.report._files import read_toml
from fishcount.report._table import Cell, Table

RESULT, BOOKKEEPING = "result", "bookkeeping"


@dataclass(frozen=True)
class Rule:
    """A cell must meet every condition that is given. Names may hold ``*`` and ``?``."""

    why: str
    tables: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    items: list[str] = field(default_factory=list)
    totals: bool = False

    def touches(self, table: Table) -> bool:
        return _is_among(table.name, self.tables)

    def covers(self, table: Table, cell: Cell) -> bool:
        return (
            (cell.is_total or not self.totals)
            and _is_among(cell.column, self.columns)
            and _is_among(cell.item, self.items)
            and self.touches(table)
        )


def _is_among(name: str, patterns: list[str]) -> bool:
    return not patterns or any(fnmatchcase(name, pattern) for pattern in patterns)


def read_rules(folder: Path) -> list[Rule]:
    path = folder / "bookkeeping.toml"
    return [_rule(path, given) for given in read_toml(path).get("rule", [])]


def _rule(path: Path, given: dict[str, Any]) -> Rule:
    lists = [given.get(name, []) for name in ("tables", "columns", "items")]
    is_known = set(given) <= {"why", "tables", "columns", "items", "totals"}
    has_a_condition = any(lists) or given.get("totals")
    if not (is_known and "why" in given and has_a_condition) or str in map(type, lists):
        raise ValueError(
            f"{path} has the rule {given}; give each a why, and totals = true or a list of "
            "tables, columns or items"
        )
    return Rule(**given)
