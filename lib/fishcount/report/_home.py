"""Finds the copy of the book whose tables and pages are in use."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_LANDMARK = Path("book", "_ext", "counting_fish.py")


def home() -> Path:
    """The folder that holds ``data`` and ``book``.

    A copy around the working directory wins, so that edits to it count. Next is the
    checkout of an editable install, whose bundled copy is stale; last the wheel's own.
    """
    here = Path.cwd()
    for folder in (here, *here.parents, _PACKAGE.parent.parent):
        if (folder / _LANDMARK).is_file() and (folder / "data").is_dir():
            return folder
    return _PACKAGE / "_bundled"
