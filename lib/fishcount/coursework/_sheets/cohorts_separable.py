"""Separable VPA."""

from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cohorts/separable")


@cache
def _ds6(model: str, M: float = 0.2, effort: float = 2.28) -> Any:
    catch = fc.load("vasilyev_tsvpa", "catches").set_index("year")
    catch.columns = list(range(3, 13))
    return fc.separable_vpa(catch, model, natural_mortality=M, terminal_effort=effort)


@sheet.exercise("separable-pencil")
def _right_fractions() -> Answers:
    M, last_catch, recorded = 0.2, 1659, 2172
    older, younger = 0.4 * 1.0, 0.2 * 1.5

    def worked(older: float, younger: float) -> tuple[Any, Any]:
        fish = last_catch * np.exp(M / 2) / older * np.exp(M) / (1 - younger)
        return fish, younger * fish * np.exp(-M / 2)

    fish, expected = worked(older, younger)
    slips = {
        "if the fractions are still the first guess, 1/3": worked(1 / 3, 1 / 3),
        "if the selectivity of age 1 is not multiplied by year 3's effort": worked(older, 0.2),
    }
    return {
        "fish_before": Number(
            fish,
            {how: slip[0] for how, slip in slips.items()}
            | {
                "if the step back divides by the fraction caught, and not the fraction spared": (
                    fish * (1 - younger) / younger
                ),
                "if the step back leaves out natural deaths": fish * np.exp(-M),
            },
            rel=0.01,
        ),
        "expected_catch": Number(
            expected,
            {how: slip[1] for how, slip in slips.items()}
            | {"if no fish dies before the day of fishing": younger * fish},
            rel=0.01,
        ),
        "new_residual": Number(
            np.log(recorded / expected),
            {how: np.log(recorded / slip[1]) for how, slip in slips.items()}
            | {"if you divide the catches, and take no logarithm": recorded / expected},
            within=0.01,
        ),
    }


@sheet.exercise("separable-think")
def _still_separable() -> Answers:
    models = ["ISVPA", "TSVPA", "neither"]
    return {
        "dear_fuel": one_of(
            models, "ISVPA", "Does it change one year for all the ages alike? Which factor is that?"
        ),
        "larger_meshes": one_of(
            models,
            "neither",
            "Only the young ages change, and only in the later years. Can one factor for an age, "
            "a year or a cohort do that?",
        ),
        "slow_cohort": one_of(
            models,
            "TSVPA",
            "Picture the cells that change. Are they a row, a column or a diagonal?",
        ),
    }


@sheet.exercise("separable-vary")
def _two_guesses() -> Answers:
    before = _ds6("tsvpa").by_year().abundance

    def change(year: int, M: float, effort: float) -> Number:
        ratio, simpler, both = (
            _ds6(*fit).by_year().abundance[year] / before[year]
            for fit in [("tsvpa", M, effort), ("isvpa", M, effort), ("tsvpa", 0.3, 1.14)]
        )
        return Number(
            ratio,
            {
                "if you divide the old stock by the new": 1 / ratio,
                "if you change both guesses at once": both,
                'if the new fit is ISVPA; give "tsvpa"': simpler,
            },
        )

    return {
        "half_effort_1960": change(1960, 0.2, 1.14),
        "half_effort_1982": change(1982, 0.2, 1.14),
        "higher_m_1960": change(1960, 0.3, 2.28),
        "higher_m_1982": change(1982, 0.3, 2.28),
    }


@sheet.exercise("separable-simulate")
def _two_ways_back() -> Answers:
    like = _ds6("tsvpa")
    made = fc.simulate.stock(effort=like.effort, selectivity=like.selectivity, catch_sd=0.2, seed=1)

    def errors(way: str) -> Any:
        fit = fc.separable_vpa(
            made.catch, "isvpa", natural_mortality=0.2, terminal_effort=2.28, step_back=way
        )
        return (fit.abundance / made.abundance - 1).to_numpy()

    def typical(found: Any, others: dict[str, float]) -> Number:
        slips = {
            "if you keep the signs, so that the errors cancel; use `abs`": np.median(found),
            "from the mean, and not the median": np.mean(abs(found)),
            "if you do not subtract 1": np.median(found + 1),
        }
        return Number(np.median(abs(found)), slips | others, within=0.0005)

    on_fractions = typical(errors("fractions"), {})
    unchanged = {'on the fractions; give `step_back="catches"`': on_fractions.right}
    return {
        "error_on_fractions": on_fractions,
        "error_on_catches": typical(errors("catches"), unchanged),
    }


@sheet.exercise("separable-own")
def _biomass() -> Answers:
    numbers = _ds6("isvpa").abundance.loc[1982]
    weights = 0.2 * np.arange(3, 13)
    kilograms, too_light = numbers * weights, numbers * 0.2 * np.arange(1, 11)
    from_one = "if the ages run from 1 to 10, and not from 3 to 12"
    among_the_rest = "if the recruits are left out of the total"
    return {
        "biomass_tonnes": Number(
            kilograms.sum() / 1000,
            {
                "in kilograms; a tonne is a thousand of them": kilograms.sum(),
                from_one: too_light.sum() / 1000,
                "if every fish is given the average of the ten weights": (
                    numbers.sum() * weights.mean() / 1000
                ),
            },
        ),
        "recruits_by_number": Number(
            numbers[3] / numbers.sum(),
            {
                among_the_rest: numbers[3] / numbers.loc[4:].sum(),
                "by weight, and this answer is by number": kilograms[3] / kilograms.sum(),
            },
        ),
        "recruits_by_weight": Number(
            kilograms[3] / kilograms.sum(),
            {
                among_the_rest: kilograms[3] / kilograms.loc[4:].sum(),
                from_one: too_light[3] / too_light.sum(),
                "by number, and this answer is by weight": numbers[3] / numbers.sum(),
            },
        ),
    }


@sheet.project("separable-project")
def _own_stock(data: dict[str, Any]) -> Answers:
    def totals(effort: float, model: str = "isvpa", M: float = data["natural_mortality"]) -> Any:
        fit = fc.separable_vpa(data["catch"], model, natural_mortality=M, terminal_effort=effort)
        return fit.by_year().abundance

    def slips(effort: float) -> dict[str, Any]:
        found = {}
        if data["natural_mortality"] != 0.2:
            found["with the lesson's M of 0.2, and not your own"] = totals(effort, M=0.2)
        with suppress(fc.NoSolutionError):  # then a student gets no number from it either
            found['from TSVPA, which is the default; give "isvpa"'] = totals(effort, "tsvpa")
        return found

    def stock(year: int, right: Any, wrong: dict[str, Any]) -> Number:
        return Number(right[year], {how: slip[year] for how, slip in wrong.items()}, rel=0.002)

    low, high = data["effort_range"]
    light, heavy = totals(low), totals(high)
    not_light = slips(low) | {"with the highest effort, and this answer is for the lowest": heavy}
    not_heavy = slips(high) | {"with the lowest effort, and this answer is for the highest": light}
    return {
        "my_past_light": stock(5, light, not_light),
        "my_past_heavy": stock(5, heavy, not_heavy),
        "my_present_light": stock(20, light, not_light),
        "my_present_heavy": stock(20, heavy, not_heavy),
    }
