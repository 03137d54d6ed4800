"""Times the build against a plain book of three pages: python tests/benchmarks/build.py

Everything is built in a temporary folder, from a copy of the book. Use an idle machine.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REPEATS = 3
EDITED = "book/cultus-lake/petersen.md"
PLAIN = "from jupyter_book.cli.main import main; main(['build', '.', '-W', '-q'])"
OURS = """
from fishcount._book.building import build
raise SystemExit(build(['.', '-W', '-n', '--keep-going', *{extra}], is_preview={is_preview}))
"""
SMALL_PAGE = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

# A small page

```{code-cell} ipython3
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

catch = pd.DataFrame({"fish": np.random.default_rng(1).poisson(20, 10)})
plt.plot(catch.fish)
catch.describe()
```
"""


def seconds(code, folder):
    """With the environment that run.py gives a build."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    own = {"PATH": path, "JUPYTER_PREFER_ENV_PATH": "1", "OPENBLAS_NUM_THREADS": "1"}
    start = time.perf_counter()
    run = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | own | {"PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    if run.returncode:
        sys.exit(run.stdout + run.stderr)
    return time.perf_counter() - start


def three_pages(folder):
    folder.mkdir()
    for name in "abc":
        (folder / f"{name}.md").write_text(SMALL_PAGE)
    (folder / "_toc.yml").write_text("format: jb-book\nroot: a\nchapters: [{file: b}, {file: c}]\n")
    (folder / "_config.yml").write_text("execute: {execute_notebooks: force}\n")
    return seconds(PLAIN, folder)


def copy_of_the_book(folder):
    for name in ("book", "data"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("_config.yml", "_toc.yml", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def one_word(book):
    page = book / EDITED
    before, word, after = page.read_text("utf-8").partition("\nThe ")
    assert word, f"no line of {EDITED} begins with The"
    page.write_text(f"{before}\nThis {after}", "utf-8")
    return seconds(OURS.format(extra=[], is_preview=True), book)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        unit = statistics.median(three_pages(Path(scratch, f"small{n}")) for n in range(REPEATS))

        def show(what, taken):
            print(f"{what:<32}{taken:7.1f} s{taken / unit:7.1f} times", flush=True)

        show("A plain book of three pages", unit)
        book = copy_of_the_book(Path(scratch, "book"))
        show("The whole book, cold", seconds(OURS.format(extra=["--all"], is_preview=False), book))
        show("A preview after one word", statistics.median(one_word(book) for _ in range(REPEATS)))


if __name__ == "__main__":
    main()
