"""How a build reads the pages: what executes them, which are read at all, and what is said."""

from __future__ import annotations

import gc
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishcount._book.executor import Executor
from fishcount._book.preview import Changes, is_preview
from fishcount._book.records import Records

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_NAME_WIDTH = 40


def arrange_reading(app: Sphinx) -> None:
    # Nearly all that Sphinx makes is kept to the end, so searching it for garbage is wasted.
    gc.freeze()
    gc.set_threshold(200_000)
    records = Records(Path(app.doctreedir, "executed"))
    Changes(app, records)
    executor = Executor(app, records, may_reuse=is_preview())

    def say(app: Sphinx, tree: Any) -> None:
        page = app.env.docname
        line = f"{page:<{_NAME_WIDTH}} {executor.outcomes.get(page, 'read')}"
        print(line, file=sys.__stdout__, flush=True)  # `build` holds back the rest of stdout

    if app.quiet:
        app.connect("doctree-read", say, priority=980)
    app.connect("doctree-read", _disown_scratch_documents, priority=970)


def _disown_scratch_documents(app: Sphinx, tree: Any) -> None:
    """MyST parses reStructuredText in a document of its own, which holds Sphinx's environment.

    Left so, each page of the reference would be stored with a copy of much of the book.
    """
    for node in tree.findall(include_self=False):
        node.document = tree
