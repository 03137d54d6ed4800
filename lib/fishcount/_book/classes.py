"""The commands for an instructor's class. They need the library alone."""

import sys
from pathlib import Path

from fishcount.coursework._gradebook import is_gradebook, write_gradebook
from fishcount.coursework._key import key
from fishcount.coursework._marking import files_in, mark
from fishcount.io._class_list import read_class_list


def print_key(lesson: str, students: Path, column: str | None, course: str) -> int:
    class_list = read_class_list(students, column)
    sys.stdout.write(key(lesson, class_list.students, course))
    print(class_list.report, file=sys.stderr)
    return 0


def mark_folder(folder: Path, course: str | None) -> int:
    files = {name: path for name, path in files_in(folder).items() if not is_gradebook(name)}
    if not any(".ipynb" in name.lower() for name in files):
        raise ValueError(f"{folder} holds no notebook; if they came as a zip, unpack it there")
    entries = mark(files, course)
    for entry in entries:
        for problem in entry.problems:
            print(_printable(f"{entry.file}: {problem}"))
    marked = sum(bool(entry.exercises) for entry in entries)
    print(f"Marked {marked}, and could not mark {len(entries) - marked}.")
    for path in write_gradebook(folder, entries):
        print(f"Wrote {path}")
    return 0


def _printable(text: str) -> str:
    """Students name their own files, and a terminal obeys some characters."""
    return "".join(c if c.isprintable() else "?" for c in text)
