"""Removal and depletion."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cultus-lake/removal")

_ZIPPIN = "from Zippin's estimator; leave `estimator` out, to get Carle and Strub's"
_WALD = "from the Wald interval, which reaches 1.96 standard errors each way"


@sheet.exercise("removal-pencil")
def _brook() -> Answers:
    first, second = 60, 20
    p = 1 - second / first
    N = first / p
    left, library = N - first - second, fc.removal([first, second])
    by_library = "from the library, which uses Carle and Strub's estimate; work this one by hand"
    escape = "if you use the ratio of the catches, which is the chance of escaping a pass"
    return {
        "brook_capture": Number(p, {escape: 1 - p, by_library: library.capture}),
        "brook_trout": Number(
            N,
            {
                escape: first / (1 - p),
                "if you divide both catches by p, and not the first alone": (first + second) / p,
                by_library: library.abundance,
            },
        ),
        "third_catch": Number(
            p * left,
            {
                "for the trout that are left; a pass takes only some of them": left,
                "if the catch falls to two thirds, and not by two thirds": p * second,
                escape: (1 - p) * left,
            },
            within=0.4,  # so that the nearest whole fish will do
        ),
    }


@sheet.exercise("removal-think")
def _mishaps() -> Answers:
    ways = ["too high", "too low"]
    return {
        "muddy_water": one_of(
            ways, "too low", "The catch now falls more steeply. What does a steep fall suggest?"
        ),
        "leaky_net": one_of(
            ways, "too low", "Can the method tell fish that left from fish that were never there?"
        ),
        "tipped_bucket": one_of(
            ways, "too high", "Does the first pass now seem to have made more difference, or less?"
        ),
        "learning_crew": one_of(
            ways, "too high", "We divide by the difference between the catches. Has it grown?"
        ),
    }


@sheet.exercise("removal-check")
def _published_example() -> Answers:
    catch = [38, 26, 12]
    fit, zippin = fc.removal(catch), fc.removal(catch, estimator="zippin")
    (low, high), wald = fit.interval(), fit.interval(method="wald").high - fit.abundance
    limit = "for the limit itself; find how far it lies from the estimate"
    return {
        "example_abundance": Number(
            fit.abundance,
            {
                _ZIPPIN: zippin.abundance,
                "from the formula for two passes, which ignores the third": catch[0] ** 2
                / (catch[0] - catch[1]),
            },
        ),
        "reach_below": Number(fit.abundance - low, {_WALD: wald, limit: low}, within=0.5),
        "reach_above": Number(high - fit.abundance, {_WALD: wald, limit: high}, within=0.5),
        "model_fits": one_of(
            ["yes", "no"],
            "yes" if fit.goodness_of_fit().p_value > 0.05 else "no",
            "It is a small P value, below 0.05, that speaks against a model.",
        ),
    }


@sheet.exercise("removal-vary")
def _without_the_first_day() -> Answers:
    bass, traps = np.array([131, 69, 99, 78, 56, 76, 49, 42, 63, 47]), 7
    later = fc.depletion(catch=bass[1:], effort=traps)
    whole = fc.depletion(catch=bass, effort=traps)
    ricker = fc.depletion(catch=bass[1:], effort=traps, ricker=True)

    def with_first_day(right: Any, from_all_days: Any, corrected: Any) -> Number:
        slips = {
            "if the first day's catch is not added back": right,
            "from all ten days; slice both `bass` and `traps`": from_all_days,
            "with Ricker's correction, which is not wanted here": corrected + bass[0],
        }
        return Number(right + bass[0], slips)

    return {
        "later_bass": with_first_day(later.abundance, whole.abundance, ricker.abundance),
        "later_high": with_first_day(
            later.interval().high, whole.interval().high, ricker.interval().high
        ),
    }


@sheet.exercise("removal-simulate")
def _third_pass() -> Answers:
    rng = np.random.default_rng(1)
    first = rng.binomial(300, 0.5, size=2_000)
    second = rng.binomial(300 - first, 0.5)
    drawn = rng.bit_generator.state

    def third_from(left: Any) -> Any:
        rng.bit_generator.state = drawn
        return rng.binomial(left, 0.5)

    def spread(*passes: Any) -> Any:
        return np.nanstd(fc.removal(np.column_stack(passes)).abundance)

    third = third_from(300 - first - second)
    two, three = spread(first, second), spread(first, second, third)
    totals = "for the total catches, and not for the estimates of abundance"
    return {
        "sd_two": Number(
            two, {"from three passes": three, totals: float(np.std(first + second))}, within=4.5
        ),
        "sd_three": Number(
            three,
            {
                totals: float(np.std(first + second + third)),
                "if the second catch is still in the stream for the third pass": spread(
                    first, second, third_from(300 - first)
                ),
                "if the first catch is still in the stream for the third pass": spread(
                    first, second, third_from(300 - second)
                ),
            },
            within=1.3,
        ),
    }


@sheet.exercise("removal-own")
def _beans() -> Answers:
    catch = [41, 27, 15, 11]
    beans, three = fc.removal(catch), fc.removal(catch[:3])
    short = "if the fourth pass is left out"
    return {
        "bowl_estimate": Number(
            beans.abundance,
            {
                _ZIPPIN: fc.removal(catch, estimator="zippin").abundance,
                short: three.abundance,
                "if you count only the beans that were found": sum(catch),
            },
        ),
        "bowl_high": Number(
            beans.interval().high,
            {_WALD: beans.interval(method="wald").high, short: three.interval().high},
        ),
    }


@sheet.project("removal-project")
def _own_stream(data: dict[str, Any]) -> Answers:
    minutes = np.array(data["minutes"])
    is_full = minutes > 0.8 * minutes[0]
    small, large = np.array(data["small"]), np.array(data["large"])
    fit, with_short = fc.removal(small[is_full]), fc.removal(small)
    short = "if you keep the pass that was cut short; every pass must be fished equally hard"
    return {
        "my_small": Number(
            fit.abundance,
            {
                short: with_short.abundance,
                "if you count only the trout that were caught": small.sum(),
            },
        ),
        "my_small_high": Number(
            fit.interval().high,
            {short: with_short.interval().high, _WALD: fit.interval(method="wald").high},
        ),
        "my_total": Number(
            fit.abundance + fc.removal(large[is_full]).abundance,
            {
                short: with_short.abundance + fc.removal(large).abundance,
                "if the sizes are pooled; estimate each, and then add": fc.removal(
                    (small + large)[is_full]
                ).abundance,
            },
        ),
    }
