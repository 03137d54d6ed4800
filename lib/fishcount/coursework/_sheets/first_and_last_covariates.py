"""Survival and capture that depend on covariates."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import fishcount as fc
from fishcount.coursework._answers import Answers, Choice, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("first-and-last/covariates")

# The lesson's m-array. Rows: released in 1981 to 1986. Columns: next caught, or never.
_DIPPERS = [
    [11, 2, 0, 0, 0, 0, 9],
    [0, 24, 1, 0, 0, 0, 35],
    [0, 0, 34, 2, 0, 0, 42],
    [0, 0, 0, 45, 1, 2, 32],
    [0, 0, 0, 0, 51, 0, 37],
    [0, 0, 0, 0, 0, 52, 46],
]


def _dippers() -> fc.CaptureHistories:
    """A history for each release, which a negative count ends at the next capture."""
    cells = np.argwhere(_DIPPERS)
    histories = [[k in (row, column + 1) for k in range(7)] for row, column in cells]
    birds = [_DIPPERS[row][column] * (1 if column == 6 else -1) for row, column in cells]
    return fc.CaptureHistories(histories, birds)


@sheet.exercise("covariates-pencil")
def _coefficients_to_survival() -> Answers:
    intercept, slope = -2, 0.1
    small, large = intercept + slope * 20, intercept + slope * 30
    odds_ratio, ratio = np.exp(large - small), expit(large) / expit(small)
    as_odds = "for the odds; divide them by one more than themselves"
    no_intercept = "if you leave out the intercept"
    return {
        "survival_at_20": Number(
            expit(small),
            {
                "for the logit, which has still to be turned into a survival": small,
                as_odds: np.exp(small),
                no_intercept: expit(small - intercept),
            },
        ),
        "survival_at_30": Number(
            expit(large),
            {
                "for the logit, which has still to be turned into a survival": large,
                as_odds: np.exp(large),
                "if you lose the minus sign in the exponent": expit(-large),
                "with powers of 10, where the logit needs powers of e": 1 / (1 + 10**-large),
            },
        ),
        "ratio_of_odds": Number(
            odds_ratio,
            {
                "for one centimetre, and these fish differ by ten": np.exp(slope),
                "for the ratio of the survivals": ratio,
                "with the smaller fish on top": 1 / odds_ratio,
            },
        ),
        "ratio_of_survivals": Number(
            ratio, {"for the odds ratio": odds_ratio, "with the smaller fish on top": 1 / ratio}
        ),
    }


@sheet.exercise("covariates-think")
def _which_formula() -> Answers:
    return {
        "tagging_wound": Choice(
            "survival ~ first",
            {
                "survival ~ time": "Fish are tagged in every year, so no one year is the bad one.",
                "capture ~ first": "Is a fish that dies of its wound hard to catch, or gone?",
            },
        ),
        "more_nets": Choice(
            "capture ~ nets",
            {
                "survival ~ nets": "The nets do no harm. What do they change?",
                "capture ~ time": "That allows for it, but makes no use of the crew's notes.",
            },
        ),
        "worse_for_males": Choice(
            "survival ~ time + sex",
            {
                "survival ~ sex": "That makes every year the same.",
                "survival ~ time * sex": "That gives each year its own odds ratio for the sexes.",
            },
        ),
        "long_females": Choice(
            "survival ~ length * sex",
            {
                "survival ~ length": "That gives both sexes the same curve.",
                "survival ~ length + sex": "That gives parallel lines. Should the slopes be equal?",
            },
        ),
    }


@sheet.exercise("covariates-check")
def _harder_to_catch() -> Answers:
    dippers, weather = _dippers(), {"flood": [0, 1, 1, 0, 0, 0]}
    formulas = {
        "capture": ("~ 1", "~ flood"),
        "survival": ("~ flood", "~ 1"),
        "both": ("~ flood", "~ flood"),
    }
    fits = {
        rate: fc.cjs(dippers, survival=s, capture=p, occasion_covariates=weather)
        for rate, (s, p) in formulas.items()
    }
    best = min(fits, key=lambda rate: fits[rate].aicc)
    return {
        "capture_only_delta": Number(
            fits["capture"].aicc - fits[best].aicc,
            {
                "for the model with the flood on both rates": fits["both"].aicc - fits[best].aicc,
                "for the difference in log-likelihood, and not in AICc": fits[best].log_likelihood
                - fits["capture"].log_likelihood,
                "for its AICc; take away that of the best model": fits["capture"].aicc,
            },
        ),
        "flood_acts_on": one_of(list(fits), best, "The best model has the lowest AICc."),
    }


@sheet.exercise("covariates-trout")
def _good_and_bad_years() -> Answers:
    trout = fc.load("harding_2010", "histories")
    seen = fc.CaptureHistories(trout.history, trout.fish)

    def test(simple: str, general: str, capture: str = "~ time") -> Any:
        fits = (fc.cjs(seen, survival=s, capture=capture) for s in (simple, general))
        return fc.likelihood_ratio_test(*fits)

    right = test("~ first", "~ first + time")
    slips = {
        'if capture is constant; give `capture="~ time"`': test("~ first", "~ first + time", "~ 1"),
        "if `first` is left out of both models": test("~ 1", "~ time"),
    }
    return {
        "years_statistic": Number(
            right.statistic,
            {how: slip.statistic for how, slip in slips.items()}
            | {"if the gain in log-likelihood is not doubled": right.statistic / 2},
        ),
        "years_p_value": Number(
            right.p_value, {how: slip.p_value for how, slip in slips.items()}, within=0.0005
        ),
    }


@sheet.exercise("covariates-simulate")
def _smaller_study() -> Answers:
    lengths = np.random.default_rng(0).normal(25, 4, size=100)
    ponds = (
        fc.simulate.measured_fish(
            lengths=lengths,
            occasions=6,
            survival=lambda cm: expit(-3.5 + 0.15 * cm),
            capture=0.5,
            seed=seed,
        )
        for seed in range(50)
    )
    rows = pd.concat(
        fc.cjs(pond, survival="~ length", capture="~ 1").coefficients for pond in ponds
    )
    intercepts, slopes = rows.loc[0], rows.loc[1]
    return {
        "studies_detecting": Number(
            np.sum(slopes.low > 0),
            {
                "if you ask whether the estimate is above 0, and not its lower limit": np.sum(
                    slopes.estimate > 0
                ),
                "if you count the studies that miss the effect": np.sum(slopes.low <= 0),
                "from row 0, the intercept; length is in row 1": np.sum(intercepts.low > 0),
            },
            rel=0,
        )
    }


@sheet.exercise("covariates-own")
def _two_ponds() -> Answers:
    seen = fc.CaptureHistories(
        ["111", "110", "101", "100", "011", "010"] * 2,
        [4, 12, 3, 41, 11, 39, 12, 17, 7, 24, 21, 29],
        covariates=pd.DataFrame({"pond": ["bare"] * 6 + ["weedy"] * 6}),
    )
    rows = fc.cjs(seen, survival="~ pond", capture="~ 1").coefficients
    logit = "on the logit scale; `np.exp` turns it into an odds ratio"
    return {
        "weeds_odds_ratio": Number(
            np.exp(rows.estimate[1]),
            {
                logit: rows.estimate[1],
                "from row 0, the intercept; the weedy pond is in row 1": np.exp(rows.estimate[0]),
                "with the bare pond on top": np.exp(-rows.estimate[1]),
            },
        ),
        "weeds_lower_limit": Number(
            np.exp(rows.low[1]), {logit: rows.low[1], "for the upper limit": np.exp(rows.high[1])}
        ),
    }


@sheet.project("covariates-project")
def _own_perch(data: dict[str, Any]) -> Answers:
    naive, both = (
        fc.cjs(data["seen"], survival="~ length", capture=p) for p in ("~ 1", "~ length")
    )
    first, second = naive.coefficients, both.coefficients
    small = {"length": [20]}
    one_capture = 'if capture is constant; give `capture="~ length"`'
    return {
        "my_first_slope": Number(
            first.estimate[1],
            {
                "from row 0, the intercept; length is in row 1": first.estimate[0],
                "with length on capture too; here capture is constant": second.estimate[1],
                "for the odds ratio, and not the coefficient": np.exp(first.estimate[1]),
            },
        ),
        "my_odds_ratio": Number(
            np.exp(5 * second.estimate[1]),
            {
                one_capture: np.exp(5 * first.estimate[1]),
                "for one centimetre, and not five": np.exp(second.estimate[1]),
                "if you multiply by 5 after `np.exp`, and not before": 5
                * np.exp(second.estimate[1]),
                "for the effect on capture; that on survival is in row 1": np.exp(
                    5 * second.estimate[3]
                ),
            },
        ),
        "my_small_survival": Number(
            both.predict(small, "survival").estimate[0],
            {
                one_capture: naive.predict(small, "survival").estimate[0],
                "for its capture probability": both.predict(small, "capture").estimate[0],
            },
        ),
        "my_length_matters": one_of(
            ["yes", "no"],
            "no" if second.low[1] <= 0 <= second.high[1] else "yes",
            "With length on both rates, does the interval for its effect on survival hold 0?",
        ),
    }
