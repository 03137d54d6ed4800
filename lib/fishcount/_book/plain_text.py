"""A page's MyST prose as the Markdown that every notebook program shows."""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from fishcount._book import myst
from fishcount._book.citations import Citations
from fishcount._book.cross_references import ON_THE_SITE, CrossReferences
from fishcount._book.glued_math import filled
from fishcount._book.myst import Block, Edit, Span
from fishcount._book.pages import read_notebook

_ADMONITIONS = {
    *("attention", "caution", "danger", "error", "hint", "important"),
    *("note", "seealso", "tip", "warning"),
}
_LAYOUT = {"div", "container", "grid", "grid-item", "tab-set", "only", "glossary", "exercise-end"}
_DROPPED = {"(target)", "(comment)", "bibliography", "index", "tableofcontents", "toctree"}
_CODE = {"code", "code-block", "code-cell", "sourcecode"}
_PYTHON_ROLES = {"func", "meth", "class", "attr", "exc", "data", "obj", "mod"}
_WRAPPING_ROLES = {
    "math": "${}$",
    "sub": "<sub>{}</sub>",
    "sup": "<sup>{}</sup>",
    **dict.fromkeys(["code", "literal", "kbd", "file", "samp", "command"], "`{}`"),
}


class Prose:
    """Converts one page, and remembers what it cites."""

    def __init__(
        self, root: Path, document: str, path: Path, numbers: Mapping[str, str], solutions: bool
    ) -> None:
        self._page, self._numbers, self._solutions = document, numbers, solutions
        self._citations = Citations(root, document)
        self._book = CrossReferences(root, document, path)
        cells = (cell for cell in read_notebook(path).cells if cell.cell_type == "markdown")
        self._links = myst.link_definitions(cell.source for cell in cells)

    def plain(self, text: str) -> str:
        text = text.replace("\r\n", "\n")
        edits = [edit for span in myst.spans(text, self._links) for edit in self._span(span, text)]
        for block in myst.blocks(text):
            if (new := self._block(block)) is not None:
                edits.append(myst.in_place_of(block, text, new.strip("\n")))
        return filled(myst.edited(text, edits), self._numbers, self._page).strip("\n").rstrip()

    def caption(self, figure: Mapping[str, Any]) -> str:
        """The MyST for the caption of a code cell's figure."""
        return f"{self._heading('Fig.', 'Figure', figure.get('name', ''))} {figure['caption']}"

    def number(self, label: str) -> int:
        return self._book.number(label)

    def references(self) -> str:
        return self._citations.listing()

    def _heading(self, numbered: str, bare: str, label: str) -> str:
        number = self._book.number(label)
        return f"**{numbered} {number}.**" if number else f"**{bare}.**"

    def _block(self, block: Block) -> str | None:
        """None leaves the block as it is."""
        name = block.name
        if name == "(heading)" or (name == "(math)" and not block.label):
            return None
        if name in _DROPPED or (name == "solution" and not self._solutions):
            return ""
        if name in ("solution-start", "solution-end"):  # handouts.py took those that it could pair
            raise ValueError(f"{self._page} has {{{name}}} inside a directive; move it out")
        if name in ("(math)", "math"):
            return self._equation(block)
        if name in _CODE:
            return _fenced(block.argument, block.body)
        if name in ("table", "list-table", "csv-table"):
            return self._table(block)
        if name in ("figure", "glue:figure", "image"):
            return self._picture(block)
        if name in myst.VERBATIM:
            return f"*Something that a notebook cannot show belongs here {ON_THE_SITE}.*"
        if name in _ADMONITIONS:  # these have no title, and their text may start on the first line
            title = "See also" if name == "seealso" else name.title()
            return _quoted(title, self.plain(f"{block.argument}\n{block.body}"))
        body = self.plain(block.body)
        if name in _LAYOUT:
            return body
        if name == "solution":
            return f"**Solution**\n\n{body}"
        title = self.plain(f"# {block.argument}")[2:]  # as a heading, in which "1." is no list
        if name in ("exercise", "exercise-start"):
            number = f" {self._book.number(block.label) or ''}".rstrip()
            return f"### Exercise{number}. {title}".rstrip() + f"\n\n{body}"
        return _quoted(title or name.title(), body)

    def _equation(self, block: Block) -> str:
        latex = f"{block.argument}\n{block.body}".strip()
        if r"\\" in latex and r"\begin" not in latex:  # Sphinx aligns such lines by itself
            latex = f"\\begin{{aligned}}\n{latex}\n\\end{{aligned}}"
        if block.label and r"\tag" not in latex:
            latex += f"\n\\tag{{{self._book.number(block.label)}}}"
        return "\n".join(["$$", *filter(str.strip, latex.split("\n")), "$$"])

    def _table(self, block: Block) -> str:
        body = block.body
        if block.name == "list-table":
            headed = block.options.get("header-rows", "0") != "0"
            body = _piped(myst.list_table_rows(body), headed)
        elif block.name == "csv-table":
            header = block.options.get("header", "")
            lines = filter(str.strip, [header, *body.split("\n")])
            headed = bool(header) or block.options.get("header-rows", "0") != "0"
            body = _piped(list(csv.reader(lines, skipinitialspace=True)), headed)
        if block.argument or block.label:
            body = f"{self._heading('Table', 'Table', block.label)} {block.argument}\n\n{body}"
        return self.plain(body)

    def _picture(self, block: Block) -> str:
        picture = f"![{block.options.get('alt', '')}](<{block.argument}>)"
        if block.body:
            picture += f"\n\n{self.caption({'name': block.label, 'caption': block.body})}"
        return self.plain(picture)

    def _span(self, span: Span, text: str) -> Iterator[Edit]:
        if span.name not in ("(link)", "(image)"):
            yield span.start, span.end, self._role(span)
            return
        words_start = text.index("[", span.start) + 1
        has_words = span.middle > words_start
        if urlsplit(span.target).scheme or span.target.startswith("//"):
            if text[span.end - 1] == "]":  # its address is defined apart, perhaps in another cell
                yield span.middle, span.end, f"](<{span.target}>)"
            return
        if span.name == "(image)":
            before, after = f"A picture {ON_THE_SITE}{': ' if has_words else '.'}", ""
        else:
            before, after = self._book.around(span.target)
            before += "" if has_words else self._book.title(span.target)
        yield span.start, words_start, before
        yield span.middle, span.end, after

    def _role(self, span: Span) -> str:
        from sphinx.util.nodes import split_explicit_title

        role = span.name.removeprefix("py:").removeprefix("std:")
        if role in _WRAPPING_ROLES:
            return _WRAPPING_ROLES[role].format(span.target)
        if role.startswith("glue"):
            return self._glued(span.target)
        if role.startswith(("cite", "footcite")):
            return self._citations.cite(role, span.target)
        is_titled, words, target = split_explicit_title(span.target)
        if role in ("ref", "numref", "eq", "math:numref"):
            mention = self._book.mention(role, target, words if is_titled else "")
            if span.opens_sentence and not is_titled and mention.startswith("the "):
                return f"T{mention[1:]}"
            return mention
        if role in ("doc", "download"):
            words = words if is_titled else self._book.title(target)
            return words.join(self._book.around(target))
        if role in _PYTHON_ROLES:
            words = f"`{words if is_titled else target.rpartition('.')[2]}`"
            return self._book.library_name(words, target.lstrip("~"))
        return self._book.term(words, target) if role == "term" else words

    def _glued(self, target: str) -> str:
        name, _, form = target.partition(":")
        if name not in self._numbers:
            raise ValueError(f"{self._page} never glues {name!r}; correct the page")
        return format(float(self._numbers[name]), form) if form else self._numbers[name]


def _quoted(title: str, body: str) -> str:
    lines = [f"**{title}**", "", *body.split("\n")]
    return "\n".join(f"> {line}" if line else ">" for line in lines)


def _fenced(language: str, code: str) -> str:
    fence = "```"
    while fence in code:
        fence += "`"
    return f"{fence}{'python' if language.startswith('ipython') else language}\n{code}\n{fence}"


def _piped(rows: list[list[str]], headed: bool) -> str:
    if not rows:
        return f"*A table belongs here {ON_THE_SITE}.*"
    head, *body = rows if headed else [[""] * len(rows[0]), *rows]
    escaped = ([cell.replace("|", r"\|") for cell in row] for row in (head, *body))
    first, *rest = (f"| {' | '.join(row)} |" for row in escaped)
    return "\n".join([first, "|" + "---|" * len(head), *rest])
