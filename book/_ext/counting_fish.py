"""Adjusts Sphinx and the theme. `fishcount` also knows a copy of the book by this file."""

import os
from typing import Any

from sphinx.application import Sphinx

from fishcount import Result
from fishcount.report import Comparison


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book adds Thebe's scripts though it is off, and they throw on every page."""
    scripts = context.get("script_files", [])
    # In place: a new list would lose MathJax, which is appended to this one later.
    scripts[:] = [
        script
        for script in scripts
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def hide_constructor(app: Sphinx, what: str, name: str, obj: Any, *rest: Any) -> Any:
    """Results come from functions, so their constructors are no part of the interface."""
    made_for_you = what == "class" and issubclass(obj, Result | Comparison)
    return ("", None) if made_for_you else None


def setup(app: Sphinx) -> dict[str, bool]:
    # Jupyter Book has no option for it, and the pages spend their time in their own kernels.
    app.parallel = min(os.cpu_count() or 1, 4)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("autodoc-process-signature", hide_constructor)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
