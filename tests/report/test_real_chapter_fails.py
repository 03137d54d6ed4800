"""The closing check of a real page, under each kind of damage."""

import jupytext
import matplotlib.pyplot as plt
import pytest

from fishcount.abundance import _intervals
from fishcount.report import LedgerError

PAGE = "book/cultus-lake/chapman-tables.md"

pytestmark = pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")


@pytest.fixture
def run_page(book_copy):
    def run():
        variables = {}
        for cell in jupytext.read(PAGE).cells:
            if cell.cell_type == "code":
                exec(cell.source, variables)

    yield run
    plt.close("all")


def test_a_changed_table_cell(run_page, edit):
    edit("data/howard_chapman_1948/chapman_table_1.csv", "0.0736", "0.0737")
    with pytest.raises(LedgerError, match="s=3 / lower: recorded as agrees"):
        run_page()


@pytest.mark.parametrize("new", ["3,0.0736,", "3,0.07,1.2"])
def test_a_result_deleted_or_blunted(run_page, edit, new):
    edit("data/howard_chapman_1948/chapman_table_1.csv", "3,0.0736,1.230", new)
    with pytest.raises(LedgerError, match="chapman_table_1: the file was edited"):
        run_page()


def test_a_skewed_estimator(run_page, monkeypatch):
    true = _intervals._FROM_COUNTS["normal_binomial"]

    def skewed(t, n, s, tail):
        return true(t, n, s, tail * 1.01)

    monkeypatch.setitem(_intervals._FROM_COUNTS, "normal_binomial", skewed)
    with pytest.raises(LedgerError, match="normal-binomial / lower"):
        run_page()


def test_an_unchecked_value(run_page, edit):
    edit(PAGE, '"example, estimate": study.estimate,', "")
    with pytest.raises(LedgerError, match="example, estimate: never checked"):
        run_page()
