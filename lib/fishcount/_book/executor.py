"""Executes the pages while Sphinx reads, and hands myst-nb each one's outputs when it asks."""

from __future__ import annotations

import os
import platform
import sys
import tempfile
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import cache
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from fishcount._book.page_run import Cell, Job, Run, needs_a_kernel, run_page
from fishcount._book.pages import has_code, read_notebook, tags
from fishcount._book.records import Records
from fishcount._book.workers import WorkerDiedError, Workers

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_TAGS = {"raises-exception", "remove-stderr", "skip-execution"}
_ALLOWING = ("show", "remove")  # the settings under which a cell may write to stderr
_REMOVING = {"remove-cell", "remove-output", "remove-stderr"}
_CHARACTERS_A_SECOND = 2000  # ranks the pages that have never been timed, by their code's length
_LANGUAGE = {
    "name": "python",
    "version": platform.python_version(),
    "mimetype": "text/x-python",
    "codemirror_mode": {"name": "ipython", "version": 3},
    "pygments_lexer": "ipython3",
    "nbconvert_exporter": "python",
    "file_extension": ".py",
}


class PageError(Exception):
    """A cell raised, crashed or ran out of time."""


class Executor:
    def __init__(self, app: Sphinx, records: Records, *, may_reuse: bool) -> None:
        from myst_nb.core.execute import direct

        self._app, self._records, self._may_reuse = app, records, may_reuse
        self._workers: Workers | None = None
        self._begun: dict[str, tuple[Job, Future[Run], Path]] = {}
        self._order: list[str] = []
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.outcomes: dict[str, str] = {}
        # myst-nb has no setting for the way in which a notebook is executed.
        self._in_a_kernel, direct.single_nb_execution = direct.single_nb_execution, self._execute
        app.connect("env-before-read-docs", self._begin, priority=900)
        app.connect("doctree-read", self._choose_next, priority=990)
        app.connect("build-finished", self._close, priority=1)

    def _begin(self, app: Sphinx, environment: Any, pages: list[str]) -> None:
        """The longest go first, so that every core is busy to the end."""
        if not self._may_reuse and len(pages) > 2:
            self._workers = Workers()
        jobs = {page: job for page in pages if (job := self._foreseen(page))}
        jobs = {page: job for page, job in jobs.items() if not self._reusable(page, job)}
        if jobs and not self._workers:
            self._workers = Workers(import_ahead=len(jobs) > 2)
        for page in sorted(jobs, key=lambda page: -self._expected(page, jobs[page])):
            self._submit(page, jobs[page])
        pages.sort(key=jobs.__contains__)
        self._order = pages

    def _choose_next(self, app: Sphinx, tree: Any) -> None:
        """Sphinx is going through this very list, so the page that is ready first is put next."""
        if app.env.docname not in self._order:
            return
        place = self._order.index(app.env.docname) + 1
        rest = self._order[place:]
        if rest and all(page in self._begun for page in rest):
            wait([self._begun[page][1] for page in rest], return_when=FIRST_COMPLETED)
            self._order[place:] = sorted(rest, key=lambda page: not self._begun[page][1].done())

    def _foreseen(self, page: str) -> Job | None:
        """What myst-nb will ask for. Where that is in doubt, the page waits until it does ask."""
        path = Path(self._app.env.doc2path(page))
        config = self._app.env.mystnb_config  # type: ignore[attr-defined]
        excluded = map(PurePosixPath(path.as_posix()).match, config.execution_excludepatterns)
        if config.execution_mode != "force" or config.execution_in_temp or any(excluded):
            return None
        try:
            notebook = read_notebook(path) if has_code(path) else None
        except ValueError:  # myst-nb will say what is wrong
            return None
        if not notebook or config.metadata_key in notebook.metadata or _loaded_files(notebook):
            return None
        if path.suffix == ".md" and not {"jupytext", "file_format"} & _header_words(path):
            return None
        return _job(notebook, path.parent, config.execution_timeout, config.execution_allow_errors)

    def _expected(self, page: str, job: Job) -> float:
        length = sum(len(cell.source) for cell in job.cells)
        return self._records.seconds(page) or length / _CHARACTERS_A_SECOND

    def _reusable(self, page: str, job: Job) -> Run | None:
        return self._records.reuse(page, job) if self._may_reuse else None

    def _submit(self, page: str, job: Job) -> None:
        self._workers = self._workers or Workers()
        descriptor, last_words = tempfile.mkstemp(dir=self._scratch.name)
        os.close(descriptor)
        self._begun[page] = job, self._workers.submit(run_page, job, last_words), Path(last_words)

    def _execute(self, notebook: Any, cwd: str, **options: Any) -> Any:
        import nbformat
        from jupyter_cache.executors.utils import ExecutionResult  # type: ignore[import-untyped]

        page = self._app.env.docname
        for name in _loaded_files(notebook):
            self._app.env.note_dependency(str(Path(self._app.env.doc2path(page)).parent / name))
        job = _job(notebook, cwd, options["timeout"], options["allow_errors"])
        if not job:
            self._records.forget(page)
            result = self._in_a_kernel(notebook, cwd=cwd, **options)
            self.outcomes[page] = f"executed by its kernel in {result.time:.1f} s"
            self._show_stderr(notebook)
            return result
        run = self._run(page, job)
        for cell, fields in zip(_code_cells(notebook), run.cells, strict=False):
            cell.update(nbformat.from_dict(fields))
        notebook.metadata["language_info"] = nbformat.from_dict(_LANGUAGE)
        self._show_stderr(notebook)
        error: Any = PageError(run.failure) if run.failure else None
        return ExecutionResult(notebook, cwd, run.seconds, error, run.failure or None)

    def _show_stderr(self, notebook: Any) -> None:
        """myst-nb says that a cell wrote to stderr, but not what."""
        from sphinx.util.logging import getLogger

        rule = self._app.env.mystnb_config.output_stderr  # type: ignore[attr-defined]
        rule = notebook.metadata.get("mystnb", {}).get("output_stderr", rule)
        for number, cell in enumerate(_code_cells(notebook), start=1):
            text = "".join(out.text for out in cell.outputs if out.get("name") == "stderr")
            is_allowed = cell.metadata.get("mystnb", {}).get("output_stderr", rule) in _ALLOWING
            if text and not is_allowed and not _REMOVING & tags(cell):
                message = f"Code cell {number} wrote to stderr:\n{text}"
                getLogger(__name__).warning(message, location=self._app.env.docname)

    def _run(self, page: str, job: Job) -> Run:
        if page not in self._begun or self._begun[page][0] != job:
            if kept := self._reusable(page, job):
                self.outcomes[page] = "read, with the outputs that it had"
                return kept
            self._submit(page, job)
        _, future, last_words = self._begun.pop(page)
        try:
            run = future.result()
        except WorkerDiedError as error:
            cell, _, rest = last_words.read_text("utf-8").rpartition("Began ")[2].partition("\n")
            why = f"ran for more than {job.timeout} s" if "Timeout" in rest else f"failed: {error}"
            run = Run([], 0, [], False, f"{cell.capitalize() or 'The page'} {why}\n{rest}")
        self._records.save(page, job, run)
        self.outcomes[page] = "failed" if run.failure else f"executed in {run.seconds:.1f} s"
        return run

    def _close(self, app: Sphinx, error: Exception | None) -> None:
        from myst_nb.core.execute import direct

        direct.single_nb_execution = self._in_a_kernel
        if self._workers:
            self._workers.close()
        for page, (job, future, _) in self._begun.items():  # after another page failed
            if future.done() and not future.cancelled() and not future.exception():
                self._records.save(page, job, future.result())
        self._scratch.cleanup()


