"""What the book adds to Sphinx, and what it adjusts in the theme."""

from __future__ import annotations

from copy import deepcopy
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from fishcount._book.appearance import describe_page, guide_line_breaks, mark_lines_of_code
from fishcount._book.downloads import offer_handout, offer_zip
from fishcount._book.explorers import copy_script, share_script
from fishcount._book.glued_math import filled
from fishcount._book.glued_numbers import glued_numbers
from fishcount._book.kernels import connect_kernels_privately
from fishcount._book.newer_names import allow_newer_names
from fishcount._book.reading import arrange_reading
from fishcount._book.sidebar import hasten_sidebar
from fishcount._core.result import Result
from fishcount.report import Comparison

if TYPE_CHECKING:
    from sphinx.application import Sphinx


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book adds Thebe's scripts though it is off, and they throw on every page."""
    scripts = context.get("script_files", [])
    # In place: a new list would lose MathJax, which is appended to this one later.
    scripts[:] = [
        script
        for script in scripts
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def mend_bibliography(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Docutils gives the entries an outdated role, which screen readers do not count as items."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def restore_numbers(app: Sphinx, environment: Any) -> list[str]:
    """Sphinx compares its numbers with the last build's, and would take ours for a change."""
    environment.toc_fignumbers = getattr(environment, "numbers_by_sphinx", {})
    return []


def number_exercises_by_page(app: Sphinx, environment: Any) -> list[str]:
    """From 1 in each lesson, as in its handout and in the gradebook."""
    environment.numbers_by_sphinx = deepcopy(environment.toc_fignumbers)
    for kinds in environment.toc_fignumbers.values():
        exercises = kinds.get("exercise", {})
        for number, label in enumerate(sorted(exercises, key=exercises.get), start=1):
            exercises[label] = (number,)
    return []


def fill_equations(app: Sphinx, tree: Any, page: str) -> None:
    from docutils import nodes
    from sphinx.util.logging import getLogger

    numbers = glued_numbers(app, page)
    for equation in list(tree.findall(lambda n: isinstance(n, nodes.math | nodes.math_block))):
        try:
            equation[:] = [nodes.Text(filled(equation.astext(), numbers, page))]
        except ValueError as error:
            getLogger(__name__).warning(str(error), location=equation)


def hide_constructor(app: Sphinx, what: str, name: str, obj: Any, *rest: Any) -> Any:
    """Results come from functions, so their constructors are no part of the interface."""
    made_for_you = what == "class" and issubclass(obj, Result | Comparison)
    return ("", None) if made_for_you else None


def offer_round_citations() -> None:
    """As ``author_year``, but "Howard (1948)" where that gives "Howard [1948]"."""
    from sphinxcontrib.bibtex.plugin import register_plugin
    from sphinxcontrib.bibtex.style.referencing import BracketStyle
    from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

    kinds = ("textual", "parenthetical", "author", "label", "year")
    brackets: dict[str, Any] = {f"bracket_{kind}": BracketStyle("(", ")") for kind in kinds}
    style = partial(AuthorYearReferenceStyle, **brackets)
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", style)  # type: ignore[arg-type]


def setup(app: Sphinx) -> dict[str, bool]:
    allow_newer_names()
    connect_kernels_privately()
    offer_round_citations()
    # On a new machine Matplotlib indexes the fonts and says so, which would fail the first page.
    import_module("matplotlib.font_manager")
    arrange_reading(app)
    app.connect("env-get-updated", restore_numbers, priority=100)
    app.connect("env-get-updated", number_exercises_by_page, priority=900)
    app.connect("doctree-resolved", fill_equations)
    app.connect("html-page-context", hasten_sidebar, priority=400)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("html-page-context", offer_handout, priority=900)
    app.connect("html-page-context", mend_bibliography)
    app.connect("build-finished", offer_zip)
    app.connect("builder-inited", mark_lines_of_code)
    app.connect("builder-inited", copy_script)
    app.connect("html-page-context", share_script)
    app.connect("html-page-context", describe_page)
    app.connect("html-page-context", guide_line_breaks)
    app.connect("autodoc-process-signature", hide_constructor)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
