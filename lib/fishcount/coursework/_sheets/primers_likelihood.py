"""The primer on likelihood."""

from typing import Any

import numpy as np
from scipy import stats
from scipy.special import xlogy

import fishcount as fc
from fishcount.coursework._answers import Answers, Choice, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("primers/likelihood")

_ONE_STEP = 0.0012  # the lesson tries proportions 0.001 apart, so its limits may fall that short
_WHOLE_DROP = "if the log-likelihood may drop by 3.84, and not by half of that"
_BASE_TEN = "from logarithms to base 10; use the natural ones, `np.log`"


def _log_likelihood(p: Any, y: Any, n: Any) -> Any:
    return xlogy(y, p) + xlogy(n - y, 1 - p)


def _limits(y: int, n: int, drop: float = 1.92) -> tuple[float, float]:
    p = np.arange(1, 10_000) / 10_000
    kept = p[_log_likelihood(y / n, y, n) - _log_likelihood(p, y, n) <= drop]
    return kept[0], kept[-1]


def _wald(y: int, n: int) -> tuple[float, float]:
    reach = 1.96 * np.sqrt(y / n * (1 - y / n) / n)
    return y / n - reach, y / n + reach


def _fitted(y: Any, n: Any, groups: list[int]) -> Any:
    """Each sample's proportion, when the samples of a group share one."""
    return (np.bincount(groups, y) / np.bincount(groups, n))[groups]


def _aic(y: Any, n: Any, groups: list[int]) -> float:
    return -2 * _log_likelihood(_fitted(y, n, groups), y, n).sum() + 2 * len(set(groups))


def _aic_answer(y: Any, n: Any, groups: list[int], others: dict[str, float]) -> Number:
    aic, k = _aic(y, n, groups), len(set(groups))
    with_orders = stats.binom.logpmf(y, n, _fitted(y, n, groups)).sum()
    mistakes = {
        "if you leave out the charge for the parameters, 2K": aic - 2 * k,
        "if you charge 1 for each parameter, and not 2": aic - k,
        "if you keep the number of orders; use the lesson's `log_likelihood`": 2
        * (k - with_orders),
    }
    # Only differences in AIC count, so its size must not widen the tolerance.
    return Number(aic, mistakes | others, rel=0, within=0.2)


def _carcasses() -> Any:
    dead = fc.load("howard_chapman_1948", "howard_table_3").query("year == 1938")
    return dead.assign(examined=dead.tagged + dead.untagged)


@sheet.exercise("likelihood-pencil")
def _two_guesses() -> Answers:
    first, second = stats.binom.pmf(1, 5, [0.2, 0.5])
    return {
        "first_likelihood": Number(
            first,
            {
                "if you leave out the five orders": first / 5,
                "if four fish lose their tags, and one keeps it": stats.binom.pmf(4, 5, 0.2),
                "if you leave out the four fish that kept their tags": 5 * 0.2,
            },
        ),
        "times_as_large": Number(
            first / second,
            {
                "if you divide the second by the first": second / first,
                "if only the first likelihood has its five orders": first / (second / 5),
                "if you subtract, and do not divide": first - second,
            },
        ),
    }


@sheet.exercise("likelihood-think")
def _three_sentences() -> Answers:
    return {
        "probability_of": one_of(
            ["the parameter", "the data", "the model"],
            "the data",
            "Look back at the three bar charts. What is taken as given in each, and what "
            "does a bar stand for?",
        ),
        "models_must_share": Choice(
            "their data",
            {
                "their number of parameters": "The term 2K is there to allow for that. What "
                "else would make a log-likelihood larger or smaller?",
                "their formula": "AIC can rank quite different stories. What would happen to "
                "a log-likelihood if you examined twice as many fish?",
            },
        ),
        "higher_likelihood_shows": one_of(
            ["that they differ", "that they are alike", "nothing yet"],
            "nothing yet",
            "Suppose that the areas were truly alike. Which model would have the higher "
            "likelihood then?",
        ),
    }


