"""The pages that ``_toc.yml`` lists, found as Jupyter Book finds them."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from fishcount._book.pages import SUFFIXES, has_code, read_notebook, source_in, without_suffix

_NOT_CHAPTERS = ("book/guide/", "book/reference/")
_NEVER_PAGES = ["_build", ".*", "**/.*"]


def settings(root: Path) -> dict[str, Any]:
    """The contents of ``_config.yml``. The result is shared, so do not change it."""
    import yaml

    path = root / "_config.yml"
    try:
        return (_yaml(path.read_bytes()) if path.is_file() else None) or {}
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML; correct it: {error}") from None


@lru_cache(maxsize=8)  # each handout asks several times
def _yaml(content: bytes) -> Any:
    import yaml

    return yaml.safe_load(content)


def documents(root: Path) -> dict[str, Path]:
    """Each page's file, by the name that Sphinx gives it, in order. The front page is first."""
    found = ((without_suffix(entry), source_in(root, entry)) for entry in _entries(root))
    return {document: path for document, path in found if path}


def missing(root: Path) -> list[str]:
    return [entry for entry in _entries(root) if not source_in(root, entry)]


def chapters(root: Path) -> dict[str, Path]:
    """The documents that have code, but for the front page, the guide and the reference."""
    front = without_suffix(_entries(root)[0])
    return {
        document: path
        for document, path in documents(root).items()
        if document != front and not document.startswith(_NOT_CHAPTERS) and has_code(path)
    }


def is_lesson(path: Path) -> bool:
    """A lesson is a page with exercises."""
    cells = read_notebook(path).cells
    return any("{exercise" in cell.source for cell in cells if cell.cell_type == "markdown")


def page_name(root: Path, document: str) -> str:
    """The name by which `find_page`, and so a ledger, knows a document."""
    if document.startswith("book/"):
        return document.removeprefix("book/")
    return f"../{document}" if source_in(root / "book", document) else document


def _entries(root: Path) -> list[str]:
    from sphinx_external_toc.api import FileItem, GlobItem

    path = root / "_toc.yml"
    try:
        site = _site_map(path.read_bytes())
    except Exception as error:  # the parser raises YAML's errors, its own, and built-in ones
        raise ValueError(f"{path} is not a table of contents; correct it: {error}") from None

    def walk(entry: str) -> Iterator[str]:
        yield entry
        for item in (item for tree in site[entry].subtrees for item in tree.items):
            if isinstance(item, FileItem):
                yield from walk(str(item))
            elif isinstance(item, GlobItem):
                yield from _matching(root, item)

    return list(walk(site.root.docname))


@lru_cache(maxsize=8)
def _site_map(content: bytes) -> Any:
    from sphinx_external_toc.parsing import parse_toc_data

    return parse_toc_data(_yaml(content))


def _matching(root: Path, glob: str) -> list[str]:
    from sphinx.util.matching import get_matching_files

    excluded = [*_NEVER_PAGES, *(settings(root).get("exclude_patterns") or [])]
    files = get_matching_files(root, [glob + suffix for suffix in SUFFIXES], excluded)
    return sorted({without_suffix(file) for file in files})
