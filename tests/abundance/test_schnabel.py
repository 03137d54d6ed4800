"""Schnabel's estimate: against R, against simulation, and with awkward counts."""

import numpy as np
import pandas as pd
import pytest

import fishcount as fc

POND = {"caught": [50, 60, 40, 55], "recaptured": [0, 7, 8, 14]}
quiet = pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")


def studies(abundance, caught, repeats=4000, newcomers=0):
    rng, marked, found = np.random.default_rng(1), np.zeros(repeats, int), []
    for i, n in enumerate(caught):
        found.append(rng.hypergeometric(marked, abundance + i * newcomers - marked, n))
        marked = marked + n - found[-1]
    return {"caught": caught, "recaptured": np.transpose(found)}


def test_gerkings_sunfish_as_in_fsa_and_fishmethods(reference_case):
    case = reference_case("schnabel_gerking_sunfish")
    counts, fsa = case["input"], case["expected"]["FSA"]
    counts["released"] = counts.pop("released_marked")
    plain, chapman, line = (
        fc.schnabel(**counts, estimator=name)
        for name in ["schnabel", "chapman", "schumacher_eschmeyer"]
    )
    for fit, name, poisson in [
        (plain, "schnabel", "poisson"),
        (chapman, "schnabel_chapman", "poisson_shifted"),
    ]:
        assert fit.estimate == pytest.approx(fsa[name]["N"])
        assert fit.interval(method=poisson) == pytest.approx(fsa[name]["ci_poisson"], rel=1e-5)
        assert fit.interval(method="student") == pytest.approx(fsa[name]["ci_normal"])
    assert line.estimate == pytest.approx(fsa["schumacher_eschmeyer"]["N"])
    assert line.interval(method="student") == pytest.approx(fsa["schumacher_eschmeyer"]["ci"])
    errors = [fit.se / fit.estimate**2 for fit in (plain, line)]
    assert errors == pytest.approx(case["expected"]["fishmethods"]["invSE"])


def test_two_samples_give_petersens_ratio_and_poisson_limits():
    fit = fc.schnabel(caught=[500, 149], recaptured=[0, 17], estimator="schnabel")
    once = fc.petersen(marked=500, examined=149, recaptured=17, estimator="lincoln")
    assert fit.estimate == pytest.approx(once.estimate)
    assert fit.interval(0.9) == pytest.approx(once.interval(0.9, "poisson"))


@quiet
@pytest.mark.parametrize("estimator", ["chapman", "schnabel", "schumacher_eschmeyer"])
def test_the_standard_error_is_near_the_scatter_of_simulated_studies(estimator):
    fit = fc.schnabel(**studies(40_000, [400] * 8), estimator=estimator)
    assert np.mean(fit.estimate) == pytest.approx(40_000, rel=0.02)
    # The line takes every sample as equally variable, though the later ones vary more.
    least = 0.75 if estimator == "schumacher_eschmeyer" else 0.95
    assert least < np.sqrt(np.mean(fit.se**2)) / np.std(fit.estimate) < 1.1


@quiet
@pytest.mark.parametrize(("abundance", "n"), [(100, 10), (500, 50), (50_000, 400)])
def test_the_default_interval_covers(abundance, n):
    low, high = fc.schnabel(**studies(abundance, [n] * 5)).interval()
    assert np.mean((low <= abundance) & (abundance <= high)) > 0.945


def test_histories_give_their_counts_and_skip_an_unsampled_occasion():
    seen = fc.CaptureHistories(
        ["0.11", "1.00", "1.10", "0.10", "1.01", "0.01", "1.10"], [6, 40, 9, 33, 8, 30, -2]
    )
    fit = fc.schnabel(seen)
    assert (list(fit.marked), fit.occasions) == ([0, 59, 96], (1, 3, 4))
    assert fit.estimate == pytest.approx((50 * 59 + 44 * 96) / (11 + 14 + 1))
    assert fc.schnabel(seen.summary()).estimate == fit.estimate


@pytest.mark.parametrize("estimator", ["chapman", "schumacher_eschmeyer"])
@pytest.mark.filterwarnings("ignore:the samples happen to lie")
def test_a_batch_is_its_studies_and_an_empty_sample_changes_nothing(estimator):
    other = [0, 5, 9, 12]
    batch = fc.schnabel(
        caught=[50, 60, 0, 40, 55],
        recaptured=np.insert([POND["recaptured"], other], 2, 0, axis=1),
        estimator=estimator,
    )
    one = fc.schnabel(caught=POND["caught"], recaptured=other, estimator=estimator)
    columns = ["estimate", "se", "low", "high"]
    for method in ["auto", "student"]:
        rows = [fit.to_frame(method=method)[columns].to_numpy()[-1] for fit in (batch, one)]
        np.testing.assert_allclose(*rows)


