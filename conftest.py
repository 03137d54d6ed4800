"""Lets nbval, which collects only .ipynb files, run the book's MyST notebooks."""

import os
from pathlib import Path

import jupytext
from nbval.plugin import IPyNbFile

BOOK = Path(__file__).parent / "book"

os.environ.setdefault("MPLBACKEND", "agg")


class MystNotebook(IPyNbFile):
    def collect(self):
        source = self.path
        worker = os.environ.get("PYTEST_XDIST_WORKER", "main")  # each collects every page
        copy = self.config.cache.mkdir(f"notebooks-{worker}") / source.relative_to(
            BOOK
        ).with_suffix(".ipynb")
        copy.parent.mkdir(parents=True, exist_ok=True)
        jupytext.write(jupytext.read(source), copy)
        # nbval reads the notebook at self.path, and later starts the kernel in its folder.
        self.path = copy
        try:
            return list(super().collect())
        finally:
            self.path = source


def pytest_collect_file(file_path, parent):
    is_page = file_path.suffix == ".md" and BOOK in file_path.parents
    text = file_path.read_text("utf-8") if is_page else ""
    if text.startswith("---") and "{code-cell}" in text:  # any header will do, as for jupytext
        return MystNotebook.from_parent(parent, path=file_path)
    return None
