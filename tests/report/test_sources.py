import pytest

import fishcount as fc


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"3,333"', "3,333", r"ponds\.csv, row 2: has 6 cells under 5 headings; quote"),
        ('"1,666"', "1,666", r"ponds\.csv, row 3: has 6 cells under 5 headings; quote"),
        ("900", '"900', r"ponds\.csv: .*quotation mark left open"),
        ("pond,", "lake,", "has columns lake, marked"),
    ],
)
def test_a_mistyped_table_is_refused_with_its_place(toy, edit, old, new, message):
    edit(toy / "ponds.csv", old, new)
    with pytest.raises(ValueError, match=message):
        fc.load("toy", "ponds")


def test_a_short_row_ends_in_blanks_and_an_empty_one_is_skipped(toy, edit):
    edit(toy / "ponds.csv", "lost,", "\nNA,5\nlost,")
    ponds = fc.load("toy", "ponds", as_printed=True)
    assert ponds.iloc[5].tolist() == ["NA", "5", "", "", ""]