def test_series_keep_their_labels_and_must_be_in_order():
    sheet = pd.DataFrame(POND, pd.date_range("2024-06-01", periods=4))
    assert fc.schnabel(**sheet).occasions == tuple(sheet.index)
    with pytest.warns(fc.FishcountWarning, match="labels are out of order"):
        fc.schnabel(**sheet.iloc[[0, 2, 1, 3]])
    with pytest.raises(ValueError, match="labelled differently"):
        fc.schnabel(caught=sheet.caught, recaptured=sheet.recaptured[::-1])
    assert fc.schnabel(**sheet.set_axis(["May", "Jun", "Jul", "Aug"])).notes == ()


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({"recaptured": [0, 0, 0, 0]}, "only the lower limit"),
        ({"recaptured": [0, 1, 2, 2]}, "fewer than 10"),
        ({"recaptured": [0, 20, 6, 5]}, "rises more slowly"),
        ({"recaptured": [0, 0, 3, 30]}, "rises faster"),
        ({"released": [50, 53, 32, 41]}, "only the new marks"),
        ({"caught": [20, 20, 20], "recaptured": [0, 20, 20]}, "below the number of animals seen"),
    ],
)
def test_doubts(counts, message, axes):
    with pytest.warns(fc.FishcountWarning, match=message):
        fit = fc.schnabel(**POND | counts)
    fit.plot(axes).figure.canvas.draw()


def test_dates_written_as_text_must_be_in_order():
    sheet = pd.DataFrame(POND, ["2024-06-01", "2024-06-02", "2024-06-03", "2024-06-04"])
    assert fc.schnabel(**sheet).notes == ()
    with pytest.warns(fc.FishcountWarning, match=r"reset_index\(drop=True\)"):
        fc.schnabel(**sheet.iloc[[0, 2, 1, 3]])


def test_samples_that_lie_on_the_line_by_luck_warn_of_its_standard_error():
    line = {"caught": [100, 100, 100], "estimator": "schumacher_eschmeyer"}
    with pytest.warns(fc.FishcountWarning, match="so near the line"):
        assert fc.schnabel(**line, recaptured=[0, 10, 19]).se == pytest.approx(0)
    assert fc.schnabel(**line, recaptured=[0, 13, 16]).notes == ()


@quiet
def test_the_plot_shows_no_share_above_one(axes):
    fit = fc.schnabel(caught=[10, 10, 10], recaptured=[0, 10, 10])
    assert 1 < fit.plot(axes).get_ylim()[1] < 1.1


def test_a_stocking_that_was_not_caught_is_told_how_to_enter():
    with pytest.raises(ValueError, match="stocking of marked ones as caught"):
        fc.schnabel(caught=[0, 50], recaptured=[0, 10], released=[100, 50])


def test_marking_only_in_the_first_sample_is_no_mistake():
    fit = fc.schnabel(caught=[90, 60, 40], recaptured=[0, 12, 8], released=[90, 12, 8])
    assert list(fit.marked) == [0, 90, 90]


def test_many_losses_on_capture_warn():
    seen = fc.CaptureHistories(["100", "100", "110", "010", "011", "001"], [-40, 20, 9, 20, 15, 20])
    with pytest.warns(fc.FishcountWarning, match="lost on capture"):
        fc.schnabel(seen)


@quiet
def test_no_recaptures_leave_no_upper_limit():
    fit = fc.schnabel(caught=[30, 30, 30], recaptured=[0, 0, 0])
    assert fit.interval() == pytest.approx((2700 / -np.log(0.025), np.inf))


@quiet
@pytest.mark.parametrize(("newcomers", "least", "most"), [(0, 0.001, 0.012), (1500, 0.5, 1)])
def test_the_bend_is_rare_in_a_closed_pond_and_usual_in_a_filling_one(newcomers, least, most):
    notes = fc.schnabel(**studies(2000, [200] * 6, newcomers=newcomers)).notes
    bent = [note.split(" of 4,000")[0].split()[-1] for note in notes if "rises" in note]
    assert least < sum(int(count.replace(",", "")) for count in bent) / 4000 < most


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({"recaptured": [0, 70, 8, 14]}, r"recaptured\[1\]=70 exceeds caught"),
        ({"recaptured": [3, 7, 8, 14]}, "exceeds the marks at large"),
        ({"released": [50, 110, 150, 205]}, r"released\[1\]=110 exceeds caught"),
        ({"recaptured": [7, 8, 14]}, "caught 4, recaptured 3"),
        ({"recaptured": 0}, "a count for every sample"),
        ({"recaptured": [0, 7, None, 14]}, "is missing"),
        ({"recaptured": [0] * 4, "released": [0] * 4}, "no sample was taken with marks"),
        ({"caught": [50, 60], "recaptured": [0, 9], "estimator": "Schumacher-Eschmeyer"}, "a line"),
    ],
)
def test_impossible_counts(counts, message):
    with pytest.raises(ValueError, match=message):
        fc.schnabel(**POND | counts)


def test_counts_must_be_named():
    with pytest.raises(TypeError, match="each by its name"):
        fc.schnabel([50, 60])
