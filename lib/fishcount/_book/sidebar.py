"""Makes the site's menu sooner. It is the same menu."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sphinx.application import Sphinx


def hasten_sidebar(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """For each page's menu, Sphinx would copy every heading of the book and keep the titles."""
    if not (render := context.get("toctree")):
        return

    def toctree(**options: Any) -> Any:
        whole = app.env.tocs
        if options.get("titles_only"):
            app.env.tocs = {name: _without_headings(toc) for name, toc in whole.items()}
        try:
            return render(**options)
        finally:
            app.env.tocs = whole

    context["toctree"] = toctree


@lru_cache(maxsize=1024)
def _without_headings(toc: Any) -> Any:
    from sphinx import addnodes

    if toc.next_node(lambda node: isinstance(node, addnodes.toctree | addnodes.only)) is not None:
        return toc  # other pages may be listed beneath a heading
    titles = toc.deepcopy()
    for title in titles:
        del title[1:]
    return titles
