"""A lesson's exercises, their starter code and the library's checks belong together."""

import ast
import json
import re

import pytest

from fishcount._book import myst
from fishcount._book.contents import is_lesson
from fishcount._book.handouts import chapter_pages, handout
from fishcount._book.pages import find_page, read_notebook, tags
from fishcount.coursework._answers import Choice, Number
from fishcount.coursework._sheet import sheet_of
from fishcount.report._home import home
from fishcount.simulate._studies import STUDIES


@pytest.fixture(params=STUDIES)
def lesson(request):
    return sheet_of(request.param), read_notebook(find_page(home(), request.param)).cells


def starters(cells):
    """Each exercise's label, with the starter cell that follows it, if one does."""
    found = {}
    for cell in cells:
        if cell.cell_type == "markdown":
            found |= {b.label: None for b in myst.blocks(cell.source) if b.name == "exercise"}
        elif "starter" in tags(cell):
            found[list(found)[-1]] = cell
    return found


def test_each_exercise_has_a_starter_that_names_its_answers(lesson):
    sheet, cells = lesson
    assert list(starters(cells)) == sheet.labels
    for label, cell in starters(cells).items():
        answers = sheet.answers(label)
        assert re.findall(r"(?m)^(\w+) = \.\.\.", cell.source) == list(answers), label
        shown = set() if label == sheet.project_label else {"remove-cell"}
        assert tags(cell) == {"starter", "skip-execution", *shown}, label
        choices = [a for a in answers.values() if isinstance(a, Choice)]
        for option in (option for a in choices for option in (a.right, *a.wrong)):
            assert f'"{option}"' in cell.source, label


def test_the_lesson_gives_away_no_answer_by_its_name(lesson):
    sheet, cells = lesson
    names = {name for label in sheet.labels for name in sheet.answers(label)}
    names |= {"student", "course", "work"}
    before = cells[: next(n for n, cell in enumerate(cells) if "starter" in tags(cell))]
    trees = [ast.parse(cell.source) for cell in before if cell.cell_type == "code"]
    used = {node.id for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)}
    assert names & used == set()


def test_the_page_confirms_each_number_from_its_own_solution(lesson):
    sheet, cells = lesson
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    (call,) = [node for node in calls if ast.unparse(node.func).endswith(".confirm")]
    numbers = {
        name
        for label in sheet.labels[:-1]
        for name, answer in sheet.answers(label).items()
        if isinstance(answer, Number)
    }
    assert numbers - {keyword.arg for keyword in call.keywords} == set()


def test_the_project_takes_the_number_and_the_word_from_the_top(lesson):
    sheet, cells = lesson
    code = starters(cells)[sheet.project_label].source
    assert f'fc.simulate.project("{sheet.lesson}", student, course=course)' in code


@pytest.mark.parametrize("page", STUDIES)
def test_a_handout_shows_the_lesson_and_folds_the_rest(page, any_number):
    cells = json.loads(handout(home(), page, any_number))["cells"]
    texts = ["".join(cell["source"]) for cell in cells]
    labels = sheet_of(page).labels
    assert "pip" in texts[1]
    assert texts[2].startswith('student = "practice"')
    assert texts[-1] == "work.record()"
    starts = [n for n, text in enumerate(texts) if text.startswith("### Exercise")]
    assert len(starts) == len(labels)
    for number, (start, label) in enumerate(zip(starts, labels, strict=True), start=1):
        heading, starter, check, words = texts[start : start + 4]
        assert heading.startswith(f"### Exercise {number}. ")
        assert "= ..." in starter
        assert check == f'work.check("{label}")'
        assert words.startswith(f"**Your words on exercise {number}**")
    code = [(c, text) for c, text in zip(cells, texts, strict=True) if c["cell_type"] == "code"]
    assert [
        text for _, text in code if re.search("[Ll]edger|As the text says|confirm\\(", text)
    ] == []
    unfolded = [text for cell, text in code if "jupyter" not in cell["metadata"]]
    assert [text for text in unfolded if "plt.subplots" in text] == []
    folded = [cell for cell, _ in code if "jupyter" in cell["metadata"]]
    assert [cell for cell in folded if "remove-stderr" in cell["metadata"].get("tags", [])] == []


def test_every_lesson_has_a_project():
    pages = [page for page in chapter_pages(home()) if is_lesson(find_page(home(), page))]
    assert sorted(pages) == sorted(STUDIES)
