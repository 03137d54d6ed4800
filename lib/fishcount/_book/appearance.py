"""What the stylesheet cannot do alone: a description for each page, and lines that wrap well."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape
from textwrap import shorten
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_LONGEST_DESCRIPTION = 200
_SYMBOL_AND_STOP = re.compile(r'<span class="math [^>]*>[^<]*</span>[.,;:?)]+')
_NAME_IN_A_CELL = re.compile(r"<td>[a-z]+(_[a-z]+)+</td>")


def describe_page(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """For search engines and shared links: a lesson's goals, or else the opening words."""
    from docutils import nodes

    if tree is None or 'name="description"' in context.get("metatags", ""):
        return
    goals = [box for box in tree.findall(nodes.admonition) if "goals" in box["classes"]]
    if goals:
        words = "What you will learn: " + " ".join(
            p.astext() for p in goals[0].findall(nodes.paragraph)
        )
    else:
        opening = next(
            (p for p in tree.findall(nodes.paragraph) if p.parent.tagname == "section"), None
        )
        title = next(tree.findall(nodes.title), None)
        words = opening.astext() if opening else f"{title.astext() if title else page}."
    text = shorten(words, _LONGEST_DESCRIPTION, placeholder="…")
    if text.endswith("…") and (stop := text.rfind(". ")) > _LONGEST_DESCRIPTION / 3:
        text = text[: stop + 1]
    title = re.sub("<[^>]*>", "", context.get("title", "")).replace('"', "&quot;")
    context["metatags"] = context.get("metatags", "") + (
        f'\n<meta name="description" content="{escape(text)}">'
        f'\n<meta property="og:title" content="{title}">'
        f'\n<meta property="og:description" content="{escape(text)}">'
    )


def guide_line_breaks(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Never between a formula and its full stop, but within a table's long names if need be."""
    if "body" in context:
        body = _SYMBOL_AND_STOP.sub(r'<span class="unbroken">\g<0></span>', context["body"])
        context["body"] = _NAME_IN_A_CELL.sub(lambda name: name[0].replace("_", "_<wbr>"), body)


def mark_lines_of_code(app: Sphinx) -> None:
    """Each line states its indentation, so that on a phone it can wrap beneath itself."""
    from pygments.formatters import HtmlFormatter

    class ByLine(HtmlFormatter):  # type: ignore[misc]
        def wrap(self, source: Any) -> Any:
            return super().wrap(_marked(source))

    if highlighter := getattr(app.builder, "highlighter", None):
        highlighter.formatter = ByLine


def _marked(lines: Any) -> Iterator[tuple[int, str]]:
    for is_code, line in lines:
        plain = re.sub("<[^>]*>", "", line)
        if is_code and plain.strip() and line.endswith("\n"):
            indent = len(plain) - len(plain.lstrip(" "))
            style = f' style="--indent:{indent}ch"' if indent else ""
            line = f'<span class="code-line"{style}>{line[:-1]}</span>\n'
        yield is_code, line
