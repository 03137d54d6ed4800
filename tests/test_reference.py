"""Every public name is documented, and its family exports it."""

import importlib
import inspect
import re
from pathlib import Path

import pytest

import fishcount as fc
import fishcount.coursework
import fishcount.report

FOLDER = Path(__file__).parent.parent / "book/reference"
FAMILIES = ["abundance", "survival", "recapture", "growth", "spatial", "cohorts", "significance"]
FUNCTIONS = [name for name in fc.__all__ if inspect.isfunction(getattr(fc, name))]
ESTIMATORS = [
    name
    for name in FUNCTIONS
    if getattr(fc, name).__module__.partition(".")[2].startswith((*FAMILIES, "_likelihood"))
    and name != "pool_ages"  # it only adds up columns
]


def test_every_public_name_is_on_a_page_and_every_function_in_the_summary():
    pages = "".join(path.read_text("utf-8") for path in FOLDER.glob("api-*.md"))
    names = {*fc.__all__, *fishcount.report.__all__, *fc.simulate.__all__} - {"simulate"}
    names |= {*fishcount.coursework.__all__}
    assert [name for name in names if f":: {name}\n" not in pages] == []
    assert set(FUNCTIONS) <= set((FOLDER / "api.md").read_text("utf-8").split())


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_estimators_docstring_has_scipys_sections(name):
    headings = re.findall(r"^(.+)\n---", inspect.getdoc(getattr(fc, name)), re.MULTILINE)
    wanted = ["Parameters", "Returns", "See Also", "Notes", "References", "Examples"]
    assert [heading for heading in headings if heading in wanted] == wanted


@pytest.mark.parametrize("family", [*FAMILIES, "io"])
def test_a_family_exports_the_public_names_that_it_defines(family):
    module = importlib.import_module(f"fishcount.{family}")
    homes = {name: getattr(getattr(fc, name), "__module__", "") for name in fc.__all__}
    assert set(module.__all__) == {n for n, home in homes.items() if f".{family}." in home}
