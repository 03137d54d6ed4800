"""Cuts a page into the parts of its handout, with or without the solutions."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fishcount._book import myst, plain_code
from fishcount._book.pages import figure_of, read_notebook, tags
from fishcount._book.plain_text import Prose


class Part(NamedTuple):
    kind: str  # markdown, code, starter, or an empty cell for an answer
    source: str = ""
    cell: Any = None  # of the page
    exercise: str = ""  # the label of a starter's exercise


def parts_of(path: Path, prose: Prose, solutions: bool) -> Iterator[Part]:
    """An exercise that has no starter gets an empty cell."""
    parts = [part for cell in read_notebook(path).cells for part in _split(cell, prose)]
    exercise, in_solution, has_starter = "", False, False
    for index, part in enumerate(parts):
        if part.kind == "exercise":
            kinds = (later.kind for later in parts[index + 1 :])
            following = next((kind for kind in kinds if kind in ("starter", "exercise")), "")
            exercise, has_starter = part.exercise, following == "starter"
        elif part.kind in ("solution-start", "solution-end"):
            if in_solution == (part.kind == "solution-start"):
                raise ValueError(f"{path} has a {{{part.kind}}} with no partner; pair it")
            in_solution = not in_solution
            if in_solution and solutions:
                yield Part("markdown", "**Solution**")
            elif in_solution and not has_starter:
                yield Part("answer")
        elif part.kind == "solution" and solutions:
            yield part._replace(kind="markdown")
        elif part.kind in ("solution", "answer"):
            yield from [] if has_starter else [Part("answer")]
        elif solutions or not in_solution:
            yield part._replace(exercise=exercise)
    if in_solution:
        raise ValueError(f"{path} has a {{solution-start}} with no partner; pair it")


def student_code(parts: list[Part], reports: bool) -> list[str]:
    """Each part's code, if any. A cell that the site removes keeps only what later cells need."""
    needed: set[str] = set()
    sources = []
    for kind, source, cell, _ in reversed(parts):
        if kind == "code":
            if "remove-cell" in tags(cell):
                source = plain_code.only_needed(source, needed)
            source = plain_code.forgiving(source, reports)
        elif kind != "starter":
            source = ""
        needed = (needed - _surely_set(source)) | plain_code.names_read(source)
        sources.append(source)
    return sources[::-1]


def _surely_set(source: str) -> set[str]:
    try:
        return {name for node in ast.parse(source).body for name in plain_code.names_set(node)}
    except SyntaxError:
        return set()


def _split(cell: Any, prose: Prose) -> Iterator[Part]:
    """Cuts a cell of prose at each exercise, and wherever a solution or an answer goes."""
    if cell.cell_type == "code":
        yield Part("starter" if "starter" in tags(cell) else "code", cell.source, cell)
        if (figure := figure_of(cell)).get("caption"):
            yield Part("markdown", prose.caption(figure))
    elif cell.cell_type == "markdown" and "remove-cell" not in tags(cell):
        text, done = cell.source.replace("\r\n", "\n"), 0
        for block in myst.blocks(text):
            is_whole_solution = block.name == "solution" and not block.margin  # not in a list
            if is_whole_solution or block.name in ("solution-start", "solution-end"):
                yield Part("markdown", text[done : block.start], cell)
                yield Part(block.name, text[block.start : block.end], cell)
                done = block.end
            elif block.name == "exercise" and not block.margin:
                yield Part("markdown", text[done : block.start], cell)
                yield Part("exercise", exercise=block.label)
                done = block.start
                if block.argument.startswith("Project"):  # no solution marks its answer's place
                    yield Part("markdown", text[done : block.end], cell)
                    yield Part("answer")
                    done = block.end
        yield Part("markdown", text[done:], cell)
