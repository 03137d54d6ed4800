"""Every lesson has the parts that a student is promised, and asks for nothing it has not shown."""

import ast
import posixpath
import re

import pytest

from fishcount._book import myst
from fishcount._book.handouts import chapter_pages
from fishcount._book.pages import figure_of, find_page, read_notebook, tags
from fishcount.report._home import home

UNSEEN = {"remove-cell", "remove-input", "hide-input", "hide-cell"}
PLAIN_PYTHON = {"print", "round", "len", "sum", "min", "max", "abs", "range", "list", "zip"}


class Lesson:
    def __init__(self, page):
        self.cells = read_notebook(find_page(home(), page)).cells
        self.texts = [cell.source for cell in self.cells if cell.cell_type == "markdown"]
        self.blocks = [block for text in self.texts for block in myst.blocks(text)]
        self.code = [cell for cell in self.cells if cell.cell_type == "code"]
        self.taught, self.solutions = [], []
        visible = self.taught
        for cell in self.cells:
            if "## Exercises" in cell.source:
                visible = self.solutions
            if cell.cell_type == "code" and not tags(cell) & {*UNSEEN, "starter"}:
                visible.append(cell.source)

    def named(self, *names):
        return [block for block in self.blocks if block.name in names]

    def box(self, kind):
        return [b for b in self.named("admonition") if kind in b.options.get("class", "").split()]


PAGES = chapter_pages(home())
LESSONS = [page for page in PAGES if Lesson(page).box("goals")]


@pytest.fixture(params=LESSONS)
def lesson(request):
    return Lesson(request.param)


def calls(sources):
    """The functions and methods that are called, and the options that the library is given."""
    found = set()
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.Call):
            found.add(name := ast.unparse(node.func).rpartition(".")[2])
            if ast.unparse(node.func).startswith("fc."):
                found |= {f"{name}({option.arg}=)" for option in node.keywords if option.arg}
    return found


def test_only_replication_pages_and_the_closing_ones_are_not_lessons():
    others = [page for page in PAGES if page not in LESSONS and not page.startswith("closing/")]
    sources = {page: "".join(cell.source for cell in Lesson(page).code) for page in others}
    assert [page for page, code in sources.items() if "ledger.close()" not in code] == []


def test_a_lesson_has_its_parts(lesson):
    headings = [block.argument for block in lesson.named("(heading)")]
    assert headings[-3:] == ["Summary", "Further reading", "Exercises"]
    assert len(lesson.named("exercise")) >= 5
    assert len(lesson.named("(math)")) >= 5
    assert sum("caption" in figure_of(cell) for cell in lesson.code) >= 5
    assert sum(text.count("{term}") for text in lesson.texts) >= 3
    assert not any("Ledger" in cell.source for cell in lesson.code)


def test_a_lesson_shows_only_short_cells_that_a_student_would_type(lesson):
    assert [code for code in lesson.taught if len(code.splitlines()) > 8] == []
    shown = "\n".join(lesson.taught + lesson.solutions)
    assert re.findall(r"\bassert\b|\bglue\b|\bpresent\(|einsum", shown) == []


def test_no_exercise_needs_a_call_that_the_lesson_has_not_shown(lesson):
    prose = "\n".join(lesson.texts).partition("## Exercises")[0]
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", prose))))
    defined = set(re.findall(r"def (\w+)", "\n".join(lesson.taught + lesson.solutions)))
    new = calls(lesson.solutions) - calls(lesson.taught) - PLAIN_PYTHON - defined
    assert sorted(call for call in new if re.findall(r"\w+", call)[-1] not in quoted) == []


def test_an_exercise_with_a_number_for_its_answer_states_one(lesson):
    exercises = [b for b in lesson.named("exercise") if not b.argument.startswith("Think")]
    checks = ("{glue:text}", r"\glue{", "project_truth")
    assert [b.argument for b in exercises if not any(mark in b.body for mark in checks)] == []


@pytest.mark.parametrize(
    ("page", "following"), list(zip(LESSONS, [*LESSONS[1:], "closing/trust"], strict=True))
)
def test_a_lesson_ends_with_a_link_to_the_next(page, following):
    lesson = Lesson(page)
    assert lesson.box("next-lesson") == lesson.blocks[-1:]
    links = [span.target for span in myst.spans(lesson.blocks[-1].body) if span.name == "(link)"]
    assert f"{following}.md" in [posixpath.normpath(f"{page}/../{link}") for link in links]
