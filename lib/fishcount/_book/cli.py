"""The ``fishcount`` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from textwrap import fill

import pandas as pd

from fishcount._book.classes import mark_folder, print_key
from fishcount._book.handouts import write_handouts
from fishcount._book.new_book import copy_book
from fishcount._book.verify import record_bounds, verify
from fishcount.report._conclusions import Conclusion, recorded_conclusions
from fishcount.report._home import home
from fishcount.report._kinds import BOOKKEEPING
from fishcount.report._ledger import listed
from fishcount.report._records import COLUMNS
from fishcount.report._sources import Paper, papers
from fishcount.report._summaries import scoreboard


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 if all is as recorded, 1 if a result changed, and 2 if it could not run."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # narrow Windows code pages
    options = _parser().parse_args(arguments)
    try:
        if options.command == "key":
            return print_key(options.lesson, options.students, options.column, options.course)
        if options.command == "mark":
            return mark_folder(options.folder, options.course)
        if not (find_spec("jupytext") and find_spec("myst_nb")):
            raise ValueError('this needs the book\'s tools; in a clone, run: pip install ".[book]"')
        if options.command == "verify":
            return _verify(options.papers, options.csv, options.record_bounds)
        if options.command == "new":
            copy_book(options.folder)
            print(f"Copied the book. To build it, run: jupyter-book build {options.folder}")
        else:
            print(
                "Executing the chapters for their numbers. Each is named when it is done.",
                flush=True,
            )
            for path in write_handouts(options.folder, options.solutions, _say_ran):
                print(f"Wrote {path}")
        return 0
    except (ValueError, OSError) as error:
        print(f"fishcount: {error}", file=sys.stderr)
        return 2


def _say_ran(page: str) -> None:
    print(f"Ran {page}", flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fishcount", description="Tools of Counting Fish.")
    parser.add_argument("--version", action="version", version=version("fishcount"))
    commands = parser.add_subparsers(dest="command", required=True)
    summary = (
        "execute the chapters and print the conclusions and the scoreboard; exit 1 on any change"
    )
    command = commands.add_parser("verify", help=summary, description=summary)
    command.add_argument(
        "papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(papers())} (default: all)"
    )
    command.add_argument(
        "--csv", type=Path, metavar="FILE", help="also write every row of the ledger to FILE"
    )
    command.add_argument(
        "--record-bounds",
        action="store_true",
        help="write the pages' `within` bounds to each paper's bounds.toml, as the new record",
    )
    summary = "copy the book into a new or empty folder, for you to edit"
    command = commands.add_parser("new", help=summary, description=summary)
    command.add_argument("folder", type=Path, metavar="DIR")
    summary = "write the chapters as plain notebooks; no file is replaced"
    command = commands.add_parser("handouts", help=summary, description=summary)
    command.add_argument("folder", type=Path, metavar="DIR")
    command.add_argument("--solutions", action="store_true", help="keep the exercises' solutions")
    summary = "print, as CSV, the right answers to each student's project, and the truth"
    command = commands.add_parser("key", help=summary, description=summary)
    command.add_argument("lesson", metavar="LESSON", help="such as cultus-lake/petersen, or trout")
    command.add_argument(
        "--students",
        type=Path,
        required=True,
        metavar="FILE",
        help="their numbers, one on each line, or a class list as CSV or a workbook",
    )
    command.add_argument("--course", default="", metavar="WORD", help="the word that you set")
    command.add_argument("--column", metavar="HEADING", help="the column that holds the numbers")
    summary = "write a gradebook from the notebooks in a folder; none of their code is run"
    command = commands.add_parser("mark", help=summary, description=summary)
    command.add_argument("folder", type=Path, metavar="DIR")
    command.add_argument(
        "--course", metavar="WORD", help="the word that you set (default: the commonest)"
    )
    return parser


def _verify(chosen: list[str], csv: Path | None, is_recording: bool) -> int:
    if is_recording and home().name == "_bundled":
        raise ValueError("--record-bounds works in your own copy of the book; see fishcount new")
    if csv:
        _check_destination(csv)
    print(f"Executing the chapters in {home() / 'book'}", flush=True)
    outcomes = []
    for outcome in verify(list(dict.fromkeys(chosen)) or papers()):
        outcomes.append(outcome)
        state = f"CHANGED\n{listed(outcome.problems)}" if outcome.problems else "as recorded"
        print(f"{outcome.page}: {state}", flush=True)
    _print_conclusions([claim for outcome in outcomes for claim in outcome.conclusions])
    if frames := [outcome.rows for outcome in outcomes if len(outcome.rows)]:
        rows = pd.concat(frames, ignore_index=True)
        print(f"\n{scoreboard(rows).reset_index().to_string(index=False)}")
        if bookkeeping := rows["kind"].eq(BOOKKEEPING).sum():
            print(
                f"Another {bookkeeping:,} rows are bookkeeping, such as sums, and were checked too."
            )
    else:
        rows = pd.DataFrame(columns=COLUMNS)
        print("There is no printed result to check.")
    if csv:
        rows.to_csv(csv, index=False, lineterminator="\n")
        print(f"\nWrote {len(rows):,} rows to {csv}")
    for path in record_bounds(outcomes) if is_recording else []:
        print(f"Wrote {path}. Verify again to check the rest.")
    return int(any(outcome.problems for outcome in outcomes))


def _print_conclusions(claims: list[Conclusion]) -> None:
    for paper in dict.fromkeys(claim.paper for claim in claims):
        print(f"\nConclusions of {paper}")
        decided = {claim.name: claim.verdict for claim in claims if claim.paper == paper}
        for name, claim in recorded_conclusions(Paper(paper)).items():
            first = f"  {decided[name]:<15}"
            print(fill(claim.conclusion, 100, initial_indent=first, subsequent_indent=" " * 17))


def _check_destination(csv: Path) -> None:
    """Before the wait. Only an earlier output of this command is ever replaced."""
    if not csv.parent.is_dir():
        raise ValueError(f"the folder {csv.parent} does not exist; make it first")
    if csv.exists():
        with csv.open("rb") as file:
            # A ledger from version 0.1 lacks the last column.
            headers = [",".join(names).encode() for names in (COLUMNS, COLUMNS[:-1])]
            if (line := file.readline(200)) and line.strip() not in headers:
                raise ValueError(f"{csv} exists and is not a ledger; choose another name")
