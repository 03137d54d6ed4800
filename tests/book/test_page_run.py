"""A page that is executed without a kernel gives what a kernel would."""

import base64
import io
import os
from contextlib import closing

import nbformat
import numpy as np
import pytest
from matplotlib.image import imread
from nbclient import execute

from fishcount._book.inputs import state_of
from fishcount._book.page_run import Cell, Job, needs_a_kernel, run_page
from fishcount._book.workers import WorkerDiedError, Workers

CELLS = [
    "import sys, numpy as np, pandas as pd, matplotlib.pyplot as plt, fishcount as fc\n"
    "from IPython.display import HTML, clear_output, display\n"
    "from fishcount.report import glue",
    "print('a'); print('b', end=''); 1 + 1",
    "_ * 2",
    "3;",
    "",
    "pd.DataFrame(np.arange(60).reshape(2, 30))",
    "fc.petersen(marked=100, examined=100, recaptured=20)",
    "glue(size=1234.5, word='trout')",
    "display(HTML('<b>x</b>'), metadata={'a': 1}); print('after')",
    "shown = display('first', display_id=True)",
    "shown.update('second')",
    "print('gone'); clear_output(wait=True); print('kept')",
    "print('careful', file=sys.stderr)",
    "import beside; beside.SIZE",
    "fc.use_style(); plt.plot([1, 3, 2]); plt.ylabel('Fish');",
    "plt.bar([1, 2], [2, 1]); plt.show(); print('below')",
    ("1 / 0", "raises-exception"),
    ("print('never')", "skip-execution"),
    "len(plt.get_fignums())",
]


def job_of(folder, *cells, timeout=120):
    cells = [Cell(c, ()) if isinstance(c, str) else Cell(c[0], c[1:]) for c in cells]
    return Job(str(folder), tuple(cells), timeout, False)


@pytest.fixture
def run(tmp_path):
    with closing(Workers()) as workers:
        yield lambda *cells, **options: workers.submit(
            run_page, job_of(tmp_path, *cells, **options), str(tmp_path / ".last-words")
        ).result()


def comparable(cell):
    """A kernel may send a stream in pieces, and tracebacks name the cell's temporary file."""
    outputs, pictures = [], []
    for output in cell.get("outputs", []):
        output = {key: value for key, value in output.items() if key != "traceback"}
        if picture := output.get("data", {}).pop("image/png", None):
            pictures.append(imread(io.BytesIO(base64.b64decode(picture))))
        if outputs and "name" in output and outputs[-1].get("name") == output["name"]:
            outputs[-1]["text"] += output["text"]
        else:
            outputs.append(output)
    return (cell.get("execution_count"), outputs), pictures


def test_the_outputs_are_those_of_a_kernel(tmp_path, run, monkeypatch):
    (tmp_path / "beside.py").write_text("SIZE = 7")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.v4.new_notebook()
    for cell in job_of(tmp_path, *CELLS).cells:
        notebook.cells += [nbformat.v4.new_code_cell(cell.source, metadata={"tags": [*cell.tags]})]
    execute(notebook, cwd=str(tmp_path))
    ours = run(*CELLS)
    assert not ours.failure
    drawn = 0
    for cell, kernels in zip(ours.cells, notebook.cells, strict=True):
        (outputs, pictures), (expected, expected_pictures) = comparable(cell), comparable(kernels)
        assert outputs == expected, kernels.source
        for picture, other in zip(pictures, expected_pictures, strict=True):
            np.testing.assert_array_equal(picture, other)
            drawn += 1
    assert drawn == 2


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("print('so far'); 1 / 0", ["so far", "ZeroDivisionError"]),
        ("x = (", ["SyntaxError"]),
        ("import matplotlib.pyplot as plt; plt.title(r'$\\nosuch$');", ["Unknown symbol"]),
        ("raise SystemExit(3)", ["SystemExit"]),
    ],
)
def test_a_failing_cell_stops_the_page(run, code, words):
    outcome = run("1", code, "2")
    assert (len(outcome.cells), outcome.is_reusable) == (2, False)
    assert all(word in outcome.failure for word in ["Code cell 2", *words])


def test_what_compiled_code_writes_is_kept(run):
    outcome = run("import os; os.write(2, b'from C');")
    assert outcome.cells[0]["outputs"] == [
        {"output_type": "stream", "name": "stderr", "text": "from C"}
    ]


def test_a_cell_that_runs_out_of_time_is_stopped_and_named(run, tmp_path):
    with pytest.raises(WorkerDiedError):
        run("while True: pass", timeout=1)
    assert "Began code cell 1\nTimeout" in (tmp_path / ".last-words").read_text()


def test_no_page_sees_what_another_did(run):
    draw = "import numpy as np; print(hasattr(np, 'mine')); np.mine = 1; np.random.random()"
    first, second = (run(draw).cells[0]["outputs"] for _ in range(2))
    assert first[0]["text"] == second[0]["text"] == "False\n"
    assert first[1]["data"] != second[1]["data"]


@pytest.mark.parametrize(
    ("code", "changed"),
    [
        ("import pandas as pd; pd.read_csv('tables/a' + '.csv')", "tables/a.csv"),
        ("import os; os.listdir('tables')", "tables/new.csv"),
        ("from pathlib import Path; Path('tables', 'new.csv').exists()", "tables/new.csv"),
        ("import beside", "beside.py"),
    ],
)
def test_whatever_a_page_learns_from_a_file_is_noted(run, tmp_path, code, changed):
    (tmp_path / "tables").mkdir()
    for name in ("tables/a.csv", "beside.py", "unread.txt"):
        (tmp_path / name).write_text("1")
    run(code)  # which leaves compiled modules for the next run
    outcome = run(code)
    (tmp_path / "unread.txt").write_text("2")
    assert outcome.is_reusable
    assert all(state_of(use, path) == state for use, path, state in outcome.inputs)
    before = (tmp_path / "beside.py").stat()
    (tmp_path / changed).write_text("2")
    os.utime(tmp_path / changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert any(state_of(use, path) != state for use, path, state in outcome.inputs)


@pytest.mark.parametrize(
    "code",
    [
        "import subprocess, sys; subprocess.run([sys.executable, '-c', ''])",
        "from datetime import date; date.today()",
        "import sys; print('careful', file=sys.stderr)",
    ],
)
def test_a_run_that_warned_or_may_not_repeat_is_not_kept(run, code):
    assert not run(code).is_reusable


def test_which_cells_need_a_kernel():
    needing = ["!ls", "names = !ls", "%%bash\nls", "%time 1", "await f()", "import ipywidgets"]
    plain = ["%matplotlib inline", "x = (7\n  % 2)", "x = (1\n  != 2)", "f'{x:.0%}'"]
    assert [code for code in needing + plain if needs_a_kernel(job_of(".", code))] == needing
