"""Finds and reads a page, whether it is a MyST file or an .ipynb notebook."""

from functools import lru_cache
from pathlib import Path
from typing import Any

SUFFIXES = (".md", ".ipynb", ".rst")


def without_suffix(name: str) -> str:
    return next((name.removesuffix(s) for s in SUFFIXES if name.endswith(s)), name)


def source_in(folder: Path, name: str) -> Path | None:
    """The file of a page that is named with its suffix or without."""
    names = [name] if name.endswith(SUFFIXES) else [name + suffix for suffix in SUFFIXES]
    return next((folder / name for name in names if (folder / name).is_file()), None)


def find_page(root: Path, page: str) -> Path | None:
    """A page is named by its path under ``book``, or, if it lies elsewhere, under the root."""
    return source_in(root / "book", page) or source_in(root, page)


def read_notebook(path: Path) -> Any:
    """A page with no code is a notebook of prose. The result is shared, so do not change it."""
    content = path.read_bytes()
    try:
        return _parsed(content, path.suffix)
    except Exception as error:  # the readers raise the errors of JSON, YAML and jsonschema
        raise ValueError(f"{path} cannot be read as a page ({error}); correct it") from None


@lru_cache(maxsize=256)  # a build asks for every page again as it writes each one
def _parsed(content: bytes, suffix: str) -> Any:
    import jupytext
    import nbformat

    text = content.decode("utf-8-sig").replace("\r\n", "\n")
    if suffix == ".ipynb":
        return nbformat.reads(text, as_version=4)
    if suffix == ".md":
        return jupytext.reads(text, fmt="md:myst")
    return nbformat.v4.new_notebook()


def has_code(path: Path) -> bool:
    """MyST executes the cells of a Markdown file only if it has a header."""
    if path.suffix == ".md" and not path.read_bytes().lstrip(b"\xef\xbb\xbf").startswith(b"---"):
        return False
    return any(cell.cell_type == "code" for cell in read_notebook(path).cells)


def tags(cell: Any) -> set[str]:
    """Jupyter Book also takes the older spelling, as in ``remove_cell``."""
    return {tag.replace("_", "-") for tag in cell.metadata.get("tags", [])}


def figure_of(cell: Any) -> dict[str, Any]:
    """The name and caption of the figure that a code cell shows on the site, if any."""
    if tags(cell) & {"remove-cell", "remove-output"}:
        return {}
    return cell.metadata.get("mystnb", {}).get("figure", {})
