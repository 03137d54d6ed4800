"""The Petersen estimate."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cultus-lake/petersen")

_PLAIN = "from the plain ratio; use Chapman's form, as the library does"


@sheet.exercise("petersen-pencil")
def _perch() -> Answers:
    t, n, s = 120, 150, 24
    ratio, chapman = n * t / s, (t + 1) * (n + 1) / (s + 1) - 1
    variance = (1 - s / n) * (1 - s / t) / s
    library = fc.petersen(marked=t, examined=n, recaptured=s)
    return {
        "perch_petersen": Number(
            ratio,
            {
                "if the marked perch are left out of the second catch": (n - s) * t / s,
                "if the marked perch are added to a catch that already holds them": (n + s) * t / s,
                "from Chapman's form, and this answer is the plain ratio": chapman,
            },
        ),
        "perch_se": Number(
            ratio * np.sqrt(variance),
            {
                "if you leave out the square root": ratio * variance,
                "if you leave out the two brackets": ratio / np.sqrt(s),
                "if you leave out the second bracket": ratio * np.sqrt((1 - s / n) / s),
                "if you multiply by Chapman's estimate, and not by the plain ratio": chapman
                * np.sqrt(variance),
                "from the library's formula for Chapman's estimate; use the lesson's": library.se,
                "if you stop at the relative standard error": np.sqrt(variance),
            },
        ),
        "perch_chapman": Number(
            chapman,
            {
                "if you do not add one to each count": ratio,
                "if you do not add one to the recaptures": (t + 1) * (n + 1) / s - 1,
                "if you do not take one away at the end": chapman + 1,
            },
            rel=0.0005,
        ),
    }


@sheet.exercise("petersen-think")
def _mishaps() -> Answers:
    ways = ["too high", "too low", "still right"]
    return {
        "handling_deaths": one_of(
            ways, "too high", "Are there as many tags to be found as we think? We divide by them."
        ),
        "bright_discs": one_of(
            ways, "too low", "Is a tag now commoner in the sample than in the run, or rarer?"
        ),
        "hungry_bears": one_of(
            ways, "still right", "Do the bears change the proportion of carcasses with a tag?"
        ),
        "late_arrivals": one_of(
            ways, "too high", "None of the newcomers has a tag. What does that do to s/n?"
        ),
    }


@sheet.exercise("petersen-check")
def _large_females() -> Answers:
    weir = fc.load("howard_chapman_1948", "howard_table_1").query("category == 'large females'")
    dead = fc.load("howard_chapman_1948", "howard_table_3")
    dead = dead.query("year == 1938 and category == 'large females'")
    t, s, untagged = weir.tagged.sum(), dead.tagged.sum(), dead.untagged.sum()
    females = fc.petersen(marked=t, examined=s + untagged, recaptured=s)
    low, high = females.interval()
    short = fc.petersen(marked=t, examined=untagged, recaptured=s)
    return {
        "large_females": Number(
            females.estimate,
            {
                "if the tagged carcasses are left out of `examined`": short.estimate,
                _PLAIN: (s + untagged) * t / s,
            },
            rel=0.0002,  # the two forms are only a few fish apart
        ),
        "holds_the_count": one_of(
            ["yes", "no"],
            "yes" if low <= weir.total.sum() <= high else "no",
            "Compare the last column of the table with `low` and `high`.",
        ),
    }


@sheet.exercise("petersen-simulate")
def _bias_of_a_ratio() -> Answers:
    def recaptures(untagged: int) -> Any:
        return np.random.default_rng(1).hypergeometric(100, untagged, 100, size=5_000)

    def means(found: Any) -> tuple[Any, Any]:
        chapman = fc.petersen(marked=100, examined=100, recaptured=found).estimate
        return np.mean(100 * 100 / found[found > 0]), np.mean(chapman)

    (ratio, chapman), too_many = means(recaptures(900)), means(recaptures(1_000))
    slip = "if NumPy is given all the fish, where it wants the untagged ones"
    averaged_first = "if you average the recaptures first, and then divide"
    return {
        "mean_ratio": Number(
            ratio,
            {slip: too_many[0], averaged_first: 100 * 100 / recaptures(900).mean()},
            within=35,
        ),
        "mean_chapman": Number(chapman, {slip: too_many[1]}, within=25),
    }


@sheet.exercise("petersen-vary")
def _surer_study() -> Answers:
    def plan(**changes: float) -> fc.PetersenDesign:
        asked: dict[str, Any] = {"length": 10_000, "assurance": 0.9, "marking_cost": 2} | changes
        return fc.petersen_design(abundance=20_000, **asked)

    slips = {
        "if a tag costs the same as a carcass; give `marking_cost`": plan(marking_cost=1),
        "if `length` is the reach each way, and not the whole interval": plan(length=5_000),
        "if the plan succeeds only half the time; give `assurance`": fc.petersen_design(
            abundance=20_000, length=10_000, marking_cost=2
        ),
    }
    return {
        "to_tag": Number(plan().marked, {how: slip.marked for how, slip in slips.items()}),
        "to_examine": Number(plan().examined, {how: slip.examined for how, slip in slips.items()}),
    }


@sheet.exercise("petersen-own")
def _beans() -> Answers:
    t, n, s = 60, 80, 9
    beans = fc.petersen(marked=t, examined=n, recaptured=s)
    reach = 1.96 * np.sqrt((1 - s / n) * (1 - s / t) / s)
    exact, wald = beans.interval(), beans.interval(method="wald")
    by_default = "from the exact interval, which is the default; give `method`"
    return {
        "exact_high": Number(exact.high, {"from the Wald interval": wald.high}),
        "wald_high": Number(
            wald.high,
            {
                by_default: exact.high,
                "if you add only one standard error": beans.estimate + beans.se,
                "by hand from the plain ratio; ask the library for the interval": (n * t / s)
                * (1 + reach),
            },
        ),
    }


@sheet.project("petersen-project")
def _own_lake(data: dict[str, Any]) -> Answers:
    t, n, s = data["marked"], data["examined"], data["recaptured"]
    both, one = data["both_tags"], data["one_tag"]
    plain = fc.petersen(marked=t, examined=n, recaptured=s)
    loss = fc.tag_loss(both_tags=both, one_tag=one)
    return {
        "my_uncorrected": Number(
            plain.estimate,
            {
                "if the recaptures are added to `examined` again": plain.estimate
                * (n + s + 1)
                / (n + 1),
                _PLAIN: n * t / s,
            },
            rel=0.001,
        ),
        "my_retention": Number(
            loss.estimate,
            {
                "if you count fish, and not tags": both / (both + one),
                "if fish that only ever had one tag count as having lost one": 2
                * both
                / (both + s),
                "for the chance of losing a tag": 1 - loss.estimate,
            },
        ),
        "my_corrected": Number(
            loss.correct(plain, double_tagged=data["double_tagged"]).estimate,
            {
                "if no fish has a second tag; give `double_tagged`": plain.estimate * loss.estimate,
                "if you make no correction": plain.estimate,
            },
        ),
    }
