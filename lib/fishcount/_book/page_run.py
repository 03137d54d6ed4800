"""Executes the cells of one page in a worker, by the rules that nbclient applies to a kernel."""

import faulthandler
import os
import re
import time
from typing import Any, NamedTuple

from fishcount._book.inputs import Watch

# Shell escapes, magics but for the one that asks for inline figures, event loops and widgets.
_NEEDS_A_KERNEL = re.compile(
    r"^\s*(?:[\w, ]+=\s*)?(?:!(?!=)|%(?!matplotlib inline\s*$)[%a-z])"
    r"|\bawait\s|\basync\s+(?:for|with)\b|\b(?:get_ipython|asyncio|ipywidgets)\b",
    re.MULTILINE,
)
_ASKS_THE_WORLD = re.compile(r"\b(?:(?:now|utcnow|today|getenv)\(|os\.environ\b|time\.time\()")
_QUOTED = re.compile(r"""["']([^"'\n]+\.\w+)["']""")


class Cell(NamedTuple):
    source: str
    tags: tuple[str, ...]


class Job(NamedTuple):
    folder: str
    cells: tuple[Cell, ...]
    timeout: int | None  # in seconds, for each cell
    allow_errors: bool


class Run(NamedTuple):
    cells: list[dict[str, Any]]  # the outputs and the execution count of each that was reached
    seconds: float
    inputs: list[tuple[str, str, str]]  # each a use, a path, and its state
    is_reusable: bool  # it went well, and depends on nothing but its code and those inputs
    failure: str = ""


def needs_a_kernel(job: Job) -> bool:
    return any(_NEEDS_A_KERNEL.search(cell.source) for cell in job.cells)


def run_page(job: Job, last_words: str) -> Run:
    """If a cell crashes or runs out of time, the process ends, and says where in `last_words`."""
    from fishcount._book.shell import Shell

    start = time.perf_counter()
    os.chdir(job.folder)
    log = open(last_words, "w", encoding="utf-8")  # noqa: SIM115
    faulthandler.enable(log)
    shell, watch = Shell(), Watch()
    code = "\n".join(cell.source for cell in job.cells)
    for name in filter(os.path.isfile, _QUOTED.findall(code)):
        watch.note("read", name)  # compiled code opens a file unheard
    cells: list[dict[str, Any]] = []
    count, failure, has_warned = 0, "", False
    for number, cell in enumerate(job.cells, start=1):
        if "skip-execution" in cell.tags or not cell.source.strip():
            cells.append({})
            continue
        print(f"Began code cell {number}", file=log, flush=True)
        if job.timeout and job.timeout > 0:
            faulthandler.dump_traceback_later(job.timeout, exit=True, file=log)
        outputs = shell.run(cell.source)
        count += 1
        for output in outputs:
            if output["output_type"] == "execute_result":
                output["execution_count"] = count
            has_warned |= output.get("name") == "stderr" and "remove-stderr" not in cell.tags
        cells.append({"outputs": outputs, "execution_count": count})
        is_failed = any(output["output_type"] == "error" for output in outputs)
        if is_failed and not job.allow_errors and "raises-exception" not in cell.tags:
            failure = _described(number, cell, outputs)
            break
    inputs = [(use, path, state) for (use, path), state in watch.seen.items()]
    is_reusable = watch.is_complete and not (failure or has_warned or _ASKS_THE_WORLD.search(code))
    shell.close()
    faulthandler.cancel_dump_traceback_later()
    return Run(cells, time.perf_counter() - start, inputs, is_reusable, failure)


def _described(number: int, cell: Cell, outputs: list[dict[str, Any]]) -> str:
    rule = "-" * 18
    lines = [f"Code cell {number} failed:", rule, cell.source, rule]
    for output in outputs:
        if output["output_type"] == "stream":
            lines.append(output["text"].rstrip())
        elif output["output_type"] == "error":
            lines += output["traceback"] or [f"{output['ename']}: {output['evalue']}"]
    return "\n".join(lines)
