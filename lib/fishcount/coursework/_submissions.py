"""Reads handed-in notebooks as data. None of their code is run."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fishcount.coursework._record import OPENING, Record, read_record
from fishcount.coursework._words import written_answers

MOST_BYTES = 20 * 10**6  # a handout with all its figures is a tenth of this


class Submission(NamedTuple):
    record: Record
    words: dict[int, str]
    doubts: list[str]


def handed_in(folder: Path) -> Iterator[Path]:
    """In its subfolders too, as course sites make one a student, but not Jupyter's backups."""
    for path in sorted(folder.iterdir()):
        if path.name in (".ipynb_checkpoints", "__MACOSX", ".DS_Store", ".git"):
            continue
        if path.is_dir() and not path.is_symlink() and os.access(path, os.R_OK | os.X_OK):
            yield from handed_in(path)
        elif not path.name.startswith("._"):
            yield path


def read_submission(path: Path) -> Submission:
    """The ValueError says, of the file, why it cannot be marked."""
    cells = _cells(path)
    code = [cell for cell in cells if cell.get("cell_type") == "code"]
    lines = [(_count(cell), line) for cell in code for line in _record_lines(cell)]
    if not lines:
        if any(".record()" in _text(cell.get("source")) for cell in code):
            raise ValueError("its last cell was not run, failed, or was not saved")
        raise ValueError("it has no cell that records the answers")
    recorded_at, line = max(reversed(lines), key=lambda found: found[0])
    record = read_record(line)
    is_stale = any(
        recorded_at and _count(cell) > recorded_at and _sets_an_answer(cell, record)
        for cell in code
    )
    texts = [
        (_text(cell.get("source")), _tags(cell))
        for cell in cells
        if cell.get("cell_type") == "markdown"
    ]
    stale = "an answer's cell was run after the last cell, so the record may be out of date"
    return Submission(record, written_answers(texts), [stale] * is_stale)


def _cells(path: Path) -> list[dict[str, Any]]:
    if path.is_symlink() or not path.is_file():
        raise ValueError("it is not an ordinary file")
    # A browser may add .json or .txt to the name of a download.
    if ".ipynb" not in path.name.lower():
        raise ValueError("it is not a notebook (.ipynb)")
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ValueError(f"it cannot be opened ({error.strerror})") from None
    if len(content) > MOST_BYTES:
        raise ValueError(f"it is oversized, at over {MOST_BYTES // 10**6} MB")
    try:
        cells = json.loads(content)["cells"]
    except (ValueError, KeyError, TypeError, RecursionError):
        cells = None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise ValueError("it is damaged, and cannot be read as a notebook")
    return cells


def _record_lines(cell: dict[str, Any]) -> Iterator[str]:
    outputs = cell.get("outputs")
    for output in outputs if isinstance(outputs, list) else []:
        if isinstance(output, dict):
            data = output.get("data")
            text = _text(data.get("text/plain") if isinstance(data, dict) else output.get("text"))
            yield from (line for line in text.split("\n") if line.startswith(OPENING))


def _sets_an_answer(cell: dict[str, Any], record: Record) -> bool:
    lines = _text(cell.get("source")).split("\n")
    targets = (line.partition("=")[0] for line in lines if "=" in line)
    names = {name.strip() for target in targets for name in target.split(",")}
    return not names.isdisjoint({*record.answers, "student", "course"})


def _count(cell: dict[str, Any]) -> int:
    count = cell.get("execution_count")
    return count if isinstance(count, int) else 0


def _tags(cell: dict[str, Any]) -> list[str]:
    metadata = cell.get("metadata")
    tags = metadata.get("tags") if isinstance(metadata, dict) else None
    return [tag for tag in tags if isinstance(tag, str)] if isinstance(tags, list) else []


def _text(lines: Any) -> str:
    """A notebook stores a text whole, or as a list of its lines."""
    parts = lines if isinstance(lines, list) else [lines]
    return "".join(part for part in parts if isinstance(part, str)).replace("\r\n", "\n")
