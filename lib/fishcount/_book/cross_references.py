"""Words for what a page points to: a label, another page, or a file that only the site has."""

import posixpath
import re
from functools import cached_property
from pathlib import Path
from urllib.parse import quote, unquote

from fishcount._book import labels
from fishcount._book.contents import chapters, documents, is_lesson, page_name
from fishcount._book.labels import Outline, Target
from fishcount._book.pages import without_suffix
from fishcount._book.published import published

ON_THE_SITE = "(on the book's website)"
_LIBRARY = "book/reference/api"
_NUMBERED = {"figure": "Fig. {}", "table": "Table {}", "equation": "({})"}


def handout_name(page: str) -> str:
    return f"{page.removeprefix('../').replace('/', '-')}.ipynb"


class CrossReferences:
    """As seen from the handout of one document."""

    def __init__(self, root: Path, document: str, path: Path) -> None:
        self._here = document
        self._files = {document: path} | documents(root)
        self._where = published(root)
        # A lesson may have come in the zip, which has lessons only.
        beside = [n for n, file in chapters(root).items() if is_lesson(file) or not is_lesson(path)]
        self._handouts = {name: handout_name(page_name(root, name)) for name in beside}

    def number(self, label: str) -> int:
        """Of a figure, table or equation of this page; 0 if it has no label."""
        target = self._outlines[self._here].targets.get(labels.key(label))
        return target.number if target else 0

    def mention(self, role: str, label: str, words: str = "") -> str:
        """For the roles ref, numref and eq. `words` are the author's own, if any."""
        if not (found := self._find(label)):  # Sphinx has labels of its own, and checks them all
            return f"{words or label} {ON_THE_SITE}"
        document, target = found
        if role == "numref":
            words = words.replace("%s", "{number}").replace("{number}", str(target.number))
            words = words.replace("{name}", target.title)
        elif words:
            return self._linked(words, document)
        if document == self._here:
            return words or self._name(role, target)
        title = self._outlines[document].title
        if role == "ref" and target.title == title:
            return self._linked(title, document)
        if self._where.site:  # where its number is another
            name = f"the {target.kind}" if target.kind in _NUMBERED else self._name(role, target)
            return f"{name} in {self._linked(title, document)}"
        if document in self._handouts:
            return f"{words or self._name(role, target)} in {self._linked(title, document)}"
        if target.kind in _NUMBERED:  # the site numbers them otherwise
            return f'the {target.kind} in "{title}" {ON_THE_SITE}'
        return f"{words or self._name(role, target)} {ON_THE_SITE}"

    def around(self, address: str) -> tuple[str, str]:
        """What goes before and after the words of a link within the book."""
        return self._around(self._document(address), address.partition("#")[2])

    def term(self, words: str, term: str) -> str:
        """The words, linked to the glossary if the site's address is known."""
        for document, outline in self._outlines.items() if self._where.site else ():
            if spelt := outline.terms.get(labels.key(term)):
                anchor = "term-" + re.sub(r"[^\w.]+", "-", spelt).strip("-")
                return f"[{words}]({self._where.page(document, anchor)})"
        return words

    def library_name(self, words: str, name: str) -> str:
        """The summary of the library sends such a link on to the name's own page."""
        if self._where.site and _LIBRARY in self._files and name.startswith("fishcount."):
            return f"[{words}]({self._where.page(_LIBRARY, name)})"
        return words

    def title(self, address: str) -> str:
        """The words for a link that has none."""
        if found := self._find(unquote(address).rpartition("#")[2]):
            return self._name("ref", found[1])
        document = self._document(address)
        return self._outlines[document].title if document in self._files else document

    def _document(self, address: str) -> str:
        path, _, fragment = unquote(address).partition("#")
        name = posixpath.normpath(posixpath.join(self._here, "..", path)).lstrip("/")
        if path and without_suffix(name) in self._files:
            return without_suffix(name)
        if found := self._find(path or fragment):
            return found[0]
        return name if path else self._here

    def _around(self, document: str, anchor: str = "") -> tuple[str, str]:
        if document == self._here:
            return "", ""
        if self._where.site and document in self._files:
            return "[", f"]({self._where.page(document, anchor)})"
        if document in self._handouts:
            return "[", f"]({quote(self._handouts[document])})"
        return "", f" {ON_THE_SITE}"

    def _linked(self, words: str, document: str) -> str:
        return words.join(self._around(document))

    def _name(self, role: str, target: Target) -> str:
        if target.kind in _NUMBERED and target.number:
            return _NUMBERED[target.kind].format(target.number)
        if target.kind == "exercise" and target.title:
            return f'the exercise "{target.title}"'
        if target.kind == "section" and role == "numref":
            return f'the section "{target.title}"'
        if target.kind in ("solution", *_NUMBERED) or not target.title:
            return f"the {target.kind}"
        return f'"{target.title}"'

    def _find(self, label: str) -> tuple[str, Target] | None:
        for document, outline in self._outlines.items():
            if target := outline.targets.get(labels.key(label)):
                return document, target
        return None

    @cached_property
    def _outlines(self) -> dict[str, Outline]:
        return {document: labels.outline(path) for document, path in self._files.items()}
