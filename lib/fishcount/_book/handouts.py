"""The chapters as plain notebooks, which need only the library."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from fishcount._book import archives, handout_cells
from fishcount._book.contents import chapters, documents, missing, page_name
from fishcount._book.cross_references import handout_name
from fishcount._book.execution import as_they_finish, execute
from fishcount._book.handout_parts import Part, parts_of, student_code
from fishcount._book.pages import figure_of, find_page, tags, without_suffix
from fishcount._book.plain_text import Prose
from fishcount._book.published import published
from fishcount.coursework._sheet import sheet_of
from fishcount.coursework._words import place_for_words
from fishcount.report import _glue
from fishcount.report._home import home
from fishcount.simulate._studies import STUDIES

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_FOLDED = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
_ABOUT_RUNNING = {"raises-exception", "skip-execution", "remove-stderr"}
# Jupyter and VS Code take the first, and Colab the second, with a title in the first line.
_FOLD = {"jupyter": {"source_hidden": True}, "cellView": "form"}


def chapter_pages(root: Path) -> list[str]:
    """The notebooks in the table of contents, but for the guide and the reference."""
    return [page_name(root, document) for document in chapters(root)]


def handout_names(root: Path) -> dict[str, str]:
    """The file name of each chapter's handout, by its document."""
    owners: dict[str, str] = {}
    names = {document: handout_name(page_name(root, document)) for document in chapters(root)}
    for document, name in names.items():
        if (other := owners.setdefault(name.lower(), document)) != document:
            raise ValueError(f"{other} and {document} would share the handout {name}; rename one")
    return names


def write_handouts(folder: Path, solutions: bool, ran: Callable[[str], None]) -> Iterator[Path]:
    """Writes nothing unless every name is free and every page runs. Tells `ran` of each page."""
    root = home()
    if absent := missing(root):
        raise ValueError(f"{root / '_toc.yml'} lists {absent[0]}, which does not exist; correct it")
    sources = chapters(root)
    pages = [page_name(root, document) for document in sources]
    paths = [folder / name for name in handout_names(root).values()]
    library = folder / archives.WHEEL
    if taken := [path for path in (*paths, library) if path.exists() or path.is_symlink()]:
        raise ValueError(f"{taken[0]} exists and may hold someone's work; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    texts = {}
    for index, numbers in as_they_finish(_glued_numbers, [(path,) for path in sources.values()]):
        texts[index] = handout(root, pages[index], numbers, solutions)
        ran(f"{pages[index]} ({len(texts)} of {len(pages)})")
    for index, path in enumerate(paths):
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(texts[index])
        yield path
    with library.open("xb") as packed:
        packed.write(archives.wheel())
    yield library


def _glued_numbers(path: Path) -> dict[str, str]:
    if errors := execute(path)[1]:
        raise ValueError(f"{path}: {errors[0]}; correct the page")
    return _glue.GLUED


def handout(root: Path, page: str, numbers: Mapping[str, str], solutions: bool = False) -> str:
    """The text of the .ipynb file, given the numbers that the page glues."""
    import nbformat

    if not (path := find_page(root, page)):
        raise ValueError(f"{root} has no page {page}; check its spelling")
    document = without_suffix(Path(os.path.relpath(path, root)).as_posix())
    prose = Prose(root, document, path, numbers, solutions)
    parts = list(parts_of(path, prose, solutions))
    # A copy of the book from version 0.1 has lessons of the same names, but no starters.
    is_checked = page in STUDIES and any(part.kind == "starter" for part in parts)
    first, *cells = _cells(parts, prose, sheet_of(page).labels if is_checked else [])
    where, has_guide = published(root), handout_cells.GETTING_STARTED in documents(root)
    title = ""
    if first.cell_type == "markdown" and first.source.startswith("# "):
        title, _, first.source = (piece.strip() for piece in first.source.partition("\n"))
    opening = [
        _text(f"{title}\n\n{handout_cells.preface(where, document, has_guide)}".strip()),
        _code(handout_cells.install(where), **_FOLD),
        *([_code(handout_cells.student(page))] if is_checked else []),
    ]
    closing = [_text(references)] if (references := prose.references()) else []
    if is_checked:
        closing += [_text(handout_cells.HAND_IN), _code(handout_cells.RECORD)]
    cells = [*opening, *([first] if first.source else []), *cells, *closing]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not random, so that the same page gives the same file
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": _KERNEL})
    notebook.cells = cells
    return f"{nbformat.writes(notebook)}\n"


def _cells(parts: list[Part], prose: Prose, checked: list[str]) -> list[Any]:
    """`checked` are the exercises whose answers the library knows."""
    cells: list[Any] = []
    waiting: list[str] = []  # what later cells need of those that the site removes
    for part, code in zip(parts, student_code(parts, reports=not checked), strict=True):
        is_folded = part.kind == "code" and bool(tags(part.cell) & _FOLDED)
        if is_folded and "remove-cell" in tags(part.cell) and not _marks(part.cell):
            waiting += [code] * bool(code)
            continue
        if waiting and (code or part.kind == "answer"):
            if is_folded and not code.startswith("%%"):
                code = "\n\n".join([*waiting, code])
            else:
                cells.append(_preparation(waiting))
            waiting = []
        if part.kind == "markdown":
            if text := prose.plain(part.source):
                cells.append(_text(text, **_pictures(part.cell, text)))
        elif part.kind == "answer":
            cells += [_code("")] if not cells or cells[-1].source else []
        elif part.kind == "starter":
            cells.append(_code(part.source))
            cells += [_code(handout_cells.check(part.exercise))] if part.exercise in checked else []
            text, tag = place_for_words(prose.number(part.exercise))
            cells.append(_text(text, metadata={"tags": [tag]}))
        elif code and is_folded:
            cells.append(_code(_titled(code, part.cell, prose), **_FOLD, **_marks(part.cell)))
        elif code:
            cells.append(_code(code, **_marks(part.cell)))
    return cells + ([_preparation(waiting)] if waiting else [])


def _preparation(codes: list[str]) -> Any:
    title = "# @title Run this cell. It prepares those that follow."
    return _code("\n".join([title, *codes]), **_FOLD)


def _titled(code: str, cell: Any, prose: Prose) -> str:
    """A folded cell shows its first line."""
    if code.startswith("%%"):  # IPython wants these first
        return code
    number = prose.number(figure_of(cell).get("name", ""))
    return f"# @title Run this cell{f' to draw Fig. {number}' if number else ''}.\n{code}"


def _code(source: str, **metadata: Any) -> Any:
    import nbformat

    return nbformat.v4.new_code_cell(source, metadata=metadata)


def _text(source: str, **fields: Any) -> Any:
    import nbformat

    return nbformat.v4.new_markdown_cell(source, **fields)


def _marks(cell: Any) -> dict[str, Any]:
    return {"tags": kept} if (kept := sorted(tags(cell) & _ABOUT_RUNNING)) else {}


def _pictures(cell: Any, text: str) -> dict[str, Any]:
    """Those pasted into an .ipynb cell, as far as this piece of it shows them."""
    pasted = cell.get("attachments") if cell and "attachment:" in text else None
    return {"attachments": pasted} if pasted else {}
