"""Each page's last execution, kept so that a preview need not repeat it."""

import json
from pathlib import Path
from typing import Any

from fishcount._book.inputs import digest, library, state_of
from fishcount._book.page_run import Job, Run


class Records:
    """A record has two lines: what the outputs depend on, and then the outputs."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.library = library()  # before anything runs, so that a later edit counts as a change

    def save(self, page: str, job: Job, run: Run) -> None:
        head = {"seconds": run.seconds, "job": digest(job), "inputs": run.inputs}
        head["library"] = self.library if run.is_reusable else None
        write_whole(self._path(page), f"{json.dumps(head)}\n{json.dumps(run.cells)}\n")

    def forget(self, page: str) -> None:
        self._path(page).unlink(missing_ok=True)

    def seconds(self, page: str) -> float | None:
        return self._line(page, 0, {}).get("seconds")

    def is_current(self, page: str) -> bool:
        """Whether the same code would give the same outputs."""
        head = self._line(page, 0, {})
        return head.get("library") == self.library and all(
            state_of(use, path) == state for use, path, state in head["inputs"]
        )

    def reuse(self, page: str, job: Job) -> Run | None:
        head = self._line(page, 0, {})
        if head.get("job") != digest(job) or not self.is_current(page):
            return None
        cells = self._line(page, 1, None)
        return None if cells is None else Run(cells, head["seconds"], head["inputs"], True)

    def _line(self, page: str, number: int, otherwise: Any) -> Any:
        try:
            with self._path(page).open(encoding="utf-8") as file:
                return json.loads([file.readline() for _ in range(number + 1)][-1])
        except (OSError, ValueError):
            return otherwise

    def _path(self, page: str) -> Path:
        return self._folder / f"{page}.jsonl"


def write_whole(path: Path, text: str) -> None:
    """An interrupted build must not leave half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.partial")
    partial.write_text(text, "utf-8")
    partial.replace(path)
