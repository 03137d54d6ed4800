"""Fishing or natural death?"""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Choice, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("trout/fishing")

_NO_YARDSTICK = "from the ordinary tags alone; divide by the proportion of reward tags returned"
_UPSIDE_DOWN = "if the ratio is upside down; the ordinary tags go on top"
_COUNTS = "if you divide the counts of tags, and not the proportions returned"


def _rates(tags: fc.RecoveryMatrix, reported: float, fishing: str = "~ 1", d: float = 0) -> Any:
    """The intercepts of F and M, as rates, and then the AICc."""
    fit = fc.instantaneous_rates(
        tags, reporting_rate=reported, fishing=fishing, tagging_mortality=d
    )
    return *np.exp(fit.coefficients.estimate.iloc[[0, -1]]), fit.aicc


@sheet.exercise("fishing-pencil")
def _one_year() -> Answers:
    S, f, reported = 0.420, 0.0687, 0.18
    Z, u = -np.log(S), f / reported
    F = u * Z / (1 - S)
    slips = {
        "if you use f in place of u; first divide it by the reporting rate": f * Z / (1 - S),
        "if you divide by S, and not by the proportion that dies": u * Z / S,
        "if you take u itself for the fishing mortality": u,
    }
    return {
        "pencil_total": Number(
            Z,
            {
                "with logarithms to base 10; use the natural logarithm, ln": -np.log10(S),
                "for the proportion that dies, which is not the instantaneous rate": 1 - S,
                "from the logarithm of 1 - S; take that of S": -np.log(1 - S),
            },
        ),
        "pencil_exploitation": Number(
            u,
            {
                "if you multiply by the reporting rate; divide by it": f * reported,
                "for the anglers' share of the deaths, which is the next step": u / (1 - S),
            },
        ),
        "pencil_fishing": Number(F, slips),
        "pencil_natural": Number(
            Z - F,
            {how: Z - wrong for how, wrong in slips.items()}
            | {"for the proportion that dies naturally; take F from Z": 1 - S - u},
            rel=0.015,  # it is a small difference of two rounded rates
        ),
    }


@sheet.exercise("fishing-think")
def _mishaps() -> Answers:
    ways = ["too high", "too low", "about right"]
    return {
        "fishing_with_wrong_rate": one_of(
            ways, "too low", "The catch is the returns divided by the rate. Try both rates."
        ),
        "total_with_wrong_rate": one_of(
            ways, "about right", "Z comes from how fast the returns dwindle. Has that changed?"
        ),
        "natural_with_shed_tags": one_of(
            ways, "too high", "A shed tag is a loss, but is never caught. Where must it be counted?"
        ),
        "fishing_with_small_reward": one_of(
            ways,
            "too low",
            "We divide by the reward tags' returns. What happens to the reporting rate, and "
            "then to the catch?",
        ),
    }


@sheet.exercise("fishing-check")
def _trend_in_natural_deaths() -> Answers:
    cells = fc.load("robson_youngs_1971", "returns")
    returns = cells.pivot(index="tagged", columns="season", values="returns").loc[:1964]
    released = fc.load("robson_youngs_1971", "releases").set_index("tagged").released
    trout = fc.RecoveryMatrix(released.loc[:1964], returns)
    drifting, yearly, sloping, steady = (
        fc.instantaneous_rates(trout, reporting_rate=0.18, fishing=fishing, natural=natural).aicc
        for fishing, natural in [
            ("~ time", "~ trend"),
            ("~ time", "~ 1"),
            ("~ trend", "~ 1"),
            ("~ 1", "~ 1"),
        ]
    )
    return {
        "trend_aicc": Number(
            drifting,
            {
                "if natural mortality is still constant; give `natural`": yearly,
                "if the trend is given to `fishing`, and not to `natural`": sloping,
            },
            rel=0,
            within=0.1,
        ),
        "trend_gain": Number(
            yearly - drifting,
            {"if you compare with `steady`, and not with `yearly`": steady - drifting},
            within=0.1,
        ),
        "report_trend": Choice(
            "no", {"yes": "Is the gain as much as 2? And can you believe the later values of M?"}
        ),
    }


