"""`jupyter-book build` as run.py shows it: a line for each page, any faults, and the address."""

import io
import os
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from fishcount._book.preview import PREVIEW

# With any of these, the user wants to hear from Jupyter Book itself.
_TALKATIVE = re.compile(r"-v+|--verbose|-h|--help|--builder(=.*)?")


def build(arguments: list[str], *, is_preview: bool) -> int:
    from jupyter_book import sphinx as runner  # type: ignore[import-untyped]
    from jupyter_book.cli.main import main  # type: ignore[import-untyped]
    from myst_nb.core.execute import ExecutionError

    os.environ[PREVIEW] = str(int(is_preview))
    if any(map(_TALKATIVE.fullmatch, arguments)):
        return main(["build", *arguments])
    explain, faults = runner.handle_exception, []

    def explain_plainly(app: Any, options: Any, error: BaseException, stream: Any) -> None:
        """Sphinx would take a failing cell for a bug of its own, and hide the traceback."""
        faults.append(error)
        if isinstance(error, ExecutionError):
            print(f"\n{error}: {_in_colour_if_shown(str(error.__cause__))}", file=stream)
        else:
            explain(app, options, error, stream)

    runner.handle_exception = explain_plainly
    banners, status = io.StringIO(), 0
    try:
        with redirect_stdout(banners):
            main(["build", "-q", *arguments])
    except SystemExit as end:
        status = int(end.code or 0)
    except RuntimeError:
        if not faults:
            raise
        status = 1
    if status or faults:
        print("The build failed. The cause is above.", file=sys.stderr)
    elif folder := re.search("^Output Path: (.*)$", banners.getvalue(), re.MULTILINE):
        print(f"The book is at {Path(folder[1], 'index.html').resolve().as_uri()}")
    return status or len(faults)


def _in_colour_if_shown(text: str) -> str:
    return text if sys.stderr.isatty() else re.sub("\x1b\\[[0-9;]*m", "", text)
