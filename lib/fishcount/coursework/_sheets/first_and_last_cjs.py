"""The Cormack-Jolly-Seber model."""

from functools import cache
from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("first-and-last/cjs")

_KINDS = ("constant", "time")
_ONE_CAPTURE = 'with one capture probability for all the years; give `capture="time"`'
_NO_C_HAT = "if the fit is not given `c_hat`"


@cache
def _trout() -> fc.CaptureHistories:
    trout = fc.load("harding_2010", "histories")
    return fc.CaptureHistories(trout.history, trout.fish, occasions=range(1998, 2007))


def _four_models(seen: fc.CaptureHistories, c_hat: float = 1) -> dict[tuple[str, str], Any]:
    """By the kind of survival, and then of capture."""
    return {
        (s, p): fc.cjs(seen, survival=s, capture=p, c_hat=c_hat) for s in _KINDS for p in _KINDS
    }


def _tests(seen: fc.CaptureHistories) -> Any:
    """Untyped, because only the rows that are chi-squares have a `c_hat`."""
    return fc.capture_tests(seen)


def _chi(occasions_left: int, phi: Any, p: float) -> Any:
    never = 1
    for _ in range(occasions_left):
        never = (1 - phi) + phi * (1 - p) * never
    return never


@sheet.exercise("cjs-pencil")
def _four_occasions() -> Answers:
    phi, p = 0.8, 0.5
    chi, known = _chi(1, phi, p), phi * (1 - p) * phi * p
    died = "if the fish must have died; it may have lived and been missed"
    missed = "if the fish must have lived and been missed; it may have died"
    return {
        "never_again": Number(
            chi,
            {died: 1 - phi, missed: phi * (1 - p), "with two occasions left": _chi(2, phi, p)},
        ),
        "history_chance": Number(
            known * chi,
            {
                "if you leave out the last 0, which gives a factor χ": known,
                "if the first 1 gives a factor p; the release is taken as given": p * known * chi,
                died: known * (1 - phi),
                missed: known * phi * (1 - p),
            },
        ),
    }


@sheet.exercise("cjs-think")
def _which_test() -> Answers:
    tests = ["3.SR positive", "3.SR negative", "2.CT positive", "2.CT negative", "none"]
    return {
        "baited_traps": one_of(
            tests,
            "2.CT negative",
            "The difference is between fish caught and fish missed this time. Which test compares "
            "those? For the sign, read again what the lesson says of trap dependence.",
        ),
        "marking_wounds": one_of(
            tests,
            "3.SR positive",
            "Are new fish now seen again more often than old ones, or less? What would "
            "transients do?",
        ),
        "steady_leavers": one_of(
            tests, "none", "Does a fish's past tell you anything about whether it will leave?"
        ),
    }


@sheet.exercise("cjs-check")
def _last_year() -> Answers:
    capture = fc.cjs(_trout(), survival="constant", capture="time").estimates["capture"]
    constant = fc.cjs(_trout(), survival="constant", capture="constant")
    counts = _trout().summary().to_frame()
    return {
        "capture_2006": Number(
            capture[-1],
            {
                _ONE_CAPTURE: constant.estimates["capture"][0],
                "for 2005; the last year is [-1]": capture[-2],
                "for the product of survival and capture": counts.r[2005] / counts.R[2005],
            },
        )
    }


@sheet.exercise("cjs-simulate")
def _obedient_pond() -> Answers:
    added = [400] + [120] * 5
    pond = fc.simulate.open_population(recruits=added, survival=0.7, capture=0.4, seed=3).seen
    tests, fits = _tests(pond), _four_models(pond)
    ranking = fc.compare_models(*fits.values())
    two = fc.compare_models(fits["constant", "constant"], fits["time", "time"])
    return {
        "total_p_value": Number(
            tests["total"].p_value,
            {
                "from test 3.SR alone; take the row for the total": tests["3.SR"].p_value,
                "for the chi-square, and not its P value": tests["total"].statistic,
                "for c-hat, and not the P value": tests["total"].c_hat,
            },
        ),
        "best_weight": Number(
            ranking.weight.max(),
            {
                "if you rank only the simplest model and the general one": two.weight.max(),
                "for the second model; the best is in the first row": ranking.weight.iloc[1],
            },
        ),
        "true_model_wins": one_of(
            ["yes", "no"],
            "yes" if ranking.index[0] == fits["constant", "constant"].model else "no",
            "How many survivals and capture probabilities was the simulation given?",
        ),
    }


