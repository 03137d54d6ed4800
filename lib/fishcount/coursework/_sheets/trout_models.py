"""Choosing a band-recovery model."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import fishcount as fc
from fishcount.coursework._answers import Answers, Choice, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("trout/models")

_MODELS = ["M1", "M2", "M3"]
_FROM_M3 = "from M3; take c-hat from the general model, M1"


def _returns() -> pd.DataFrame:
    cells = fc.load("robson_youngs_1971", "returns")
    return cells.pivot(index="tagged", columns="season", values="returns")


def _fits(tags: fc.RecoveryMatrix, c_hat: float = 1) -> list[Any]:
    return [fc.band_recovery(tags, model, c_hat=c_hat) for model in _MODELS]


def _best(fits: list[Any], hint: str) -> Choice:
    return one_of(_MODELS, str(fc.compare_models(*fits).index[0]), hint)


@sheet.exercise("trout-models-pencil")
def _last_table() -> Answers:
    def expect(counts: Any) -> Any:
        return np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()

    def chi_square(counts: Any) -> Any:
        return ((counts - expect(counts)) ** 2 / expect(counts)).sum()

    late = _returns().loc[:, 1968:]
    table = np.array([late.loc[:1967].sum(), late.loc[1968]])
    one_older = late.loc[1967:1968].to_numpy()
    E, (rows, columns) = expect(table), table.shape
    terms = (table - E) ** 2 / E
    gap, coarse = table[1, 0] - E[1, 0], E[1, 0].round(1)
    only_1967 = "if the older tags are only those of 1967; add up all the older releases"
    return {
        "older_expected": Number(
            E[0, 0],
            {
                only_1967: expect(one_older)[0, 0],
                "for the observed count, and not the expected one": table[0, 0],
                "if the older tags are shared equally between the seasons": table[0].mean(),
            },
        ),
        # The total hardly changes if the divisors are the observed counts, but one cell does.
        "new_term": Number(
            terms[1, 0],
            {
                "if you divide by the observed count; divide by the expected one": (
                    gap**2 / table[1, 0]
                ),
                "if you do not divide by the expected count": gap**2,
                "for the older tags, and not the new ones": terms[0, 0],
                "if the expected count has one decimal place; keep two": (
                    (table[1, 0] - coarse) ** 2 / coarse
                ),
            },
            rel=0.02,
        ),
        "last_chi_square": Number(
            terms.sum(),
            {
                only_1967: chi_square(one_older),
                "if you add up only the row of the older tags": terms[0].sum(),
                "if you do not divide by the expected counts": ((table - E) ** 2).sum(),
                "with Yates's correction, which SciPy makes and the lesson does not": (
                    stats.chi2_contingency(table).statistic
                ),
            },
            # Expected counts of three digits leave only two in their gaps from the observed ones.
            rel=0.08,
        ),
        "last_freedom": Number(
            columns - 1,
            {
                "if you count the columns, and do not take one away": columns,
                "if you take one from the number of cells, and not of columns": rows * columns - 1,
            },
            rel=0,
        ),
    }


@sheet.exercise("trout-models-think")
def _three_sentences() -> Answers:
    return {
        "tags_stayed_on": Choice(
            "the test cannot see tag loss",
            {
                "the study was too small": "Would tag loss make old tags differ from new ones?",
                "that P value shows a poor fit": "Is it a small P or a large one that counts "
                "against a model?",
            },
        ),
        "highest_likelihood": Choice(
            "more parameters always fit at least as well",
            {
                "the lowest likelihood is best": "The likelihood is the probability of the data. "
                "It is AIC that should be low. What else goes into AIC?",
                "M1 has the highest likelihood": "Look at the log-likelihoods in the ranking. "
                "They are negative, so the highest is the nearest to zero.",
            },
        ),
        "narrowest_interval": Choice(
            "the data reject M3",
            {
                "M1 gives narrower intervals": "M1 spreads the same tags over more parameters. "
                "Does that make each more precise, or less?",
                "the widest interval is always best": "Width alone is no virtue or fault. "
                "What does an interval take for granted?",
            },
        ),
    }


@sheet.exercise("trout-models-check")
def _stopped_early() -> Answers:
    released = fc.load("robson_youngs_1971", "releases").set_index("tagged").released.loc[:1964]
    returns = _returns().loc[:1964]
    early = fc.RecoveryMatrix(released, returns.loc[:, :1964])
    fits = _fits(early)
    weights = fc.compare_models(*fits).weight
    every_season = fc.compare_models(*_fits(fc.RecoveryMatrix(released, returns)))
    with_m0 = fc.compare_models(*fits, fc.band_recovery(early, "M0"))
    return {
        "early_best": _best(
            fits, "The best has the lowest AIC. Does your matrix stop at the season of 1964?"
        ),
        "early_weight": Number(
            weights.iloc[0],
            {
                "if the seasons after 1964 are still in the matrix": every_season.weight.iloc[0],
                "if M0 takes a share of the weight; rank only the three": with_m0.weight.iloc[0],
                "for the runner-up; the best is in the first row": weights.iloc[1],
            },
        ),
    }


@sheet.exercise("trout-models-power")
def _larger_study() -> Answers:
    def studies(size: int, **fault: Any) -> fc.RecoveryMatrix:
        return fc.simulate.recoveries(
            released=[size] * 10, survival=0.5, recovery=0.1, repeats=4_000, seed=1, **fault
        )

    def rejected(tags: fc.RecoveryMatrix, test: Any = fc.tagging_effect_test) -> float:
        return float(np.mean(test(tags).p_value < 0.05))

    eager = studies(4_000, first_year_recovery=0.12)
    power, shed = rejected(eager), rejected(studies(4_000, tag_loss=0.2))
    passing = "if you count the P values above 0.05; a test finds a fault when P is below it"
    return {
        "larger_power": Number(
            power,
            {
                "with 1,000 fish in each release": rejected(
                    studies(1_000, first_year_recovery=0.12)
                ),
                "from the overall test; use `fc.tagging_effect_test`": rejected(
                    eager, fc.cohort_test
                ),
                passing: 1 - power,
            },
            within=0.035,
        ),
        "power_for_tag_loss": Number(
            shed,
            {
                "if `first_year_recovery` is still there beside `tag_loss`": rejected(
                    studies(4_000, first_year_recovery=0.12, tag_loss=0.2)
                ),
                passing: 1 - shed,
            },
            within=0.03,
        ),
    }


@sheet.exercise("trout-models-own")
def _extra_scatter() -> Answers:
    counts = [[87, 51, 18, 3, 15], [93, 48, 24, 9], [72, 39, 27], [111, 57]]
    tags = fc.RecoveryMatrix([900] * 4, counts)
    fits = _fits(tags)
    test = fits[0].goodness_of_fit()
    return {
        "scatter_c_hat": Number(
            test.c_hat,
            {
                _FROM_M3: fits[2].goodness_of_fit().c_hat,
                "from M2; take c-hat from the general model, M1": fits[1].goodness_of_fit().c_hat,
                "if you do not divide chi-square by its degrees of freedom": test.statistic,
                "from the square root of c-hat, which is for standard errors": np.sqrt(test.c_hat),
            },
        ),
        "best_by_aic": _best(fits, "Leave `c_hat` out, and read the first row of the ranking."),
        "best_by_qaic": _best(
            _fits(tags, float(test.c_hat)), "Give the same `c_hat` to all three, and rank again."
        ),
    }


@sheet.project("trout-project")
def _own_stream(data: dict[str, Any]) -> Answers:
    tags = data["tags"]
    m1, _, m3 = fits = _fits(tags)
    S, test = m1.estimates["survival"], m1.goodness_of_fit()
    low, high = m1.interval("survival", method="profile")
    second_year = "for the second year; Python counts from zero"
    r = tags.recovered.sum(axis=1) / tags.released
    return {
        "my_first_survival": Number(
            S[0],
            {
                second_year: S[1],
                "if you do not take the recovery rate from the return rate": r[0] / r[1],
            },
            rel=0.015,  # it is worked by hand, from rounded rates
        ),
        "my_profile_high": Number(
            high[0],
            {
                "for the lower limit": low[0],
                "from the Wald interval": m1.interval("survival", method="wald").high[0],
                'from the usual interval; give `method="profile"`': m1.interval("survival").high[0],
                second_year: high[1],
            },
            rel=0.0002,  # the usual interval ends very near the profile one
        ),
        "my_c_hat": Number(
            test.c_hat,
            {
                _FROM_M3: m3.goodness_of_fit().c_hat,
                "if you do not divide chi-square by its degrees of freedom": test.statistic,
                "from the first-year test; use `goodness_of_fit`": fc.tagging_effect_test(
                    tags
                ).c_hat,
            },
        ),
        "my_model": _best(fits, "Rank only M1, M2 and M3, with no `c_hat`. The lowest AIC wins."),
    }