@sheet.exercise("fishing-simulate")
def _hidden_deaths() -> Answers:
    F, M, reported = 0.4, 0.2, 0.5
    S = np.exp(-F - M)
    # Releases this large give what a study of the lesson's size gives on average.
    tags = fc.simulate.recoveries(
        released=[5_000_000] * 6,
        survival=S,
        recovery=reported * F / (F + M) * (1 - S),
        tagging_mortality=0.2,
        seed=1998,
    )
    ignored, allowed = _rates(tags, reported), _rates(tags, reported, d=0.2)
    steady, yearly = (
        fc.instantaneous_rates(tags, reporting_rate=reported, fishing=fishing)
        for fishing in ["~ 1", "~ time"]
    )
    freedom = steady.goodness_of_fit().df
    return {
        "natural_ignoring": Number(
            ignored[1],
            {
                "if the simulation has no such deaths, or the fit allows for them": allowed[1],
                "with a reporting rate of 1; this study's is 0.5": _rates(tags, 1)[1],
            },
            within=0.035,
        ),
        "natural_allowing": Number(
            allowed[1],
            {
                "if the fit is not given `tagging_mortality`": ignored[1],
                "for fishing mortality, and not natural mortality": allowed[0],
            },
            within=0.035,
        ),
        # M is much the same with yearly fishing, so only this shows which model was fitted.
        "fit_freedom": Number(
            freedom,
            {
                'if fishing changes by year; give `fishing="~ 1"`': yearly.goodness_of_fit().df,
                "if you count the cells, and do not take away the parameters": (
                    freedom + steady.n_parameters
                ),
            },
            rel=0,
        ),
        "same_p_values": Choice(
            "yes", {"no": "Fit the same returns twice, and compare the P values to two decimals."}
        ),
    }


@sheet.exercise("fishing-own")
def _reward_study() -> Answers:
    counts = [[90, 55, 31, 20], [86, 50, 33], [95, 52]]
    tags = fc.RecoveryMatrix([1_000] * 3, counts)
    first, ever, reward = counts[0][0] / 1_000, sum(counts[0]) / 1_000, 45 / 200
    F, M, _ = _rates(tags, first / reward)
    too_many = _rates(tags, ever / reward)
    all_seasons = "if the ordinary tags of all four seasons are set against one of reward tags"
    return {
        "reward_reporting": Number(
            first / reward,
            {
                _NO_YARDSTICK: first,
                _UPSIDE_DOWN: reward / first,
                _COUNTS: counts[0][0] / 45,
                all_seasons: ever / reward,
            },
        ),
        "reward_fishing": Number(F, {all_seasons: too_many[0], "for natural mortality": M}),
        "reward_natural": Number(
            M,
            {
                all_seasons: too_many[1],
                "for fishing mortality": F,
                'if fishing changes by year; give `fishing="~ 1"`': _rates(
                    tags, first / reward, "~ time"
                )[1],
            },
        ),
        "fishing_if_fewer": Number(
            _rates(tags, first / (35 / 200))[0],
            {
                "if the reporting rate is still the one from 45 reward tags": F,
                "with 55 reward tags": _rates(tags, first / (55 / 200))[0],
            },
        ),
    }


@sheet.project("fishing-project")
def _own_fishery(data: dict[str, Any]) -> Answers:
    tags, d = data["tags"], data["died_in_pen"] / data["penned"]
    ordinary = data["ordinary_returned"] / data["ordinary_released"]
    reward = data["reward_returned"] / data["reward_released"]
    reported = ordinary / reward
    fits = {formula: _rates(tags, reported, formula, d) for formula in ["~ 1", "~ first"]}
    best, other = sorted(fits, key=lambda formula: fits[formula][2])
    F, M, _ = fits[best]
    mixing = fc.instantaneous_rates(
        tags, reporting_rate=reported, fishing="~ first", tagging_mortality=d
    )
    new = mixing.estimates["fishing_mortality"][1]
    slips = {
        "from the formula with the higher AICc; compare the two": fits[other],
        "if the fit is not given `tagging_mortality`": _rates(tags, reported, best),
    }
    return {
        "my_reporting": Number(
            reported,
            {
                _NO_YARDSTICK: ordinary,
                _UPSIDE_DOWN: 1 / reported,
                _COUNTS: data["ordinary_returned"] / data["reward_returned"],
            },
            rel=0.01,
        ),
        # These allow for a reporting rate and a tagging mortality that were rounded.
        "my_fishing": Number(
            F,
            {how: rates[0] for how, rates in slips.items()}
            | {"for the new tags, with `first` 1; most of the lake's trout are not like them": new}
            | {"from the intercept itself, which is a logarithm; use `np.exp`": np.log(F)},
            rel=0.02,
        ),
        "my_natural": Number(M, {how: rates[1] for how, rates in slips.items()}, rel=0.02),
    }
