"""Mortality from one release, and catch curves."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("bluefin/mortality")

_SURVIVAL = "for the survival, and this answer is the mortality"
_LOG_10 = "with logarithms to base 10; use the natural logarithm, `np.log`"


def _july(year: int) -> Any:
    return fc.load("mather_1972", "returns").query(f"releases == 'July' and year == {year}")


@sheet.exercise("mortality-pencil")
def _july_1967() -> Answers:
    returns = _july(1967).returns.to_numpy()
    n, T = returns.sum(), np.arange(returns.size) @ returns
    heincke, S = (n - returns[0]) / n, T / (n + T - 1)
    variance = S * (1 - S) / (n + T - 2)
    return {
        "survival_heincke": Number(
            heincke,
            {
                "for the first year's share of the returns, which is 1 - S": returns[0] / n,
                "if you divide the later returns by the first year's, and not by all of them": (
                    n - returns[0]
                )
                / returns[0],
            },
        ),
        "survival_1967": Number(
            S,
            {
                "if you count the years from 1; the first is year 0": (T + n) / (2 * n + T - 1),
                "if you do not take one away from n + T": T / (n + T),
                "if T counts each later tag once, and not once for each year that it was out": (
                    n - returns[0]
                )
                / (2 * n - returns[0] - 1),
            },
            rel=0.003,
        ),
        "survival_error": Number(
            np.sqrt(variance),
            {
                "if you leave out the square root": variance,
                "if you divide by n, and not by n + T - 2": np.sqrt(S * (1 - S) / n),
            },
        ),
        "mortality_1967": Number(
            -np.log(S),
            {
                _LOG_10: -np.log10(S),
                "for the proportion lost in a year, 1 - S, and not the instantaneous rate": 1 - S,
                "with the correction for bias, and this answer is the plain Z": fc.chapman_robson(
                    returns
                ).mortality,
            },
        ),
    }


@sheet.exercise("mortality-think")
def _mishaps() -> Answers:
    ways = ["too high", "too low", "still right"]
    return {
        "early_deaths": one_of(
            ways, "still right", "Do those deaths change the ratio of one year's tags to the next?"
        ),
        "fading_interest": one_of(
            ways, "too high", "Do the returns now fall faster than the fish do, or more slowly?"
        ),
        "stopped_early": one_of(
            ways, "too high", "The method takes the unseen years for zeros. What happens to T?"
        ),
        "falling_recruitment": one_of(
            ways, "too low", "Which began as the bigger year class, the old fish or the young?"
        ),
    }


@sheet.exercise("mortality-check")
def _july_1964() -> Answers:
    seen = _july(1964)
    returns, days = seen.returns.to_numpy(), seen.boat_days.to_numpy()
    plain = fc.chapman_robson([*returns, 0], bias_corrected=False)

    def fall(rates: Any) -> Any:
        return np.log(rates[0] / rates[1])

    return {
        "mortality_1964": Number(
            plain.mortality,
            {
                "with the correction for bias; give `bias_corrected=False`": fc.chapman_robson(
                    [*returns, 0]
                ).mortality,
                _SURVIVAL: plain.survival,
            },
        ),
        "mortality_per_effort": Number(
            fall(returns / days),
            {
                "if you do not divide the returns by the boat-days": fall(returns),
                "if you divide by 2; these summers are only a year apart": fall(returns / days) / 2,
                _LOG_10: fall(returns / days) / np.log(10),
            },
            rel=0.01,
        ),
    }


@sheet.exercise("mortality-simulate")
def _unreported_tags() -> Answers:
    def medians(reporting_rate: float) -> Any:
        fits = fc.chapman_robson(
            fc.simulate.returns(
                released=1_000,
                fishing_mortality=0.4,
                other_mortality=1.0,
                n_years=8,
                reporting_rate=reporting_rate,
                repeats=2_000,
                seed=1,
            )
        )
        return np.median([fits.survival, fits.survival_se, fits.mortality, fits.mortality_se], 1)

    (_, full_se, _, full_z_se), (S, half_se, Z, half_z_se) = medians(1), medians(0.5)
    of_z = "for the standard error of Z; use `survival_se`"
    return {
        "survival_half_reported": Number(
            S, {"for the mortality, and this answer is the survival": Z}, within=0.005
        ),
        "error_all_reported": Number(
            full_se, {of_z: full_z_se, "with half of the tags reported": half_se}, within=0.0005
        ),
        "error_half_reported": Number(
            half_se,
            {of_z: half_z_se, "if every tag is reported; give `reporting_rate`": full_se},
            within=0.0005,
        ),
    }


@sheet.exercise("mortality-own")
def _rock_bass() -> Answers:
    bass = [118, 73, 36, 14, 1, 1]
    answers: Answers = {}
    for ending, counts in [("all_bass", bass), ("younger_bass", bass[:4])]:
        line, tosses = fc.catch_curve(counts), fc.chapman_robson([*counts, 0])
        answers[f"curve_{ending}"] = Number(
            line.mortality,
            {_SURVIVAL: line.survival, "by Chapman and Robson's method": tosses.mortality},
        )
        answers[f"robson_{ending}"] = Number(
            tosses.mortality,
            {_SURVIVAL: tosses.survival, "from the catch curve": line.mortality},
            rel=0.008,  # with the correction for bias, or without
        )
    return answers


@sheet.project("mortality-project")
def _shrinking_fleet(data: dict[str, Any]) -> Answers:
    returns, days = data["returns"], data["boat_days"]
    every, later = fc.chapman_robson(returns), fc.chapman_robson(returns[1:])

    def line(first: int, effort: Any, stop: int = 5) -> Any:
        return fc.catch_curve(returns, fishing_effort=effort, ages=range(first, stop))

    kept = "if you keep year 0, when the tags were out for only part of the season"
    return {
        "my_chi_square": Number(
            every.first_age_test().statistic,
            {"if you drop year 0 before you test it": later.first_age_test().statistic},
        ),
        "my_robson_z": Number(
            later.mortality,
            {
                kept: every.mortality,
                _SURVIVAL: later.survival,
                "if you end with year 4; this method needs all the later years": fc.chapman_robson(
                    [*returns[1:5], 0]
                ).mortality,
            },
        ),
        "my_curve_z": Number(
            line(1, days).mortality,
            {
                kept: line(0, days).mortality,
                "if you do not allow for effort; give `fishing_effort`": line(1, None).mortality,
                "if you end with year 3; `range` stops before its second number": line(
                    1, days, stop=4
                ).mortality,
            },
        ),
    }
