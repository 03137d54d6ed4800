"""The primer on rates of mortality."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("primers/mortality")

_BASE_TEN = "from logarithms to base 10; use the natural ones, ln or `np.log`"
_F_AS_PROPORTION = "if F is taken for the proportion caught; use Baranov's equation"
_NETS_ALONE = "if no fish dies of anything but fishing; use Baranov's equation"


def _catch(N: float, F: float, M: float) -> float:
    return F / (F + M) * (1 - np.exp(-F - M)) * N


@sheet.exercise("rates-pencil")
def _there_and_back() -> Answers:
    start, end, years = 800, 200, 2
    Z = np.log(start / end) / years
    S, lost_a_year = np.exp(-Z), (1 - end / start) / years
    return {
        "steady_z": Number(
            Z,
            {
                "for both years together; Z is the drop in one year": Z * years,
                _BASE_TEN: np.log10(start / end) / years,
                "if you halve the proportion that died; take logarithms first": lost_a_year,
            },
        ),
        "yearly_survival": Number(
            S,
            {
                "for both years together": end / start,
                "if as many fish die in the second year as in the first": 1 - lost_a_year,
                "if you halve the survival over two years; survivals multiply": end / start / years,
            },
        ),
        "after_six_months": Number(
            start * np.exp(-Z / 2),
            {
                "if the first year's deaths are spread evenly through it": start * (1 + S) / 2,
                "if the two years' deaths are spread evenly": start * (1 - lost_a_year / 2),
                "if the time is in months; Z is a rate per year": start * np.exp(-Z * 6),
            },
        ),
    }


@sheet.exercise("rates-think")
def _three_claims() -> Answers:
    return {
        "fleet_catches": one_of(
            ["more than all", "all", "fewer than all"],
            "fewer than all",
            "The proportion caught is u. Put F = 2 into its formula, with any M that you like.",
        ),
        "fewer_deaths_show": one_of(
            ["that M fell", "nothing about M", "that M rose"],
            "nothing about M",
            'In "Fishing harder", what happened to the natural deaths, and what happened to M?',
        ),
        "monthly_survival_is": one_of(
            ["the twelfth root", "a twelfth", "the twelfth power"],
            "the twelfth root",
            "A fish must survive twelve months in a row. Is a month safer than a year, or less so?",
        ),
    }


@sheet.exercise("rates-check")
def _tuna_of_1965() -> Answers:
    row = fc.load("mather_1972", "table_iv_3").query("releases == 'July' and year == 1965").iloc[0]
    N, F, X = row.released, row.fishing_mortality, row.other_mortality
    first, S = _catch(N, F, X), np.exp(-F - X)
    return {
        "first_catch": Number(
            first,
            {
                _F_AS_PROPORTION: F * N,
                "if you leave out the other losses, X": _catch(N, F, 0),
                "for the losses from all causes; fishing takes F/Z of them": N * (1 - S),
            },
        ),
        "second_catch": Number(
            _catch(N * S, F, X),
            {
                "if the second year starts with all the tagged fish again": first,
                "if only the catch is taken away, and not the other losses": _catch(
                    N - first, F, X
                ),
                "if only the other losses are taken away": _catch(N * np.exp(-X), F, X),
            },
            rel=0.01,
        ),
    }


@sheet.exercise("rates-limit")
def _limit_on_the_catch() -> Answers:
    N, M, S = 20_000, 0.3, 0.5
    F = -np.log(S) - M
    slips = {
        "if all of Z is given to fishing; take M away first": -np.log(S),
        "if Z is taken for the proportion that dies; Z is -ln S": 1 - S - M,
        "if M is taken for a proportion; it is an instantaneous rate": -np.log(S / (1 - M)),
    }
    return {
        "largest_f": Number(F, slips),
        "largest_catch": Number(
            _catch(N, F, M),
            {how: _catch(N, slip, M) for how, slip in slips.items()}
            | {_F_AS_PROPORTION: F * N, _NETS_ALONE: _catch(N, F, 0)},
            rel=0.01,
        ),
    }


@sheet.exercise("rates-own")
def _dice() -> Answers:
    start, caught, died = 60, 21, 9
    S, u = 1 - (caught + died) / start, caught / start
    Z = -np.log(S)
    F = u * Z / (1 - S)
    return {
        "dice_f": Number(
            F,
            {
                "for u, the proportion caught, and not the instantaneous rate": u,
                "if the natural deaths are counted as survivors": -np.log(1 - u),
                _BASE_TEN: F / np.log(10),
            },
        ),
        "dice_m": Number(
            Z - F,
            {
                "for the proportion that died naturally, and not the rate": died / start,
                "if the caught fish are counted as survivors": -np.log(1 - died / start),
                "if you take u from Z, and not F": Z - u,
            },
        ),
    }


@sheet.project("rates-project")
def _own_fishery(data: dict[str, Any]) -> Answers:
    start, survivors, years = data["start"], data["survivors"], data["months"] / 12
    S, u = survivors / start, data["caught"] / start
    Z = -np.log(S) / years
    F = u * Z / (1 - S)
    M = Z - F
    whole_study = "for the whole study, which did not last a year; divide by its length in years"
    return {
        "my_z": Number(
            Z,
            {
                whole_study: Z * years,
                "for the rate per month; give it per year": Z / 12,
                _BASE_TEN: Z / np.log(10),
            },
        ),
        "my_f": Number(
            F,
            {
                whole_study: F * years,
                "if the proportion caught is taken for F": u / years,
                "if the natural deaths are counted as survivors": -np.log(1 - u) / years,
            },
        ),
        "my_m": Number(
            M,
            {
                whole_study: M * years,
                "if the proportion that died naturally is taken for M": (1 - S - u) / years,
            },
            within=0.006,  # a Z above 1 keeps only two decimals among three digits
        ),
        "my_next_catch": Number(
            _catch(survivors, F / 2, M),
            {
                "if the year starts with the first count; only the survivors are left": _catch(
                    start, F / 2, M
                ),
                "if you halve the catch, and not F": _catch(survivors, F, M) / 2,
                "if F is not halved": _catch(survivors, F, M),
                _F_AS_PROPORTION: survivors * F / 2,
            },
            rel=0.01,
        ),
    }
