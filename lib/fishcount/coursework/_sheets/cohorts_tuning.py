"""Tuning a VPA to a survey."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cohorts/tuning")

# North Sea cod, as the lesson types them in from the ICES training course of 2019.
_CATCH = pd.DataFrame(
    {
        1: [5.035, 11.815, 6.871, 9.995, 4.666, 3.234, 10.118, 2.959],
        2: [12.391, 7.420, 8.743, 10.711, 15.319, 6.977, 5.054, 15.187],
        3: [4.970, 6.789, 3.919, 5.810, 6.869, 8.754, 4.504, 4.359],
        4: [1.489, 2.077, 2.989, 1.768, 2.113, 3.408, 3.987, 2.210],
        "5+": [1.156, 1.051, 1.323, 1.792, 1.645, 1.571, 2.360, 3.003],
    },
    index=range(2011, 2019),
)
_LONGER = pd.DataFrame(
    {
        1: [0.768, 1.585, 1.632, 2.714, 1.688, 0.956, 8.238, 0.473, 1.314],
        2: [2.818, 1.507, 1.431, 1.693, 3.530, 1.072, 0.889, 2.568, 0.504],
        3: [0.592, 1.849, 0.765, 0.741, 1.214, 1.890, 1.203, 0.512, 0.908],
        4: [0.336, 0.412, 0.558, 0.289, 0.452, 0.624, 1.054, 0.304, 0.096],
    },
    index=range(2011, 2020),
)
_INDEX = _LONGER.loc[:2018]
_M = np.array([1.2, 0.9, 0.3, 0.2, 0.2])

_MID_YEAR = "if the survey is at mid-year, which is the default; give `timing`"


def _tuned(index: Any, M: Any = _M, timing: float = 0, catch: Any = _CATCH) -> Any:
    return fc.tuned_vpa(catch, fc.Survey(index, timing=timing), natural_mortality=M)


@cache
def _cod() -> Any:
    return _tuned(_INDEX)


def _last(fit: Any) -> Any:
    return fit.by_year().abundance.iloc[-1]


def _rho(fit: Any, shorter_fits: int = 3) -> Any:
    return fit.retrospective(shorter_fits, progress=False).mohns_rho


@sheet.exercise("tuning-pencil")
def _index_to_stock() -> Answers:
    ratios = np.array([20, 80, 30]) / [2_000, 4_000, 6_000]
    index, caught, M = 25, 900, 0.2
    q = np.exp(np.log(ratios).mean())
    taken = caught * np.exp(M / 2) / (index / q)
    plain_mean = "from the ordinary mean of the ratios, and not the geometric mean"
    return {
        "mean_catchability": Number(
            q,
            {plain_mean: ratios.mean(), "if you divide the fish by the index": 1 / q},
            rel=0.01,
        ),
        "fish_this_year": Number(
            index / q,
            {
                plain_mean: index / ratios.mean(),
                "if you multiply the index by q; divide it": index * q,
            },
            rel=0.01,
        ),
        "fishing_this_year": Number(
            -np.log(1 - taken),
            {
                "if you stop at the fraction caught": taken,
                "if no fish dies before the day of fishing": -np.log(1 - caught * q / index),
                "from logarithms to base 10; use ln": -np.log10(1 - taken),
                plain_mean: -np.log(1 - taken * ratios.mean() / q),
            },
            within=0.008,
        ),
    }


@sheet.exercise("tuning-think")
def _still_an_index() -> Answers:
    ways = ["too high", "too low", "still right"]
    return {
        "leaky_net": one_of(
            ways, "still right", "Was the net any better in the years that gave us q?"
        ),
        "better_ship": one_of(
            ways, "too high", "We divide the new ship's index by a q that is mostly the old ship's."
        ),
        "warming_sea": one_of(
            ways, "too low", "Does a million fish now give more index than it once did, or less?"
        ),
        "sonar_boats": one_of(
            ways, "too high", "While any shoals remain, does the catch per day fall with the stock?"
        ),
    }


@sheet.exercise("tuning-lucky")
def _lucky_survey() -> Answers:
    lucky = _INDEX.copy()
    lucky.loc[2018] *= 1.5
    cod, luck = _cod(), _tuned(lucky)
    ratio, always = _last(luck) / _last(cod), _last(_tuned(1.5 * _INDEX)) / _last(cod)
    return {
        "lucky_ratio": Number(
            ratio,
            {
                _MID_YEAR: _last(_tuned(lucky, timing=0.5)) / _last(cod),
                "if you divide the old stock by the new": 1 / ratio,
                "if every year is multiplied, or none": always,
            },
        ),
        "most_changed_age": Number(
            (luck.abundance / cod.abundance).loc[2018].idxmax(),
            {
                "if you subtract the old numbers; divide by them": (
                    (luck.abundance - cod.abundance).loc[2018].idxmax()
                )
            },
            rel=0,
        ),
        "every_year_ratio": Number(
            always,
            {
                "if only 2018 is multiplied": ratio,
                "if the catches are multiplied; only the index changes": (
                    _last(_tuned(_INDEX, catch=1.5 * _CATCH)) / _last(cod)
                ),
                _MID_YEAR: _last(_tuned(1.5 * _INDEX, timing=0.5)) / _last(cod),
            },
        ),
    }


@sheet.exercise("tuning-m")
def _higher_mortality() -> Answers:
    higher, flat = _tuned(_INDEX, _M + 0.2), _tuned(_INDEX, 0.2)
    scatter, before = higher.index_sd.mean(), _cod().index_sd.mean()
    only = "if M is 0.2 at every age; add 0.2 to the cod's own values"
    return {
        "stock_if_higher": Number(
            _last(higher),
            {
                "with the old M": _last(_cod()),
                only: _last(flat),
                _MID_YEAR: _last(_tuned(_INDEX, _M + 0.2, timing=0.5)),
            },
        ),
        "scatter_if_higher": Number(
            scatter,
            {
                "for the variance; `index_sd` needs no squaring": scatter**2,
                only: flat.index_sd.mean(),
                "from `cod`, with the old M": before,
            },
            rel=0.002,  # the two fits are nearly alike
        ),
        "survey_finds_m": one_of(
            ["yes", "no"],
            "no" if np.isclose(scatter, before, rtol=0.05) else "yes",
            "Is one of the two standard deviations clearly smaller, or are they nearly the same?",
        ),
    }


@sheet.exercise("tuning-simulate")
def _always_too_low() -> Answers:
    made = fc.simulate.stock(effort=[2.0] * 20, selectivity=[1, 2, 3, 3, 3, 3], seed=1)
    fair = fc.simulate.survey(made, catchability=0.001, index_sd=0.2, seed=1)
    lately = made.catch.copy()
    lately.loc[15:] *= 0.6
    sound, always, late, less = (
        fc.tuned_vpa(catch, fair, natural_mortality=0.2)
        for catch in (made.catch, 0.6 * made.catch, lately, 0.4 * made.catch)
    )

    def ratio(fit: Any, column: str) -> Any:
        return fit.by_year().loc[20, column] / sound.by_year().loc[20, column]

    from_15 = "if the catch is hidden only from year 15, as in the lesson"
    rise = round(_rho(always, 5)["abundance"] - _rho(sound, 5)["abundance"], 2)
    return {
        "hidden_stock_ratio": Number(
            ratio(always, "abundance"),
            {
                "if 40% is reported, and not 60%": ratio(less, "abundance"),
                "if you divide the old stock by the new": 1 / ratio(always, "abundance"),
                from_15: ratio(late, "abundance"),
            },
        ),
        "hidden_fishing_ratio": Number(
            ratio(always, "fishing_mortality"),
            {
                "for the stock; use the column `fishing_mortality`": ratio(always, "abundance"),
                from_15: ratio(late, "fishing_mortality"),
            },
        ),
        "hidden_rho": one_of(
            ["higher", "lower", "the same"],
            "higher" if rise > 0 else "lower" if rise < 0 else "the same",
            "Rho compares shorter fits with the full one. What does the fault do to each of them?",
        ),
    }


@sheet.exercise("tuning-own")
def _one_year_later() -> Answers:
    cod, later = _cod(), _tuned(_LONGER)
    low, high = later.interval("abundance")
    rho = _rho(later)
    without = "from `cod`, which lacks the survey of 2019; use `later`"
    return {
        "later_stock": Number(
            _last(later),
            {without: _last(cod), "for the recruits alone": later.by_year().recruits[2018]},
        ),
        "later_lower": Number(
            low[-1],
            {
                without: cod.interval("abundance").low[-1],
                "for the upper limit": high[-1],
                "for the first year; `[-1]` picks the last": low[0],
            },
        ),
        "later_rho": Number(
            rho["abundance"],
            {without: _rho(cod)["abundance"], "for the recruits alone": rho["recruits"]},
        ),
    }


@sheet.project("tuning-project")
def _own_survey(data: dict[str, Any]) -> Answers:
    def tuned(times: float, timing: float = 0.9, M: float = data["natural_mortality"]) -> Any:
        index = data["index"].copy()
        index.loc[data["new_ship_year"] :] *= times
        return _tuned(index, M, timing, data["catch"])

    factor = data["new_ship_factor"]
    plain, converted = tuned(1), tuned(1 / factor)
    low, high = converted.interval("abundance")
    unconverted = "if the new ship's index is not converted"
    winter = "with the cod's `timing` of 0; your survey is late in the year"
    slips = {
        unconverted: plain,
        winter: tuned(1 / factor, timing=0),
        "if the new ship's index is multiplied by the factor; divide it": tuned(factor),
        _MID_YEAR: tuned(1 / factor, timing=0.5),
        "if M is 0.2, which is the default; give your own": tuned(1 / factor, M=0.2),
    }
    limits = {how: slip.interval("abundance").low[-1] for how, slip in slips.items()}
    rho = _rho(converted)
    return {
        "my_unconverted": Number(
            _last(plain),
            {
                _MID_YEAR: _last(tuned(1, timing=0.5)),
                winter: _last(tuned(1, timing=0)),
                "after converting the index, and this answer is before": _last(converted),
            },
            rel=0.001,
        ),
        "my_stock": Number(_last(converted), {how: _last(slip) for how, slip in slips.items()}),
        "my_lower": Number(low[-1], limits | {"for the upper limit": high[-1]}),
        "my_rho": Number(
            rho["abundance"],
            {"for the fishing mortality; pick the abundance": rho["fishing_mortality"]},
            within=0.005,
        ),
    }
