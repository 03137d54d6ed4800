import inspect
import json
import re
import runpy
from pathlib import Path

import pytest

from fishcount._book.contents import documents
from fishcount._book.pages import figure_of, read_notebook

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build/html"
SHOWN = {
    name.replace("_", "-"): function
    for name, function in runpy.run_path(str(Path(__file__).with_name("shown_values.py"))).items()
    if inspect.isfunction(function)
}
FIGURES = {
    figure_of(cell)["name"]: document
    for document, path in documents(ROOT).items()
    for cell in read_notebook(path).cells
    if cell.cell_type == "code" and re.search(r"\bexplore\(", cell.source)
}


def opened(visit, name, **options):
    page = visit(f"{FIGURES[name]}.html", **options)
    figure = page.locator(f"#{name} fishcount-explorer")
    figure.locator("svg.plot").wait_for()
    return page, figure


def state(figure):
    return figure.locator(".reading").inner_text(), figure.locator("svg.plot").inner_html()


def test_the_front_page_and_eight_lessons_have_one():
    assert set(SHOWN) == set(FIGURES)
    assert "book/index" in FIGURES.values()
    assert len(set(FIGURES.values())) > 8


@pytest.mark.parametrize("name", FIGURES)
def test_each_slider_moves_by_keyboard_to_the_librarys_value(visit, name):
    page, figure = opened(visit, name)
    where, settings, words = SHOWN[name]()
    assert FIGURES[name] == f"book/{where}"
    for row, wanted in zip(figure.locator("label").all(), settings, strict=True):
        slider = row.locator("input")
        slider.press("End")
        at_the_end = state(figure)
        slider.press("Home")
        assert state(figure)[1] != at_the_end[1]
        for _ in range(int(slider.get_attribute("max"))):
            if slider.get_attribute("aria-valuetext") != wanted:
                slider.press("ArrowRight")
        assert row.locator("b").inner_text() == wanted
    text, drawing = state(figure)
    assert [phrase for phrase in words if phrase not in text] == []
    assert "NaN" not in drawing
    assert page.faults == []


@pytest.mark.parametrize("name", FIGURES)
def test_each_slider_moves_by_touch_on_a_dark_phone(visit, name):
    _, figure = opened(visit, name, width=375, scheme="dark", has_touch=True)
    for slider in figure.locator("input").all():
        box = slider.bounding_box()
        assert box["height"] >= 24
        slider.tap(position={"x": 2, "y": box["height"] / 2})
        before = state(figure)
        slider.tap(position={"x": box["width"] - 2, "y": box["height"] / 2})
        assert slider.input_value() == slider.get_attribute("max")
        assert state(figure) != before
    plot = figure.locator("svg.plot").bounding_box()
    for text in figure.locator("svg.plot text").all():
        box = text.bounding_box()
        assert plot["x"] - 1 <= box["x"] <= plot["x"] + plot["width"] - box["width"] + 1


@pytest.mark.parametrize("document", sorted(set(FIGURES.values())))
def test_a_pages_figures_are_small_and_share_one_script(site, document):
    text = (HTML / f"{document}.html").read_text("utf-8")
    figures = re.findall(r"<fishcount-explorer.*?</fishcount-explorer>", text, re.DOTALL)
    assert 0 < len("".join(figures).encode()) < 300_000
    assert (text.count("_static/explorer.js"), text.count("customElements")) == (1, 0)


def test_a_figure_works_from_a_file_and_as_a_notebooks_output(site, browser):
    notebook = json.loads((ROOT / "_build/jupyter_execute/book/index.ipynb").read_text("utf-8"))
    outputs = [out for cell in notebook["cells"] for out in cell.get("outputs", [])]
    texts = ["".join(out.get("data", {}).get("text/html", "")) for out in outputs]
    (output,) = [text for text in texts if "fishcount-explorer" in text]
    with browser.new_context(offline=True) as context:
        from_file, in_notebook = context.new_page(), context.new_page()
        from_file.goto((HTML / "book/index.html").as_uri())
        in_notebook.set_content(output * 2)  # a notebook may hold the script many times
        for page in (from_file, in_notebook):
            figure = page.locator("fishcount-explorer").last
            before = state(figure)
            figure.locator("input").press("End")
            assert state(figure)[0] != before[0]
