"""The marks as a spreadsheet and as a page."""

import re
from itertools import count
from pathlib import Path
from typing import Any

from fishcount.coursework._marking import Entry
from fishcount.coursework._spreadsheet import as_csv

_NAME = re.compile(r"gradebook(-\d+)?\.(csv|html)")
_COLUMNS = [
    *("student", "lesson", "course", "file", "problems"),
    *("exercises_right", "exercises_asked", "project_right", "project_asked", "feedback"),
]


def is_gradebook(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def write_gradebook(folder: Path, entries: list[Entry]) -> list[Path]:
    """Under the first free name, since an earlier one may hold the instructor's own marks."""
    rows = [_row(entry) for entry in entries]
    most = max(len(entry.exercises) for entry in entries)
    written = sorted({*range(1, most + 1), *(n for entry in entries for n in entry.words)})
    each = [*(f"exercise_{n + 1}" for n in range(most)), *(f"words_{n}" for n in written)]
    texts = {
        ".csv": "\ufeff" + as_csv(rows, [*_COLUMNS, *each]),  # without the mark, Excel guesses
        ".html": _page(entries, rows),
    }
    for number in count(1):
        stem = "gradebook" if number == 1 else f"gradebook-{number}"
        paths = [folder / (stem + suffix) for suffix in texts]
        if not any(path.exists() or path.is_symlink() for path in paths):
            break
    for path in paths:
        with path.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
            file.write(texts[path.suffix])
    return paths


def _row(entry: Entry) -> dict[str, Any]:
    row: dict[str, Any] = {name: getattr(entry, name) for name in _COLUMNS[:4]}
    row["problems"] = ". ".join(entry.problems)
    if not entry.exercises:
        return row
    *exercises, project = entry.exercises
    numbered = list(enumerate(entry.exercises, start=1))
    return row | {
        "exercises_right": sum(exercise.right for exercise in exercises),
        "exercises_asked": sum(exercise.asked for exercise in exercises),
        "project_right": project.right,
        "project_asked": project.asked,
        "feedback": " ".join(f"Exercise {n}: {line}" for n, e in numbered for line in e.feedback),
        **{f"exercise_{n}": exercise.right for n, exercise in numbered},
        **{f"words_{n}": words for n, words in entry.words.items()},
    }


def _page(entries: list[Entry], rows: list[dict[str, Any]]) -> str:
    from jinja2 import Template

    template = Path(__file__).with_name("gradebook.html").read_text("utf-8")
    return Template(template, autoescape=True).render(marks=list(zip(entries, rows, strict=True)))
