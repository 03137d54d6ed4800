"""What the site offers besides its pages: handouts, the zip, and the buttons that lead to them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishcount._book import archives
from fishcount._book.contents import chapters, documents, is_lesson, page_name
from fishcount._book.glued_numbers import glued_numbers
from fishcount._book.handout_cells import GETTING_STARTED
from fishcount._book.handouts import handout, handout_names
from fishcount._book.published import HANDOUTS, published

if TYPE_CHECKING:
    from sphinx.application import Sphinx


def offer_handout(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """The theme's own download is the raw MyST notebook, so offer the handout in its place."""
    root = Path(app.srcdir)
    if not (name := handout_names(root).get(page)):
        return
    path = Path(app.outdir, HANDOUTS, name)
    path.parent.mkdir(exist_ok=True)
    text = handout(root, page_name(root, page), glued_numbers(app, page))
    path.write_text(text, "utf-8", newline="\n")
    address = context["pathto"](f"{HANDOUTS}/{name}", 1)
    buttons = [
        ("download-notebook", address, "fas fa-download", "Notebook", "Download the notebook")
    ]
    if (where := published(root)).repository:
        source = where.source(documents(root)[page].relative_to(root).as_posix())
        buttons += [
            ("colab", where.colab(name), "fas fa-rocket", "Open in Colab", "Open in Colab"),
            ("source", source, "fab fa-github", "", "The source of this page"),
        ]
    context["header_buttons"][:0] = [
        {"type": "link", "label": f"{label}-button", "url": url, "icon": icon}
        | {"text": words, "tooltip": tip}
        for label, url, icon, words, tip in buttons
    ]


def offer_zip(app: Sphinx, error: Exception | None) -> None:
    root, folder = Path(app.srcdir), Path(app.outdir, HANDOUTS)
    if error or not folder.is_dir():
        return
    names = handout_names(root)
    paths = [folder / names[page] for page, path in chapters(root).items() if is_lesson(path)]
    lessons = {path.name: path.read_bytes() for path in paths if path.exists()}
    where, library = published(root), archives.wheel()
    start = where.page(GETTING_STARTED) if where.site else ""
    (folder / archives.WHEEL).write_bytes(library)
    Path(app.outdir, archives.ZIP).write_bytes(archives.student_zip(root, lessons, library, start))
