import numpy as np
import pytest

import fishcount as fc
from fishcount.report import Ledger, LedgerError, errata, published, scoreboard
from fishcount.report._printed import Printed


def checked(skew=1.0, skip=(), within=1):
    ledger = Ledger("toy", "toy")
    ponds = ledger.inputs("ponds").dropna().drop(index=list(skip))
    ponds["estimate"] = skew * fc.petersen(**ponds, estimator="lincoln").estimate
    ledger.check("ponds", ponds, within=within)
    return ledger


@pytest.mark.parametrize(
    ("text", "value", "allowed"),
    [
        ("0.0720", 0.07204, True),
        ("0.0720", 0.07206, False),
        ("0.072", 0.07206, True),
        ("6.2", 6.25, True),
        ("6.3", 6.25, True),
        ("13,765", 13765.49, True),
        ("12,400", 12401, False),
        ("47e6", 46.6e6, True),
        ("-.5", 0.5, False),
        ("+3", 3.2, True),
        ("<.01", 0.0099, True),
        ("<.01", 0.01, False),
        (">.9", 0.95, True),
        ("1", np.inf, False),
    ],
)
def test_agreement_is_rounding_to_the_printed_digits(text, value, allowed):
    assert Printed.parse(text).allows(value) == allowed


def test_a_faithful_page_closes_with_the_recorded_verdicts(toy):
    rows = checked().close().to_frame()
    assert list(rows.verdict) == ["agrees", "rounding", "misprint", "differs", "agrees", "no-input"]
    assert rows.drop(columns="recomputed").equals(published().drop(columns="recomputed"))


def test_inputs_leave_out_the_printed_results(toy):
    assert list(Ledger("toy", "toy").inputs("ponds")) == ["marked", "examined", "recaptured"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("agrees,100,", "agrees,101,", "recorded as agrees, now differs"),
        ('"3,333"', '"3,332"', "recorded as agrees, now rounding"),
        ('"1,666"', '"1,668"', "printed value changed from 1,666 to 1,668"),
        ('"1,520"', '"1,250"', "recorded as misprint, now agrees"),
        ("odd,100,", "odd,101,", "moved from 1000 to 1010"),
        (",77", ",78", "printed value changed"),
        ("lost,,,", "lost,77,10,10", "recorded as no-input, now agrees"),
    ],
)
@pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")
def test_a_changed_cell_fails(toy, edit, old, new, message):
    edit(toy / "ponds.csv", old, new)
    with pytest.raises(LedgerError, match=message):
        checked().close()


def test_a_skew_too_small_to_turn_a_verdict_still_fails(toy):
    with pytest.raises(LedgerError, match="moved"):
        checked(skew=1.00001).close()


def test_an_unchecked_value_fails(toy):
    with pytest.raises(LedgerError, match="agrees / estimate: never checked"):
        checked(skip=["agrees"]).close()


def test_a_recorded_rounding_needs_its_bound_and_a_wide_bound_hides_nothing(toy):
    with pytest.raises(LedgerError, match="recorded as rounding, now differs"):
        checked(within=0).close()
    with pytest.raises(LedgerError, match="recorded as differs, now rounding"):
        checked(within=100).close()
    with pytest.raises(ValueError, match="finite bound"):
        checked(within=np.inf)


@pytest.mark.parametrize(
    ("values", "message"), [({"agree": 1}, "no row 'agree'"), ({"agrees": np.nan}, "no value")]
)
def test_values_that_match_nothing_are_refused(toy, values, message):
    with pytest.raises(ValueError, match=message):
        Ledger("toy", "toy").check("ponds", values)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("printed,why", "printed,", "not in reasons.toml"),
        ("1250,", ",", "needs the recomputed value"),
        ("rounding", "close", "choose from agrees"),
        ("odd /", "even /", "has no item"),
        ("ponds,odd", "lakes,odd", "names no table"),
    ],
)
def test_an_incomplete_record_is_refused(toy, edit, old, new, message):
    edit(toy / "verdicts.csv", old, new)
    with pytest.raises(ValueError, match=message):
        Ledger("toy", "toy")


def test_the_display_has_a_mark_a_word_and_an_escaped_note(toy):
    html = checked().show("ponds")._repr_html_()
    for mark, verdict in zip("✓≈!✗?", scoreboard().columns[1:], strict=False):
        assert f'aria-label="{verdict}">{mark}<' in html
    assert "<td>3,333</td>" in html
    assert "3,333.3" in html
    assert "Because &lt;b&gt;." in html


def test_the_scoreboard_keeps_circular_rows_out_of_the_headline(toy):
    assert scoreboard().loc["toy"].tolist() == [5, 1, 1, 1, 1, 1, 1]


def test_the_errata_list_one_verdict(toy):
    html = errata("misprint")._repr_html_()
    assert "1,520" in html
    assert "900" not in html


def test_load_corrects_misprints_only_when_asked(toy):
    assert fc.load("toy", "ponds").estimate.tolist() == [3333, 1666, 1520, 900, 500, 77]
    assert fc.load("toy", "ponds", corrected=True).estimate[2:4].tolist() == [1250, 900]
    assert fc.load("toy", "ponds", as_printed=True).estimate[0] == "3,333"
