"""A paper's folder in ``data``: its data package, its tables, its verdicts and their reasons."""

from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from fishcount._core import checks
from fishcount.report import _files
from fishcount.report._home import home
from fishcount.report._kinds import Rule, read_rules
from fishcount.report._memory import as_last_parsed
from fishcount.report._rows import is_table
from fishcount.report._table import Table

_VERDICTS = "verdicts"
_VERDICT_COLUMNS = ["table", "item", "printed", "recomputed", "verdict", "basis", "reason"]


def papers() -> list[str]:
    return sorted(path.parent.name for path in home().glob("data/*/datapackage.json"))


class Paper:
    """Reads afresh each time it is made, so that a notebook sees an edited table."""

    def __init__(self, name: str) -> None:
        self.name = checks.choice("paper", name, papers())
        self.folder = home() / "data" / name
        package = _files.descriptor(self.folder, "datapackage.json")
        self.title: str = package.get("title") or package.get("name") or name
        self.source = source_of(package)
        self.lost: list[Any] = package.get("lost", [])
        #: Whether its bounds and the numbers in its reasons are held to account too.
        self.is_strict = bool(package.get("strictLedger"))
        self._resources = self._by_name(package.get("resources", []))
        self.tables = {n: Table(self.folder, r) for n, r in self._resources.items() if is_table(r)}
        self._verdicts = self._take_verdicts()
        self._opened: set[str] = set()

    def table(self, name: str) -> Table:
        if name in self._resources.keys() - self.tables.keys() - {_VERDICTS}:
            raise ValueError(
                f"{name} in {self.folder / 'datapackage.json'} is not a table; "
                "if it is meant as one, give it a schema"
            )
        return self.tables[checks.choice("table", name, self.tables)]

    def opened(self, name: str) -> Table:
        """The same, for a table whose rows are needed."""
        if name not in self._opened:
            self.tables[name] = as_last_parsed(self.table(name))
            self._opened.add(name)
        return self.tables[name]

    @property
    def pages(self) -> list[str]:
        return list(dict.fromkeys(table.page for table in self.tables.values() if table.page))

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        if self._verdicts is None:
            return pd.DataFrame(columns=_VERDICT_COLUMNS, dtype=str)
        self._verdicts = as_last_parsed(self._verdicts)
        lines = self._verdicts.present
        if absent := [name for name in _VERDICT_COLUMNS if name not in lines]:
            raise ValueError(f"{self._verdicts.place} has no column {absent[0]}; add it")
        return lines

    @cached_property
    def verdict_lines(self) -> dict[str, dict[str, dict[str, str]]]:
        """By table, and then by item."""
        found: dict[str, dict[str, dict[str, str]]] = {}
        for line in self._verdicts.rows if len(self.verdicts) and self._verdicts else []:
            found.setdefault(line["table"], {})[line["item"]] = line
        return found

    @cached_property
    def reasons(self) -> dict[str, str]:
        reasons = _files.read_toml(self.folder / "reasons.toml")
        return {name: " ".join(str(text).split()) for name, text in reasons.items()}

    @cached_property
    def rules(self) -> list[Rule]:
        return read_rules(self.folder)

    def _by_name(self, listed: list[Any]) -> dict[str, dict[str, Any]]:
        resources: dict[str, dict[str, Any]] = {}
        for given in listed:
            if isinstance(given, str) and _files.is_remote(given):
                # Described elsewhere: a table that is listed, and says why it cannot be read.
                given = {"name": PurePosixPath(given).stem, "path": given, "type": "table"}
            resource = _files.descriptor(self.folder, given)
            if not (name := resource.get("name")) or name in resources:
                fault = f"two resources named {name}" if name else "a resource with no name"
                raise ValueError(f"{self.folder / 'datapackage.json'} has {fault}; name each")
            resources[name] = resource
        return resources

    def _take_verdicts(self) -> Table | None:
        if not self.pages and not (self.folder / "reasons.toml").is_file():
            return None  # a package with no ledger may have a table of its own by this name
        if _VERDICTS in self.tables:
            return self.tables.pop(_VERDICTS)
        unlisted = {"name": _VERDICTS, "path": "verdicts.csv"}
        return Table(self.folder, unlisted) if (self.folder / "verdicts.csv").is_file() else None


def source_of(described: dict[str, Any]) -> str:
    """The first source of a package or of a resource."""
    first = (described.get("sources") or [{}])[0]
    return str(first.get("title") or first.get("path") or "")
