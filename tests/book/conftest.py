import collections
import runpy
from pathlib import Path

import pytest

# The made-up paper of the ledger's tests. One conftest.py cannot import another.
toy = runpy.run_path(str(Path(__file__).parents[1] / "report" / "conftest.py"))["toy"]

HEADER = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

"""


@pytest.fixture
def write_page(tmp_path):
    """Saves MyST under the test's folder, as a .md file or as an .ipynb notebook."""
    import jupytext

    def write(name, text="# Title\n\n```{code-cell} ipython3\n1\n```\n"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".ipynb":
            notebook = jupytext.reads(HEADER + text, "md:myst")
            del notebook.metadata["jupytext"]
            jupytext.write(notebook, path)
        else:
            path.write_text(HEADER + text, "utf-8")
        return path

    return write


@pytest.fixture
def write_toc(tmp_path):
    def write(*files):
        entries = "".join(f"  - file: {file}\n" for file in files)
        (tmp_path / "book").mkdir(exist_ok=True)
        (tmp_path / "book" / "index.md").write_text("# Front\n")
        (tmp_path / "_toc.yml").write_text(
            f"format: jb-book\nroot: book/index\nchapters:\n{entries}"
        )

    return write


class AnyNumber(collections.UserDict):
    def __contains__(self, key):
        return True

    def __missing__(self, key):
        return "42"


@pytest.fixture(scope="session")
def any_number():
    """In place of the numbers that a page glues, so that it need not be executed."""
    return AnyNumber()
