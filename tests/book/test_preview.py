"""A tiny book, built and previewed as run.py does it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fishcount

ROOT = Path(__file__).parents[2]
CONFIG = """
only_build_toc_files: true
exclude_patterns: [_build, lib]
bibtex_bibfiles: [book/references.bib]
execute: {execute_notebooks: force}
sphinx:
  local_extensions: {counting_fish: book/_ext}
  extra_extensions: [sphinx.ext.autodoc]
  config: {nb_execution_raise_on_error: true, nb_output_stderr: error}
"""
POND = """(pond)=
# The pond

It holds {glue:text}`size` fish.

```{code-cell} ipython3
from pathlib import Path
from fishcount.report import glue

glue(size=int(Path("../data", "pond").read_text()) * 2)
```
"""
LAKE = """# The lake

See {ref}`pond`. So says {cite:t}`weir`.

```{code-cell} ipython3
import fishcount

print("Release", getattr(fishcount, "MARK", "unmarked"))
```
"""
NOTE = """# A note

Of {glue:text}`pond.md::size:` fish.

```{bibliography}
```
"""


class Book:
    def __init__(self, root):
        self.root = root

    def edit(self, name, old, new):
        """The file keeps its date, so that only its content tells of the change."""
        path = self.root / name
        before, text = path.stat(), path.read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, new), "utf-8")
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def build(self, *, is_preview=True, status=0):
        """Returns the pages that were executed."""
        start = "import sys; from fishcount._book.building import build; "
        start += f"sys.exit(build(['.', '-W', '-n', '--keep-going'], is_preview={is_preview}))"
        own = {"PYTHONPATH": str(self.root / "lib")}
        self.run = subprocess.run(
            [sys.executable, "-c", start],
            cwd=self.root,
            env=os.environ | own,
            capture_output=True,
            text=True,
        )
        assert self.run.returncode == status, self.run.stderr
        assert status or not self.run.stderr
        return sorted(re.findall(r"^book/(\w+) +executed", self.run.stdout, re.MULTILINE))

    def text(self, page):
        html = (self.root / "_build/html/book" / f"{page}.html").read_text("utf-8")
        return re.sub("<[^>]*>", "", html)


@pytest.fixture
def book(tmp_path, write_page, write_toc):
    package = Path(fishcount.__file__).parent
    shutil.copytree(package, tmp_path / "lib/fishcount")  # so that a test may change the library
    shutil.copytree(ROOT / "book/_ext", tmp_path / "book/_ext")
    (tmp_path / "_config.yml").write_text(CONFIG)
    (tmp_path / "data").mkdir()
    (tmp_path / "data/pond").write_text("100")
    write_page("book/pond.md", POND)
    write_page("book/lake.md", LAKE)
    (tmp_path / "book/note.md").write_text(NOTE)
    (tmp_path / "book/references.bib").write_text("@misc{weir, author={A. Weir}, year=1948}")
    write_toc("book/pond", "book/lake", "book/note")
    book = Book(tmp_path)
    assert book.build(is_preview=False) == ["lake", "pond"]
    return book


def test_a_preview_executes_what_a_change_affects_and_no_more(book, write_toc):
    *pages, address = book.run.stdout.splitlines()
    assert sorted(line.split()[0][5:] for line in pages) == ["index", "lake", "note", "pond"]
    assert address == f"The book is at {(book.root / '_build/html/index.html').as_uri()}"

    book.edit("book/pond.md", "It holds", "It hides")
    assert book.build() == []
    assert len(book.run.stdout.splitlines()) == 2
    assert "It hides 200 fish" in book.text("pond")
    assert "It hides 200" in (book.root / "_build/html/_handouts/pond.ipynb").read_text("utf-8")

    book.edit("book/pond.md", "* 2", "* 3")
    book.edit("book/pond.md", "# The pond", "# The pool")
    assert book.build() == ["pond"]
    assert "See The pool." in book.text("lake")

    book.edit("data/pond", "100", "101")
    assert book.build() == ["pond"]
    assert "It hides 303 fish" in book.text("pond")
    assert "Of 303 fish" in book.text("note")

    with (book.root / "lib/fishcount/__init__.py").open("a") as library:
        library.write("MARK = 'two'\n")
    assert book.build() == ["lake", "pond"]
    assert "Release two" in book.text("lake")

    (book.root / "book/lake.md").unlink()
    write_toc("book/pond")
    assert book.build() == []
    assert "The lake" not in book.text("pond")
    assert not list((book.root / "_build/html").glob("*/lake.*"))

    assert book.build(is_preview=False) == ["pond"]


def test_a_fault_fails_every_preview_until_it_is_mended(book):
    (book.root / "data/pond").rename(book.root / "data/gone")
    for _ in range(2):
        book.build(status=1)
        assert re.search(r"pond.md: Code cell 1 failed.*FileNotFoundError", book.run.stderr, re.S)
        assert "The book is at" not in book.run.stdout
    (book.root / "data/gone").rename(book.root / "data/pond")

    book.edit("book/pond.md", "(pond)=", "(pool)=")  # which breaks a link on the other page
    for _ in range(2):
        book.build(status=1)
        assert re.search(r"lake.md.*undefined label: 'pond'", book.run.stderr)
    book.edit("book/pond.md", "(pool)=", "(pond)=")

    book.edit(
        "book/lake.md", "import fishcount", "import fishcount, warnings; warnings.warn('odd')"
    )
    for _ in range(2):
        assert book.build(status=1) == ["lake"]
        assert "UserWarning: odd" in book.run.stderr

    book.edit("book/lake.md", "warnings.warn('odd')", "name = !echo trout")
    book.edit("book/lake.md", "; name", "\nname")
    assert book.build() == ["lake"]
    assert "executed by its kernel" in book.run.stdout
