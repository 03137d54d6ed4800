"""Executes the book's pages, each in a process of its own."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import as_completed
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, TypeVar

from fishcount._book.pages import read_notebook, tags
from fishcount._book.workers import Workers
from fishcount.report._ledger import LedgerError

T = TypeVar("T")


def as_they_finish(
    work: Callable[..., T], jobs: Iterable[tuple[Any, ...]]
) -> Iterator[tuple[int, T]]:
    """The index and result of each job."""
    jobs = list(jobs)
    with closing(Workers(import_ahead=len(jobs) > 1)) as workers:
        futures = {workers.submit(work, *job): index for index, job in enumerate(jobs)}
        for future in as_completed(futures):
            yield futures[future], future.result()


def in_order(work: Callable[..., T], jobs: Iterable[tuple[Any, ...]]) -> Iterator[T]:
    early: dict[int, T] = {}
    due = 0
    for index, result in as_they_finish(work, jobs):
        early[index] = result
        while due in early:
            yield early.pop(due)
            due += 1


def execute(path: Path) -> tuple[list[Any], list[str]]:
    """The page's variables and errors. Runs past a failing cell, so that it hides no other."""
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    os.chdir(path.parent)
    os.environ["MPLBACKEND"] = "agg"
    if matplotlib := sys.modules.get("matplotlib"):  # imported ahead, so it has not seen that
        matplotlib.rcParams["backend"] = "agg"
    cells = [cell for cell in read_notebook(path).cells if cell.cell_type == "code"]
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    errors = []
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        for number, cell in enumerate(cells, start=1):
            if "skip-execution" in tags(cell):
                continue
            outcome = shell.run_cell(cell.source)
            if "raises-exception" in tags(cell):
                continue
            error = outcome.error_before_exec or outcome.error_in_exec
            if error and not isinstance(error, LedgerError):  # its problems are listed anyway
                errors.append(f"code cell {number} raised {type(error).__name__}: {error}")
    return list(shell.user_ns.values()), errors
