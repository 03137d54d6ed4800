"""Survival from tag returns."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("trout/survival")

_PENCIL = 0.015  # a difference of two rates, each rounded to three digits, can be this far off
_COUNTS_FROM_ZERO = "Python counts from zero"


def _totals(year: int) -> tuple[float, float, float, float]:
    """The lesson's N, R, C and T."""
    cells = fc.load("robson_youngs_1971", "returns")
    released = fc.load("robson_youngs_1971", "releases").set_index("tagged").released
    row, column = cells.tagged == year, cells.season == year
    block = (cells.tagged <= year) & (cells.season >= year)
    R, C, T = (float(cells.returns[inside].sum()) for inside in (row, column, block))
    return float(released[year]), R, C, T


@sheet.exercise("trout-check")
def _first_year() -> Answers:
    (N, R, C, T), (next_N, next_R, next_C, next_T) = _totals(1960), _totals(1961)
    r, next_r = R / N, next_R / next_N
    f = r * C / T
    return {
        "first_block": Number(
            T,
            {
                "from the column alone; the block also holds all the later seasons": C,
                "for the block of 1961, which the lesson shaded": next_T,
                "if the block takes in the tags put on in 1961": T + next_R,
            },
            rel=0,
        ),
        "first_recovery": Number(
            f,
            {
                "if you stop at the return rate, which counts the tags of every season": r,
                "from C/T alone; multiply it by the return rate": C / T,
                "if you take C and T from the lesson's example, which is 1961": r * next_C / next_T,
            },
            rel=_PENCIL,
        ),
        "first_survival": Number(
            (r - f) / next_r,
            {
                "if you do not take the recovery rate from the return rate": r / next_r,
                "if you divide by the return rate of 1960; the yardstick is 1961": (r - f) / r,
                "if you divide counts of tags, as if the releases were of one size": (R - C)
                / next_R,
            },
            rel=_PENCIL,
        ),
    }


@sheet.exercise("trout-think")
def _mishaps() -> Answers:
    ways = ["too high", "too low", "still right"]
    return {
        "survival_with_souvenirs": one_of(
            ways, "still right", "Survival is a ratio of two return rates. What happens to each?"
        ),
        "survival_with_reward": one_of(
            ways,
            "still right",
            "Two releases are compared in the same seasons. Does the reward favour either?",
        ),
        "recovery_with_reward": one_of(
            ["halves", "stays the same", "doubles"],
            "doubles",
            "The recovery rate is a product of two rates. Does the reward change one of them?",
        ),
        "survival_with_leavers": one_of(
            ways, "too low", "Could the returns tell a fish that has left from one that has died?"
        ),
    }


@sheet.exercise("trout-good-year")
def _good_year() -> Answers:
    (N, R, C, T), (next_N, next_R, _, _) = _totals(1962), _totals(1963)
    _, _, old_C, old_T = _totals(1961)
    r, next_r = R / N, next_R / next_N
    S = r * (T - C) / T / next_r
    own, later, yardstick = 1 / R - 1 / N, 1 / (T - C) - 1 / T, 1 / next_R - 1 / next_N
    V = own + later + yardstick
    return {
        "good_survival": Number(
            S,
            {
                "if C and T are still those of 1961": r * (old_T - old_C) / old_T / next_r,
                "if you still divide by the return rate of 1962; the yardstick is 1963": (T - C)
                / T,
                "if you do not take the recovery rate from the return rate": r / next_r,
            },
            rel=_PENCIL,
        ),
        "good_se": Number(
            S * np.sqrt(V),
            {
                "if you stop at the relative error; multiply it by survival": np.sqrt(V),
                "if you leave out the square root": S * V,
                "if you leave out the term for the release of 1963": S * np.sqrt(own + later),
            },
            rel=_PENCIL,
        ),
    }


@sheet.exercise("trout-vary")
def _one_bad_release() -> Answers:
    def averages(killed: Any) -> Any:
        tags = fc.simulate.recoveries(
            released=[2_000] * 5,
            survival=0.5,
            recovery=0.1,
            n_years=10,
            tagging_mortality=killed,
            repeats=1_000,
            seed=1,
        )
        return fc.band_recovery(tags).estimates["survival"].mean(axis=0)

    third, every = averages([0, 0, 0.2, 0, 0]), averages(0.2)
    alike = "if every release suffers alike; give a list, with one proportion for each"
    return {
        "second_year_average": Number(
            third[1],
            {alike: every[1], f"for the third year; {_COUNTS_FROM_ZERO}": third[2]},
            within=0.01,
        ),
        "third_year_average": Number(
            third[2],
            {
                f"for the fourth year ({_COUNTS_FROM_ZERO}), or if all releases suffer": third[3],
                "for the second year": third[1],
            },
            within=0.01,
        ),
    }


@sheet.exercise("trout-own")
def _list_of_fish() -> Answers:
    fit = fc.band_recovery(fc.RecoveryMatrix([300, 300], [[30, 16, 8], [34, 17]]))
    S, se = fit.estimates["survival"][0], fit.standard_errors["survival"][0]
    low, high = fit.interval("survival")
    return {
        "listed_survival": Number(
            S,
            {
                "for the recovery rate; look at the row for survival": fit.estimates["recovery"][0],
                "if you divide the first release's second season by its first": 16 / 30,
            },
        ),
        "listed_high": Number(
            high[0],
            {
                "for the lower limit": low[0],
                "if you add 1.96 standard errors; the library's interval leans upward": S
                + 1.96 * se,
            },
        ),
    }


@sheet.project("trout-survival-project")
def _logbook(data: dict[str, Any]) -> Answers:
    years, months, loss = data["caught_year"], data["caught_month"], data["tag_loss"]
    seasons = [y - 1 if m and m < 10 else y for y, m in zip(years, months, strict=True)]
    fit, by_calendar = (
        fc.band_recovery(fc.RecoveryMatrix.from_fish(data["tagged_in"], when, last_year=last))
        for when, last in [(seasons, 2023), (years, 2024)]
    )
    S, f = fit.estimates["survival"], fit.estimates["recovery"]
    se, calendar_S = fit.standard_errors["survival"], by_calendar.estimates["survival"]
    calendar = "if you count in calendar years; a fish caught in May belongs to last year's season"
    next_year = f"for 2021; {_COUNTS_FROM_ZERO}"
    return {
        "my_recovery": Number(
            f[1], {calendar: by_calendar.estimates["recovery"][1], next_year: f[2]}, rel=_PENCIL
        ),
        "my_tag_survival": Number(S[1], {calendar: calendar_S[1], next_year: S[2]}, rel=_PENCIL),
        "my_se": Number(
            se[1],
            {
                calendar: by_calendar.standard_errors["survival"][1],
                "if you stop at the relative error; multiply it by survival": se[1] / S[1],
                "if you correct it for lost tags; this answer is uncorrected": se[1] / (1 - loss),
            },
            rel=_PENCIL,
        ),
        "my_fish_survival": Number(
            S[1] / (1 - loss),
            {
                "if you make no correction for lost tags": S[1],
                "if you multiply by the proportion of tags kept; divide by it": S[1] * (1 - loss),
                "if you multiply by one plus the loss; divide by the proportion kept": S[1]
                * (1 + loss),
                calendar: calendar_S[1] / (1 - loss),
            },
            rel=_PENCIL,
        ),
    }
