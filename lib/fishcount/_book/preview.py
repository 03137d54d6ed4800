"""Decides which pages a preview must read and write again. Any other build does them all.

A page counts as done only after a build that ended with no warning. Until then it is read again
each time, so whatever was wrong with it is said again.
"""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishcount._book.cross_references import handout_name
from fishcount._book.inputs import contents_of, digest, state_of
from fishcount._book.published import HANDOUTS
from fishcount._book.records import Records, write_whole
from fishcount._book.workers import cores

if TYPE_CHECKING:
    from sphinx.application import Sphinx

PREVIEW = "FISHCOUNT_PREVIEW"
_ADDRESSES = ("FISHCOUNT_BRANCH", "FISHCOUNT_REPOSITORY", "FISHCOUNT_SITE")
_FEW_PAGES = 8  # are written sooner than other processes could be started


def is_preview() -> bool:
    return os.environ.get(PREVIEW) == "1"


class Changes:
    def __init__(self, app: Sphinx, records: Records) -> None:
        self._records = records
        self._path = Path(app.doctreedir, "pages.json")
        self._pickle, self._pickled = Path(app.doctreedir, "environment.pickle"), b""
        self._state: dict[str, Any] = {}
        self._sources: dict[str, str] = {}
        self._read: list[str] = []
        self._outline = ""
        app.connect("env-get-outdated", self._outdated)
        app.connect("env-before-read-docs", self._begin, priority=800)
        app.connect("doctree-read", _note_borrowing)
        app.connect("env-get-updated", self._to_write, priority=950)
        app.connect("build-finished", self._finish, priority=990)

    def _outdated(
        self, app: Sphinx, environment: Any, added: Any, changed: Any, removed: set[str]
    ) -> list[str]:
        for page in removed:
            self._withdraw(app, page)
        self._sources = {
            page: state_of("read", environment.doc2path(page)) for page in environment.found_docs
        }
        self._state = {"settings": self._settings(app), "pages": {}, "outline": ""}
        if is_preview():
            try:
                kept = json.loads(self._path.read_text("utf-8"))
                self._pickled = self._pickle.read_bytes()
            except (OSError, ValueError):
                kept = {}
            self._state = kept if kept.get("settings") == self._state["settings"] else self._state
        return [page for page in self._sources if not self._is_done(environment, page)]

    def _is_done(self, environment: Any, page: str) -> bool:
        if self._state["pages"].get(page) != self._content(environment, page):
            return False
        was_executed = getattr(environment, "nb_metadata", {}).get(page, {}).get("exec_data")
        return not was_executed or self._records.is_current(page)

    def _content(self, environment: Any, page: str) -> str:
        """The page, and the files that it includes, shows or offers."""
        others = sorted(map(str, environment.dependencies.get(page, ())))
        states = [state_of("read", Path(environment.srcdir, name)) for name in others]
        return digest(self._sources[page], states)

    def _settings(self, app: Sphinx) -> str:
        """What may change any page's appearance, though none of its outputs."""
        config = app.config
        names = ["_config.yml", "book/_ext", *config.templates_path]
        names += [getattr(config, "external_toc_path", "_toc.yml")]
        names += getattr(config, "bibtex_bibfiles", None) or []
        files = contents_of(Path(app.srcdir, name) for name in names)
        addresses = [os.environ.get(name) for name in _ADDRESSES]
        return digest(self._records.library, files, addresses, str(app.outdir), config.nitpicky)

    def _begin(self, app: Sphinx, environment: Any, pages: list[str]) -> None:
        self._read = list(pages)
        for page in pages:
            self._state["pages"].pop(page, None)
            _glue_file(app, page).unlink(missing_ok=True)  # myst-nb leaves it if nothing is glued
        self._save()

    def _to_write(self, app: Sphinx, environment: Any) -> list[str]:
        self._outline = _outline(environment)
        # With the front page, so that there is always a write, and the static files are copied.
        pages = {app.config.root_doc}
        pages |= {page for page, own in environment.metadata.items() if own.get("borrows_glue")}
        if self._outline != self._state["outline"]:
            pages = set(environment.found_docs)
            self._state["outline"] = ""
            self._save()
        if len(pages.union(self._read)) > _FEW_PAGES:
            app.parallel = cores() + 1  # Sphinx keeps one of them for handing pages to the others
        return sorted(pages)

    def _finish(self, app: Sphinx, error: Exception | None) -> None:
        if error:
            if self._pickled:  # Sphinx has deleted it, and would read the whole book again
                self._pickle.write_bytes(self._pickled)
        elif app._warncount:
            self._state["outline"] = ""  # a warning may have come from writing any page
            self._save()
        else:
            self._state["pages"] |= {page: self._content(app.env, page) for page in self._read}
            self._state["outline"] = self._outline
            self._save()

    def _withdraw(self, app: Sphinx, page: str) -> None:
        self._records.forget(page)
        _glue_file(app, page).unlink(missing_ok=True)
        Path(app.outdir, f"{page}.html").unlink(missing_ok=True)
        Path(app.outdir, HANDOUTS, handout_name(page.removeprefix("book/"))).unlink(missing_ok=True)

    def _save(self) -> None:
        write_whole(self._path, json.dumps(self._state))


def _glue_file(app: Sphinx, page: str) -> Path:
    return Path(app.outdir).parent / "jupyter_execute" / f"{page}.glue.json"


def _note_borrowing(app: Sphinx, tree: Any) -> None:
    """A value that another page glues is filled in when this one is written."""
    from myst_nb.ext.glue.utils import PendingGlueReference

    if tree.next_node(PendingGlueReference) is not None:
        app.env.metadata[app.env.docname]["borrows_glue"] = True


def _outline(environment: Any) -> str:
    """All that a page can show of another: titles, labels, numbers and citations."""
    data = environment.domaindata
    exercises = getattr(environment, "sphinx_exercise_registry", {})
    tables = [
        {page: title.astext() for page, title in environment.titles.items()},
        {page: own.get("myst_slugs") for page, own in environment.metadata.items()},
        {label: (own["docname"], own["node"][0].astext()) for label, own in exercises.items()},
        environment.toc_fignumbers,
        environment.toc_secnumbers,
        *(data["std"].get(kind, {}) for kind in ("labels", "anonlabels", "objects", "terms")),
        data["py"]["objects"],
        data["math"]["objects"],
    ]
    works = data.get("cite", {}).get("citations", [])
    cited = [(work.bibliography_key, work.citation_id, work.key) for work in works]
    return digest([sorted(map(repr, table.items())) for table in tables], sorted(cited))
