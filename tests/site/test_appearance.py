import io
import itertools
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

from fishcount._core.style import style_context
from fishcount.report._explorer import SCRIPT
from fishcount.simulate._studies import STUDIES

HTML = Path(__file__).parents[2] / "_build/html"
SCROLLING = """selector => [...document.querySelectorAll(`article :is(${selector})`)]
    .filter(box => box.clientWidth && box.scrollWidth > box.clientWidth + 2)
    .map(box => box.querySelector('tr')?.cells.length ?? box.textContent.slice(0, 60))"""
UNFOLD = """() => {
    document.querySelectorAll('article details').forEach(fold => fold.open = true);
    document.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'));
}"""
DOTS_PER_INCH, SMALLEST_POINTS = 130, 9
MATRIX_COLUMNS = 8


@pytest.mark.parametrize("lesson", STUDIES)
def test_a_lesson_can_be_read_on_a_phone(visit, lesson):
    page = visit(f"book/{lesson}.html", width=375)
    page.evaluate(UNFOLD)
    assert page.evaluate(SCROLLING, "pre, div.math, div.math mjx-container") == []
    tables = page.evaluate(SCROLLING, ".text_html, .pst-scrollable-table-container")
    assert [columns for columns in tables if columns < MATRIX_COLUMNS] == []
    shrunk = page.eval_on_selector_all(
        "article figure img", "all => all.map(i => [i.alt, i.clientWidth / i.naturalWidth])"
    )
    pixels = {alt: SMALLEST_POINTS / 72 * DOTS_PER_INCH * scale for alt, scale in shrunk}
    assert {alt: size for alt, size in pixels.items() if size < 8} == {}


def pixels_of(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"), float)


def test_figures_and_tables_are_dark_in_the_dark(visit):
    page = visit("book/cultus-lake/petersen.html", scheme="dark")
    background = pixels_of(page.screenshot())[400, -5]
    assert background.max() < 40
    for selector in ["figure img", ".cell_output table", ".fishcount-result", "table.table"]:
        shown = pixels_of(page.locator(f"article {selector}").first.screenshot())
        assert np.abs(np.median(shown, axis=(0, 1)) - background).max() < 8, selector
        assert shown.max() > 150, selector


def lab(rgb):
    """CIE L*a*b*, in which a distance of about 2 can just be seen."""
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    ratio = linear @ to_xyz.T / to_xyz.sum(axis=1)
    x, y, z = np.where(ratio > 0.008856, np.cbrt(ratio), 7.787 * ratio + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_distance(page, colours, vision):
    """Between any two of the colours and the page, as Chromium simulates that vision."""
    cells = "".join(
        f"<rect x='{n}' width='1' height='1' fill='{colour.replace('#', '%23')}'/>"
        for n, colour in enumerate([*colours, "#fff"])
    )
    size = f"viewBox='0 0 {len(colours) + 1} 1' width='400' height='{400 // (len(colours) + 1)}'"
    source = f"data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' {size}>{cells}</svg>"
    image = page.locator("article figure img").first
    image.evaluate("(image, source) => { image.src = source; return image.decode() }", source)
    page.context.new_cdp_session(page).send(
        "Emulation.setEmulatedVisionDeficiency", {"type": vision}
    )
    shown = pixels_of(image.screenshot())
    middles = ((np.arange(len(colours) + 1) + 0.5) * shown.shape[1] / (len(colours) + 1)).astype(
        int
    )
    seen = lab(shown[len(shown) // 2, middles] / 255)
    return min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2))


def palette():
    with style_context():
        return [mpl.colors.to_hex(f"C{n}") for n in range(7)]


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("vision", ["protanopia", "deuteranopia", "tritanopia"])
def test_the_palette_stays_distinct_under_colour_blindness(visit, scheme, vision):
    assert least_distance(visit("book/index.html", scheme=scheme), palette(), vision) > 10


def test_a_poor_palette_would_be_noticed(visit):
    page, red_and_green = visit("book/index.html"), ["#c8643c", "#78963c"]
    assert least_distance(page, red_and_green, "none") > 40
    assert least_distance(page, red_and_green, "deuteranopia") < 10


def test_the_sliders_have_the_same_palette():
    assert str(palette()).replace("'", '"') in SCRIPT.read_text("utf-8").lower()


def test_a_page_has_the_mark_and_a_description_of_its_own(visit):
    descriptions = set()
    for name in ["index", "cultus-lake/petersen", "trout/models", "reference/api-io"]:
        page = visit(f"book/{name}.html")
        descriptions.add(page.get_attribute("meta[name=description]", "content"))
        assert page.get_attribute("link[rel~=icon]", "href").endswith("mark.svg")
        assert page.locator(".navbar-brand img:visible").first.evaluate("i => i.naturalWidth") > 0
    assert len(descriptions) == 4


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_lesson_prints_black_on_white_with_nothing_to_click(visit, scheme):
    page = visit("book/cultus-lake/petersen.html", width=720, scheme=scheme)
    page.emulate_media(media="print")
    clickable = ":is(button, summary, input, .bd-sidebar-primary, .solution)"
    assert page.locator(f"{clickable}:visible").count() == 0
    assert page.locator("h1:visible").count() == 1
    for selector in ["p", "figure img", ".cell_input", ".exercise", "fishcount-explorer"]:
        shown = pixels_of(page.locator(f"article {selector}:visible").first.screenshot())
        assert np.median(shown) > 235, selector
        assert shown.min() < 80, selector