@sheet.exercise("cjs-count")
def _how_many_trout() -> Answers:
    c_hat = _tests(_trout())["total"].c_hat

    def abundance(**options: Any) -> Any:
        """The estimates, their lower limits and their upper limits."""
        fit = fc.popan(_trout(), **options)
        return np.array([fit.estimates["abundance"], *fit.interval("abundance")])

    wary, trusting = abundance(capture="time", c_hat=c_hat), abundance(capture="time")
    constant = abundance(c_hat=c_hat)
    late = "for 2004; these abundances start with 1998, which is [0]"
    return {
        "trout_in_2003": Number(wary[0, 5], {_ONE_CAPTURE: constant[0, 5], late: wary[0, 6]}),
        "fewest_in_2003": Number(
            wary[1, 5], {_NO_C_HAT: trusting[1, 5], _ONE_CAPTURE: constant[1, 5], late: wary[1, 6]}
        ),
    }


@sheet.exercise("cjs-own")
def _four_nights() -> Answers:
    histories = ["1110", "1101", "1100", "1010", "1000", "0111", "0110", "0100", "0011", "0010"]
    nights = fc.CaptureHistories(histories, [3, 2, 9, 4, 22, 2, 7, 18, 6, 19])
    fits = _four_models(nights)

    def rate(name: str) -> Number:
        first = {kinds: fit.estimates[name][0] for kinds, fit in fits.items()}
        default = 'as the first of several if both rates vary, the default; ask for "constant"'
        return Number(
            first["constant", "constant"],
            {
                default: first["time", "time"],
                'as the first of several if `capture="constant"` is left out': first[
                    "constant", "time"
                ],
            },
        )

    return {"nightly_survival": rate("survival"), "nightly_capture": rate("capture")}


@sheet.exercise("cjs-extend")
def _new_and_old() -> Answers:
    trout, p = fc.load("harding_2010", "histories"), 0.66
    grid = np.arange(0.1, 0.6, 0.002)
    new, old = np.meshgrid(grid, grid, sparse=True)

    def peak(later: Any) -> tuple[float, float]:
        """`later` is the survival, after their first year, of the fish never seen again."""
        hill = np.zeros((grid.size, grid.size))
        for history, fish in zip(trout.history, trout.fish, strict=True):
            first, last, end = history.index("1"), history.rindex("1"), len(history) - 1
            if first < last:  # the captures and misses give a factor that no survival changes
                hill += fish * np.log(new * old ** (last - first - 1) * _chi(end - last, old, p))
            elif first < end:
                hill += fish * np.log(1 - new + new * (1 - p) * _chi(end - first - 1, later, p))
        row, column = np.unravel_index(hill.argmax(), hill.shape)
        return grid[column], grid[row]

    (of_new, of_old), never_old = peak(old), peak(new)
    swapped = "for the {} fish; are the two survivals the right way round?"
    return {
        "new_survival": Number(of_new, {swapped.format("old"): of_old}, within=0.006),
        "old_survival": Number(
            of_old,
            {
                swapped.format("new"): of_new,
                "if a fish that is never seen again keeps `phi_new` in later years": never_old[1],
            },
            within=0.006,  # so that a grid in steps of 0.01 will do
        ),
    }


@sheet.project("cjs-project")
def _own_schools(data: dict[str, Any]) -> Answers:
    seen = data["seen"]
    tests = _tests(seen)
    c_hat = tests["total"].c_hat
    fits = _four_models(seen, max(c_hat, 1))
    best = fc.compare_models(*fits.values()).index[0]
    steady, constant = fits["constant", "time"], fits["constant", "constant"]
    general = fits["time", "time"].estimates["survival"]
    trusting = fc.cjs(seen, survival="constant", capture="time")
    trouts = _tests(_trout())["total"].c_hat
    borrowed = fc.cjs(seen, survival="constant", capture="time", c_hat=trouts)

    def low(fit: Any) -> float:
        return float(fit.interval("survival").low[0])

    return {
        "my_c_hat": Number(
            c_hat,
            {
                "for the chi-square; divide it by its degrees of freedom": tests["total"].statistic,
                "from test 3.SR alone; take the row for the total": tests["3.SR"].c_hat,
                "for the square root of c-hat, which multiplies the standard errors": c_hat**0.5,
            },
        ),
        "my_best_survival": one_of(
            list(_KINDS),
            next(survival for (survival, _), fit in fits.items() if fit.model == best),
            "Give your `c_hat` to all four fits, and read the first row of the ranking.",
        ),
        "my_survival": Number(
            steady.estimates["survival"][0],
            {
                _ONE_CAPTURE: constant.estimates["survival"][0],
                "for the first year of the general model, which is the default": general[0],
            },
            rel=0.002,
        ),
        "my_survival_low": Number(
            low(steady),
            {
                _NO_C_HAT: low(trusting),
                _ONE_CAPTURE: low(constant),
                "with the lesson's `c_hat`, which is the trout's; give your own": low(borrowed),
            },
            rel=0.002,
        ),
    }
