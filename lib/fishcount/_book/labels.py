"""What a page's labels stand for. A handout numbers its figures, tables and equations from 1."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fishcount._book import myst
from fishcount._book.pages import figure_of, read_notebook

_KINDS = {
    "(heading)": "section",
    "(math)": "equation",
    "math": "equation",
    "figure": "figure",
    "figure-md": "figure",
    "glue:figure": "figure",
    "table": "table",
    "list-table": "table",
    "csv-table": "table",
    "exercise": "exercise",
    "exercise-start": "exercise",
    "solution": "solution",
    "solution-start": "solution",
}


class Target(NamedTuple):
    kind: str
    title: str
    number: int  # among the labelled things of its kind on the page


class Outline(NamedTuple):
    title: str
    targets: dict[str, Target]
    terms: dict[str, str]  # of its glossary, as they are spelt there


def key(label: str) -> str:
    """Sphinx ignores case, and MyST puts a hyphen for a space in an equation's label."""
    return "-".join(label.lower().split())


def outline(path: Path) -> Outline:
    return _outline(path, path.read_bytes())


@lru_cache(maxsize=256)  # every handout asks for that of every page
def _outline(path: Path, content: bytes) -> Outline:
    things: list[tuple[str, str, str]] = []
    for cell in read_notebook(path).cells:
        if cell.cell_type == "markdown":
            things += _things(cell.source)
        elif figure := figure_of(cell):
            things.append(("figure", figure.get("caption", ""), figure.get("name", "")))
    targets: dict[str, Target] = {}
    counts = Counter[str]()
    waiting: list[str] = []  # a line such as (label)= names whatever comes next
    for kind, title, label in things:
        waiting += [key(label)] * bool(label)
        if kind != "(target)" and waiting:
            counts[kind] += bool(label)
            number = counts[kind] if label else 0
            targets |= dict.fromkeys(waiting, Target(kind, _bare(title), number))
            waiting = []
    titles = (title for kind, title, _ in things if kind == "section")
    terms = {key(title): title for kind, title, _ in things if kind == "term"}
    return Outline(_bare(next(titles, path.stem)), targets, terms)


@lru_cache(maxsize=4096)
def _bare(title: str) -> str:
    """A title is quoted on other pages, so only the words of its roles and links are kept."""
    from sphinx.util.nodes import split_explicit_title

    edits: list[myst.Edit] = []
    for span in myst.spans(title):
        if span.name in ("(link)", "(image)"):
            edits += [
                (span.start, title.index("[", span.start) + 1, ""),
                (span.middle, span.end, ""),
            ]
        else:
            words = f"${span.target}$" if span.name == "math" else span.target
            edits.append((span.start, span.end, split_explicit_title(words)[1]))
    return " ".join(myst.edited(title, edits).split())


@lru_cache(maxsize=4096)
def _things(text: str) -> tuple[tuple[str, str, str], ...]:
    return tuple(_walk(text))


def _walk(text: str) -> Iterator[tuple[str, str, str]]:
    for block in myst.blocks(text):
        kind = _KINDS.get(block.name, block.name)
        if kind == "(comment)":
            continue
        yield kind, block.body if kind == "figure" else block.argument, block.label
        if kind == "glossary":
            yield from (("term", line, "") for line in block.body.split("\n") if line[:1].strip())
        if kind == "(target)" and _is_prose(text[block.end :]):
            yield "paragraph", "", ""
        if not block.name.startswith("(") and block.name not in myst.VERBATIM:
            yield from _walk(block.body)


def _is_prose(text: str) -> bool:
    """Whether the text begins with something that is no block."""
    first = next(myst.blocks(text), None)
    return bool(text[: first.start if first else None].strip())
