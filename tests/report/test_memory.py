"""A table is parsed once, but an edit is never missed."""

from contextlib import suppress

import fishcount as fc


def test_an_edit_to_any_file_is_seen_by_the_next_load(toy, edit):
    assert fc.load("toy", "ponds", corrected=True).estimate[2] == 1250
    edit(toy / "ponds.csv", "odd,100", "odd,101")
    assert fc.load("toy", "ponds").marked[3] == 101
    edit(toy / "verdicts.csv", "1250", "1251")
    assert fc.load("toy", "ponds", corrected=True).estimate[2] == 1251
    edit(toy / "datapackage.json", "Table 1", "Table 2")
    assert fc.load("toy", "ponds").attrs["title"] == "Table 2: ponds"
    edit(toy / "reasons.toml", "Because", "Although")
    assert fc.report.published("toy").note[1].startswith("Although")


def test_changing_a_loaded_table_does_not_change_the_next(toy):
    first = fc.load("toy", "ponds", as_printed=True, totals=True)
    first.loc[0, "marked"] = "7"
    with suppress(ValueError):  # pandas 2 allows this way of renaming, and pandas 3 does not
        first.columns.values[first.columns.get_loc("marked")] = "tagged"
    assert fc.load("toy", "ponds", as_printed=True).marked[0] == "100"
