"""Estimates from first and last captures."""

from typing import Any

import numpy as np
import pandas as pd

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("first-and-last/molluscs")


def _molluscs() -> tuple[pd.Series, pd.DataFrame]:
    table = fc.load("brownie_pollock_1984", "table_4").set_index("first_period")
    return table.first_encountered, table.loc[:, "O(m)":"P(u)"]


def _four_counts(first: pd.Series, last: pd.DataFrame, row: int) -> tuple[Any, Any, Any, Any]:
    """u, r*, m* and a. The columns start one period after the rows."""
    cells = last.fillna(0).to_numpy(float)
    return first.iloc[row], cells[row].sum(), cells[:row, row - 1].sum(), cells[:row, row:].sum()


@sheet.exercise("molluscs-pencil")
def _upper_carboniferous() -> Answers:
    first, last = _molluscs()
    u, r, m, a = _four_counts(first, last, list(first.index).index("C(u)"))
    p, M = m * r / ((u - r) * a), a * u / r
    own_row = "if a includes this period's own row; it counts only the rows above"
    return {
        "encounter_probability": Number(
            p,
            {
                "if you divide by u, and not by u - r*": m * r / (u * a),
                own_row: m * r / ((u - r) * (a + r)),
                "if a includes this period's column": m * r / ((u - r) * (a + m)),
            },
        ),
        "old_families": Number(
            M,
            {
                own_row: (a + r) * u / r,
                "if u and r* change places": a * r / u,
                "at face value, with no old family missed": m + a,
            },
        ),
        "families_alive": Number(
            M + u / p,
            {
                "if you add the u new families without dividing them by p": M + u,
                "if you divide the old families by p too": (M + u) / p,
                "at face value": u + m + a,
            },
        ),
    }


@sheet.exercise("molluscs-think")
def _false_catastrophe() -> Answers:
    return {
        "before_the_gap": one_of(
            ["rises", "falls", "stays the same"],
            "rises",
            "Think of a family that dies out in the poor period. Where is it last found?",
        ),
        "broken_assumption": one_of(
            ["first", "second", "third"],
            "second",
            "Does a thick shell help a family to survive, to be found, or to be named correctly?",
        ),
        "corrected_count": one_of(
            ["too high", "too low", "still right"],
            "too low",
            "The families that we know are mostly the easy ones. What does that do to the "
            "estimate of p, by which we divide?",
        ),
    }


@sheet.exercise("molluscs-check")
def _typical_survival() -> Answers:
    phi = fc.first_and_last(fc.RecoveryMatrix(*_molluscs())).estimates["survival"]
    others = np.delete(phi, 5)
    return {
        "mean_of_nine": Number(
            phi.mean(),
            {
                "if the impossible survival is cut down to 1": np.minimum(phi, 1).mean(),
                "for the mean extinction": 1 - phi.mean(),
            },
        ),
        "mean_of_eight": Number(
            others.mean(),
            {
                "if you leave out [6]; Python counts from 0": np.delete(phi, 6).mean(),
                "if you still divide by nine": others.sum() / 9,
            },
        ),
    }


@sheet.exercise("molluscs-vary")
def _long_lived_fish() -> Answers:
    def loss(years: int) -> Number:
        right = fc.efficiency_loss(survival=0.9, capture=0.2, n_occasions=years).average()
        swapped = fc.efficiency_loss(survival=0.2, capture=0.9, n_occasions=years).average()
        return Number(
            right["survival"],
            {
                'for abundance; pick out `["survival"]`': right["abundance"],
                "if survival and capture change places": swapped["survival"],
            },
            within=0.5,  # to the nearest per cent
        )

    return {f"loss_in_{years}": loss(years) for years in (5, 10, 20)}


