"""Executes the pages that hold a ledger, each in a process of its own."""

import io
import multiprocessing
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NamedTuple

import pandas as pd

from fishcount.report._home import home
from fishcount.report._ledger import Ledger, LedgerError
from fishcount.report._sources import Paper


class PageOutcome(NamedTuple):
    page: str
    rows: pd.DataFrame
    problems: list[str]


def verify(papers: list[str]) -> Iterator[PageOutcome]:
    jobs = [(paper, page) for paper in papers for page in Paper(paper).pages]
    with ProcessPoolExecutor(
        max_workers=min(os.cpu_count() or 1, 4),
        mp_context=multiprocessing.get_context("spawn"),
        max_tasks_per_child=1,
    ) as pool:
        for future in [pool.submit(_verify_page, *job) for job in jobs]:
            yield future.result()


def _verify_page(paper: str, page: str) -> PageOutcome:
    import jupytext

    unopened = Ledger(paper, page)
    path = home() / "book" / f"{page}.md"
    if not path.is_file():
        return PageOutcome(page, unopened.to_frame(), [f"{path} is missing"])
    os.chdir(path.parent)
    cells = [cell.source for cell in jupytext.read(path).cells if cell.cell_type == "code"]
    variables, errors = _execute(cells)
    ledgers = (v for v in variables if isinstance(v, Ledger) and v._page == page)
    ledger = next(ledgers, unopened)
    return PageOutcome(page, ledger.to_frame(), errors + ledger.problems())


def _execute(cells: list[str]) -> tuple[list[Any], list[str]]:
    """Runs every cell, past any that fails, so that one fault does not hide the rest."""
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    os.environ["MPLBACKEND"] = "agg"
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    errors = []
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        for number, source in enumerate(cells, start=1):
            outcome = shell.run_cell(source)
            error = outcome.error_before_exec or outcome.error_in_exec
            if error and not isinstance(error, LedgerError):  # its problems are listed anyway
                errors.append(f"code cell {number} raised {type(error).__name__}: {error}")
    return list(shell.user_ns.values()), errors