def _job(notebook: Any, folder: str | Path, timeout: Any, allow_errors: bool) -> Job | None:
    """None if the page must have a real kernel."""
    own = notebook.metadata.get("execution", {})
    cells = tuple(
        Cell(cell.source.strip("\n"), tuple(sorted(_TAGS & set(cell.metadata.get("tags", [])))))
        for cell in _code_cells(notebook)
    )
    timeout, allow_errors = own.get("timeout", timeout), own.get("allow_errors", allow_errors)
    job = Job(os.path.abspath(folder), cells, timeout, allow_errors)
    kernel = notebook.metadata.get("kernelspec", {}).get("name", "python3")
    return job if _is_this_python(kernel) and not needs_a_kernel(job) else None


def _code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _loaded_files(notebook: Any) -> list[str]:
    return [cell.metadata["load"] for cell in _code_cells(notebook) if "load" in cell.metadata]


def _header_words(path: Path) -> set[str]:
    header = path.read_text("utf-8-sig").partition("\n---")[0]
    return {line.partition(":")[0] for line in header.splitlines()}


@cache
def _is_this_python(kernel: str) -> bool:
    from jupyter_client.kernelspec import KernelSpecManager, NoSuchKernel

    try:
        spec = KernelSpecManager().get_kernel_spec(kernel)
    except NoSuchKernel:
        return False
    major, minor = sys.version_info[:2]
    # Jupyter takes each of these bare names to mean the Python that is running it.
    ours = (sys.executable, "python", f"python{major}", f"python{major}.{minor}")
    words = [word for word in spec.argv if not word.startswith("-Xfrozen_modules")]
    plain = ["-m", "ipykernel_launcher", "-f", "{connection_file}"]
    return words[1:] == plain and words[0] in ours and not spec.env
