"""The numbers that a page glued when the site was built."""

from __future__ import annotations

import ast
import json
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sphinx.application import Sphinx


def glued_numbers(app: Sphinx, page: str) -> dict[str, str]:
    path = Path(app.outdir).parent / "jupyter_execute" / f"{page}.glue.json"
    numbers = {}
    for key, output in (json.loads(path.read_text("utf-8")) if path.exists() else {}).items():
        shown = output["data"].get("text/plain", "")
        try:
            numbers[key] = str(ast.literal_eval(shown))
        except (SyntaxError, ValueError):  # myst-nb's own glue takes figures and tables too
            numbers[key] = shown
    return numbers