@sheet.exercise("molluscs-simulate")
def _does_the_formula_hold() -> Answers:
    def errors(added: list[int], capture: float) -> list[Any]:
        lake = fc.simulate.open_population(recruits=added, survival=0.65, capture=capture, seed=1)
        methods = fc.jolly_seber, fc.first_and_last
        return [method(lake.seen).standard_errors["survival"] for method in methods]

    full, short = errors([2000] + [1350] * 4, 0.5)
    old_full, old_short = errors([3000] + [1600] * 4, 0.3)
    stale = "from the lesson's `full` and `short`; work both out again for the new lake"
    table = fc.load("brownie_pollock_1984", "table_2")
    table = table.query("survival_percent == 65 and occasions == 5").set_index("capture_percent")
    return {
        "simulated_loss": Number(
            np.mean(100 * (1 - full / short)),
            {
                "if the two standard errors change places": np.mean(100 * (1 - short / full)),
                "if you do not take the ratio away from 1": np.mean(100 * full / short),
                stale: np.mean(100 * (1 - old_full / old_short)),
                "if you compare variances": np.mean(100 * (1 - (full / short) ** 2)),
            },
        ),
        "tabled_loss": Number(
            table.survival[50],
            {
                "from the column for abundance": table.abundance[50],
                "from the row for a capture probability of 0.3": table.survival[30],
            },
        ),
    }


@sheet.exercise("molluscs-own")
def _without_the_middle() -> Answers:
    def survivals(animals: list[int]) -> dict[str, float]:
        nights = fc.CaptureHistories(["111", "110", "101", "100", "011", "010", "001"], animals)
        return {
            "Jolly-Seber": fc.jolly_seber(nights).estimates["survival"][0],
            "first and last": fc.first_and_last(nights).estimates["survival"][0],
            "corrected": fc.jolly_seber(nights, bias_corrected=True).estimates["survival"][0],
        }

    given, moved = survivals([10, 14, 6, 30, 12, 24, 30]), survivals([16, 14, 0, 30, 12, 24, 30])
    methods = ["Jolly-Seber", "first and last"]
    (changed,) = [name for name in methods if not np.isclose(given[name], moved[name])]
    return {
        "survival_from_all": Number(
            given["Jolly-Seber"],
            {
                "from first and last captures": given["first and last"],
                "with the bias correction, which this exercise leaves off": given["corrected"],
                "after the animals have been moved": moved["Jolly-Seber"],
            },
        ),
        "survival_from_ends": Number(
            given["first and last"], {"from all the captures": given["Jolly-Seber"]}
        ),
        "which_changes": one_of(
            [*methods, "both", "neither"],
            changed,
            "Which method can tell 101 from 111? Run both again with the new counts.",
        ),
    }


@sheet.project("molluscs-project")
def _own_catalogue(data: dict[str, Any]) -> Answers:
    first, last = data["first"], data["last"]
    u, r, m, a = _four_counts(first, last, 2)
    fit = fc.first_and_last(fc.RecoveryMatrix(first, last, years=first.index))
    phi, p = fit.estimates["survival"], fit.estimates["capture"]
    errors = fit.standard_errors["survival"]
    face_value = (u - r + m) / (u + m + a)
    late = "for period 4; the survivals start with period 1, which is [0]"
    return {
        "my_face_value": Number(
            face_value,
            {
                "if you forget the families found in period 3 alone": m / (u + m + a),
                "if you forget the a old families that pass through": (u - r + m) / (u + m),
                "if you count only the old families, and leave out the u new ones": m / (m + a),
                "for the proportion that goes on": 1 - face_value,
            },
        ),
        "my_encounter": Number(
            p[2],
            {
                "for period 5; these estimates start with period 2, which is [0]": p[3],
                "for period 3; these estimates start with period 2, which is [0]": p[1],
            },
        ),
        "my_extinction": Number(
            1 - phi[2],
            {
                "for the survival; take it away from 1": phi[2],
                late: 1 - phi[3],
                "at face value": face_value,
            },
            within=0.0005,  # one minus a survival of three digits
        ),
        "my_extinction_se": Number(
            errors[2],
            {
                late: errors[3],
                "if you take the error away from 1; it is the same for both rates": 1 - errors[2],
            },
        ),
    }
