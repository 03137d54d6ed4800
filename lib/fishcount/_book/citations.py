"""Citations in words, and the list of the works that a page cites."""

from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from fishcount._book.contents import settings
from fishcount._book.inputs import state_of

# Each form has the words for one work, and the brackets around them all.
_FORMS = {
    "t": ("{before}{authors} ({year}{after})", "{}"),
    "p": ("{before}{authors}, {year}{after}", "({})"),
    "alp": ("{before}{authors}, {year}{after}", "{}"),
    "author": ("{authors}", "{}"),
    "authorpar": ("{authors}", "({})"),
    "year": ("{year}", "{}"),
    "yearpar": ("{year}", "({})"),
    "empty": ("", ""),
}


class Citations:
    def __init__(self, root: Path, page: str) -> None:
        self._root, self._page = root, page
        self._cited: dict[str, Any] = {}

    def cite(self, role: str, keys: str) -> str:
        from sphinxcontrib.bibtex.citation_target import parse_citation_targets

        # A first c asks for a capital, and a last s for every author.
        form = role.partition(":")[2].removeprefix("c")
        one, around = _FORMS.get(form.removesuffix("s"), _FORMS["p"])
        words = []
        for key, before, after in parse_citation_targets(keys):
            if key not in self._works:
                raise ValueError(f"{self._page} cites {key!r}; add it to the bibliography")
            work = self._cited.setdefault(key.lower(), self._works[key])
            words.append(
                one.format(
                    authors=_authors(work, every=form.endswith("s")),
                    year=_year(work),
                    before=before and f"{before} ",
                    after=after and f", {after}",
                )
            )
        return around.format("; ".join(words))

    def listing(self) -> str:
        lines = [f"- {_authors(w)} ({_year(w)}). *{_title(w)}*." for w in self._cited.values()]
        return "\n".join(["## References", "", *lines]) if lines else ""

    @cached_property
    def _works(self) -> Any:
        from pybtex.exceptions import PybtexError

        names = settings(self._root).get("bibtex_bibfiles") or ["book/references.bib"]
        files = [str(self._root / name) for name in ([names] if isinstance(names, str) else names)]
        try:
            return _entries(tuple((file, state_of("read", file)) for file in files))
        except PybtexError as error:
            raise ValueError(f"cannot read {', '.join(files)}; correct it: {error}") from None


@lru_cache(maxsize=4)  # every handout asks
def _entries(files_and_contents: tuple[tuple[str, str], ...]) -> Any:
    from pybtex.database.input.bibtex import Parser

    return Parser(encoding="utf-8-sig").parse_files([f for f, _ in files_and_contents]).entries


def _plain(latex: str) -> str:
    """With accents as letters, and without the braces that guard capitals."""
    from pybtex.backends.plaintext import Backend
    from pybtex.richtext import Text

    return Text.from_latex(latex).render(Backend())  # render_as would search every package for it


def _title(work: Any) -> str:
    return _plain(work.fields.get("title", work.key))


def _year(work: Any) -> str:
    return _plain(work.fields.get("year", "n.d."))


def _authors(work: Any, every: bool = False) -> str:
    people = work.persons.get("author") or work.persons.get("editor") or []
    names = [_plain(" ".join(p.prelast_names + p.last_names)) for p in people] or [_title(work)]
    if len(names) <= 2:
        return " and ".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}" if every else f"{names[0]} et al."
