"""Cohort analysis."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cohorts/stock")

_WHITING = [599, 860, 1071, 269, 69, 25, 8]


def _analysis(catch: Any, last_F: Any, M: Any = 0.2) -> Any:
    return fc.cohort_analysis(catch, natural_mortality=M, terminal_fishing_mortality=last_F)


def _numbers(catch: Any, last_F: Any, M: Any = 0.2) -> Any:
    return _analysis(catch, last_F, M).by_year().abundance


@sheet.exercise("stock-pencil")
def _three_catches() -> Answers:
    catches, M, F = [500, 300, 100], 0.2, 0.5
    n1, n2, n3 = _numbers(catches, F)
    whole, half, taken = np.exp(M), np.exp(M / 2), 1 - np.exp(-F)

    def stepped_back(on_survivors: float, on_catch: float) -> Any:
        return (n3 * on_survivors + catches[1] * on_catch) * on_survivors + catches[0] * on_catch

    return {
        "oldest_fish": Number(
            n3,
            {
                "if you leave out the half year of natural deaths": catches[2] / taken,
                "if you divide by F, and not by the proportion caught": catches[2] * half / F,
                "if you divide by the proportion spared": catches[2] * half / (1 - taken),
            },
            rel=0.01,
        ),
        "youngest_fish": Number(
            n1,
            {
                "if the catches are added back with no natural deaths": stepped_back(whole, 1),
                "if the catches are scaled up for a whole year": stepped_back(whole, whole),
                "if the survivors are scaled up for only half a year": stepped_back(half, half),
                "for age 2; take one more step back": n2,
            },
            rel=0.01,
        ),
        "youngest_fishing": Number(
            np.log(n1 / n2) - M,
            {
                "for the total mortality; take M away": np.log(n1 / n2),
                "from logarithms to base 10; use ln": np.log10(n1 / n2) - M,
                "for age 2; use the numbers at ages 1 and 2": np.log(n2 / n3) - M,
            },
            within=0.008,
        ),
    }


@sheet.exercise("stock-think")
def _mishaps() -> Answers:
    ways = ["too high", "too low", "still right"]
    return {
        "dead_discards": one_of(
            ways, "too low", "Each step adds the recorded catch back. Who adds these fish?"
        ),
        "weak_cohort": one_of(
            ways, "too high", "The method believes every catch. What has become of this cohort's?"
        ),
        "emigrants": one_of(
            ways, "too low", "To the method, leaving is like dying unseen. Does our M cover it?"
        ),
    }


@sheet.exercise("stock-check")
def _in_1976() -> Answers:
    def born(guess: float) -> Number:
        early = _numbers(_WHITING[:3], guess)
        return Number(
            early[0],
            {
                "from all seven catches": _numbers(_WHITING, guess)[0],
                "from only two catches; ages 0 to 2 make three": _numbers(_WHITING[:2], guess)[0],
                "from four catches; ages 0 to 2 make three": _numbers(_WHITING[:4], guess)[0],
                "for age 1; the youngest age is 0": early[1],
            },
        )

    return {"born_if_light": born(0.1), "born_if_middling": born(0.5), "born_if_heavy": born(2.0)}


@sheet.exercise("stock-vary")
def _eaten_young() -> Answers:
    by_age = [0.8, 0.4, 0.2, 0.2, 0.2, 0.2, 0.2]
    eaten, before = _numbers(_WHITING, 0.5, by_age), _numbers(_WHITING, 0.5)
    is_same = np.isclose(eaten, before)
    return {
        "born_if_eaten": Number(
            eaten[0],
            {
                "if M is still 0.2 at every age": before[0],
                "if the list of M runs from old to young": _numbers(_WHITING, 0.5, by_age[::-1])[0],
                "if M stays at 0.4 after age 1": _numbers(_WHITING, 0.5, [0.8] + [0.4] * 6)[0],
            },
        ),
        "first_unchanged_age": Number(
            eaten.index[is_same].min(),
            {
                "for the oldest age that does change": eaten.index[~is_same].max(),
                "if you count the rows from 1; the ages begin at 0": is_same.argmax() + 1,
            },
            rel=0,
        ),
    }


@sheet.exercise("stock-simulate")
def _light_and_heavy() -> Answers:
    light, heavy = 0.05, 0.8

    def born(F: float) -> Number:
        survival = np.exp(-(F + 0.2))
        catches = 10_000 * survival ** np.arange(7) * np.exp(-0.2 / 2) * (1 - np.exp(-F))
        slips = {
            "if the terminal F is the true one, and not twice it": (catches, F),
            "if the catch is taken before any natural deaths": (catches * np.exp(0.1), 2 * F),
            "if you find the survivors first, and then fish them": (catches * survival, 2 * F),
        }
        if light != F:
            slips["if the terminal F is left as it was for the light fishing"] = catches, 2 * light
        # Under heavy fishing the wrong guess costs only a few fish.
        return Number(
            _numbers(catches, 2 * F)[0],
            {how: _numbers(*slip)[0] for how, slip in slips.items()},
            rel=0.001,
        )

    return {"lightly_fished": born(light), "heavily_fished": born(heavy)}


@sheet.exercise("stock-own")
def _strongest_cohort() -> Answers:
    catch = fc.load("vasilyev_tsvpa", "catches").set_index("year")
    catch.columns = list(range(3, 13))
    first = _analysis(catch, 0.3)
    usual_F = first.fishing_mortality.loc[1970:1977].mean()
    usual, doubled = (_analysis(catch, times * usual_F).by_year() for times in (1, 2))
    year = usual.recruits.idxmax()
    return {
        "strongest_year": Number(
            year,
            {
                "for the year of their birth; they are recruits at age 3": year - catch.columns[0],
                "if you count the rows; `idxmax()` gives the year": usual.recruits.argmax(),
            },
            rel=0,
        ),
        "most_recruits": Number(
            usual.recruits.max(),
            {
                "for the fish of all ages; use the column `recruits`": usual.abundance.max(),
                "with the terminal F doubled": doubled.recruits.max(),
            },
        ),
        "same_year_wins": one_of(
            ["yes", "no"],
            "yes" if doubled.recruits.idxmax() == year else "no",
            "Run the analysis with `2 * usual_F`, and call `idxmax()` on its recruits.",
        ),
    }


@sheet.project("stock-project")
def _own_fishery(data: dict[str, Any]) -> Answers:
    catch, M = data["landings"] + data["discards"], data["natural_mortality"]

    def totals(table: Any, M: float, times: float = 1) -> Any:
        usual_F = _analysis(table, 0.3, M).fishing_mortality.loc[4:10].mean()
        return _numbers(table, times * usual_F, M)

    usual, halved, doubled = (totals(catch, M, times) for times in (1, 0.5, 2))
    slips = {
        "from the landings alone; the discards died too": totals(data["landings"], M),
        "with the lesson's M of 0.2, and not your own": totals(catch, 0.2),
    }
    unrefined = "from the first guess of 0.3; run it again with the usual F of each age"
    return {
        "my_past": Number(usual[5], {how: slip[5] for how, slip in slips.items()}),
        "my_present": Number(
            usual[15],
            {how: slip[15] for how, slip in slips.items()}
            | {unrefined: _numbers(catch, 0.3, M)[15]},
        ),
        "my_fewest": Number(
            doubled[15],
            {
                "with half the usual F; lighter fishing means more fish": halved[15],
                "if you halve the stock; double the F, and run it again": usual[15] / 2,
            },
        ),
        "my_most": Number(
            halved[15],
            {
                "with twice the usual F; heavier fishing means fewer fish": doubled[15],
                "if you double the stock; halve the F, and run it again": usual[15] * 2,
            },
        ),
    }