@sheet.exercise("likelihood-check")
def _small_males() -> Answers:
    traps = _carcasses().query("area == 'Traps'").set_index("category")[["tagged", "examined"]]
    (y, n), (her_y, her_n) = traps.loc["small males"], traps.loc["small females"]
    narrower = np.ptp(_limits(her_y, her_n)) / np.ptp(_limits(y, n))
    added_again = "if the tagged fish are added to a count that already holds them"
    return {
        "males_estimate": Number(
            y / n,
            {"if you divide by the untagged fish alone": y / (n - y), added_again: y / (n + y)},
        ),
        "males_low": Number(
            _limits(y, n)[0],
            {
                "from the Wald interval; use the rule of 1.92": _wald(y, n)[0],
                _WHOLE_DROP: _limits(y, n, 3.84)[0],
                "for the upper limit": _limits(y, n)[1],
            },
            within=_ONE_STEP,
        ),
        "times_narrower": Number(
            narrower,
            {
                "if you compare the sizes of the samples, and not the widths": n / her_n,
                "if you divide the males' width by the females'": 1 / narrower,
            },
            within=0.2,
        ),
    }


@sheet.exercise("likelihood-third")
def _third_model() -> Answers:
    areas = _carcasses().groupby("area")[["tagged", "examined"]].sum()
    y, n = areas.loc[["Traps", "Lake", "Spring Creek"]].to_numpy().T
    one, two, three = (_aic(y, n, groups) for groups in ([0, 0, 0], [0, 1, 1], [0, 1, 2]))
    ranks = ["first", "second", "third"]
    averaged = np.array([y[0] / n[0], *[np.mean(y[1:] / n[1:])] * 2])
    others = {
        "if you average the two proportions; add up the counts instead": 2
        * (2 - _log_likelihood(averaged, y, n).sum()),
        "if you charge for three parameters; two of the areas share one": two + 2,
        "if the Lake and Spring Creek each keep their own proportion": three - 2,
    }
    return {
        "aic_two": _aic_answer(y, n, [0, 1, 1], others),
        "its_rank": one_of(
            ranks,
            ranks[sorted([one, two, three]).index(two)],
            "Set it beside the two scores in the lesson. Is a high score good, or a low one?",
        ),
    }


@sheet.exercise("likelihood-own")
def _drawing_pin() -> Answers:
    return {
        "never_high": Number(
            _limits(0, 30)[1],
            {
                "from the Wald interval; use the rule of 1.92": _wald(0, 30)[1],
                _WHOLE_DROP: _limits(0, 30, 3.84)[1],
                _BASE_TEN: _limits(0, 30, 1.92 * np.log(10))[1],
            },
            within=_ONE_STEP,
        ),
        "wald_allows_it": one_of(
            ["yes", "no"],
            "yes" if _wald(0, 30)[1] > 0 else "no",
            "Put an estimate of zero into the formula for the standard error.",
        ),
    }


@sheet.project("likelihood-project")
def _hooks(data: dict[str, Any]) -> Answers:
    died, survived = np.array(data["died"]), np.array(data["survived"])
    held = died + survived
    y, n = died[2], held[2]
    models = {"one": [0, 0, 0], "two": [0, 1, 1], "three": [0, 1, 2]}
    best = min(models, key=lambda name: _aic(died, held, models[name]))
    survivors_only = "if `n` is the survivors alone; it must count the dead fish too"
    return {
        "my_barbless": Number(
            y / n, {survivors_only: y / (n - y), "for the chance of surviving": 1 - y / n}
        ),
        "my_upper_limit": Number(
            _limits(y, n)[1],
            {
                "from the Wald interval; use the rule of 1.92": _wald(y, n)[1],
                survivors_only: _limits(y, n - y)[1],
                _WHOLE_DROP: _limits(y, n, 3.84)[1],
            },
            within=_ONE_STEP,
        ),
        "my_best_model": one_of(
            list(models),
            best,
            "Charge each model for its parameters, and then look for the lowest score.",
        ),
        "my_best_aic": _aic_answer(
            died,
            held,
            models[best],
            {survivors_only: min(_aic(died, survived, groups) for groups in models.values())},
        ),
    }
