"""Growth from ages and from tags."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Choice, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("bluefin/growth")

_IN_DAYS = "if the times are left in days, which gives K per day; divide them by 365"


def _all_fish() -> dict[str, Any]:
    row = fc.load("mather_1972", "table_ii_1", totals=True).set_index("group").loc["all"]
    return {"growth_rate": row.growth_rate, "asymptotic_length": row.asymptotic_length}


def _fabens(first: Any, second: Any, years: Any, **options: Any) -> Any:
    return fc.fabens(
        length_at_release=first, length_at_recapture=second, years_at_liberty=years, **options
    )


@sheet.exercise("growth-pencil")
def _two_fish() -> Answers:
    small, grown, large = 20, 32, 50

    def slope(reached: float) -> float:
        return ((reached - large) - (grown - small)) / (large - small)

    def limit(reached: float) -> Number:
        gap = (reached - large) / -slope(reached)
        mistakes = {
            "for the gap that is left; add the fish's length at release": gap,
            "if you add the gap to the length at recapture, and not at release": reached + gap,
            "if you divide the first fish's increment by K, and not by c": small
            + (grown - small) / -np.log(1 + slope(reached)),
        }
        return Number(large + gap, mistakes)

    c = -slope(56)
    return {
        "increment_slope": Number(
            -c,
            {
                "for c, which is the slope with its sign changed": c,
                "from the second lengths, and not the increments": (56 - grown) / (large - small),
                "against the lengths at recapture; use those at release": -c
                * (large - small)
                / (56 - grown),
            },
        ),
        "two_fish_k": Number(
            -np.log(1 - c),
            {
                "if you stop at c; K is -ln(1 - c)": c,
                "from -ln(c), and not -ln(1 - c)": -np.log(c),
                "with logarithms to base 10; use the natural logarithm": -np.log10(1 - c),
            },
        ),
        "two_fish_limit": limit(56),
        "changed_limit": limit(61),
    }


@sheet.exercise("growth-think")
def _claims() -> Answers:
    return {
        "group_13_grew": one_of(
            ["far faster", "about as fast", "far slower"],
            "about as fast",
            "K is no speed. Put each group's K and L∞ into Fabens' equation, for a fish of 70 cm.",
        ),
        "still_missing": Choice(
            "t0",
            {
                "nothing": "The curve of length against age has three parameters. Count ours.",
                "time at liberty": "Every tag gives that. What dropped out of Fabens' equation?",
            },
        ),
        "summer_scaled_up": one_of(
            ["too high", "too low", "still right"],
            "too high",
            "Do most fish grow as fast in the cold months as in the warm ones?",
        ),
    }


@sheet.exercise("growth-shared")
def _hake() -> Answers:
    age = [1, 2, 3.3, 4.3, 5.3, 6.3, 7.3, 8.3, 9.3, 10.3, 11.3, 12.3, 13.3]
    female = [15.40, 28.03, 41.18, 46.20, 48.23, 50.26, 51.82, 54.27]
    female += [56.98, 58.93, 59.00, 60.91, 61.83]
    male = [15.40, 26.93, 42.23, 44.59, 47.63, 49.67, 50.87, 52.30, 54.77, 56.43, 55.88]
    both: dict[str, Any] = {"age": age + age[: len(male)], "length": female + male}
    sex = ["female"] * len(female) + ["male"] * len(male)
    pooled, by_sex = fc.growth_curve(**both), fc.growth_curve(**both, group=sex)

    def p_value(shared: str) -> Number:
        simpler = fc.growth_curve(**both, group=sex, shared=shared)
        test = fc.likelihood_ratio_test(simpler, by_sex)
        mistakes = {"for the chi-square statistic; use `p_value`": test.statistic}
        if shared == "asymptotic_length":  # for K, that P value is too near zero to recognise
            against_one = fc.likelihood_ratio_test(pooled, simpler).p_value
            mistakes["if you test against one curve for both sexes, and not `by_sex`"] = against_one
        return Number(test.p_value, mistakes, within=0.0005)

    length, rate = p_value("asymptotic_length"), p_value("growth_rate")
    return {
        "p_one_length": length,
        "p_one_rate": rate,
        "clearer_difference": one_of(
            ["asymptotic length", "growth rate"],
            "asymptotic length" if length.right < rate.right else "growth rate",
            "The smaller its P value, the worse a model with that parameter shared fits.",
        ),
    }


@sheet.exercise("growth-variability")
def _variable_tuna() -> Answers:
    draws = np.random.default_rng(2)
    school: dict[str, Any] = fc.simulate.growth(
        length_at_release=draws.uniform(60, 80, 80),
        years_at_liberty=draws.uniform(0, 2, 80),
        asymptote_sd=45,
        measurement_sd=1.5,
        seed=draws,
        **_all_fish(),
    )
    unlike, alike = fc.francis_growth(**school), fc.francis_growth(**school, variability=False)
    errors = [float(fit.estimates["measurement_error"]) for fit in (unlike, alike)]
    return {
        "aic_behind": Number(
            alike.aic - unlike.aic,
            {
                "for the simpler model's AIC itself; read `delta`": alike.aic,
                "from the log-likelihoods, and not the AIC": unlike.log_likelihood
                - alike.log_likelihood,
            },
            rel=0.01,
        ),
        "error_if_unlike": Number(errors[0], {"with `variability=False`": errors[1]}),
        "error_if_alike": Number(
            errors[1], {"if the fish may differ; give `variability=False`": errors[0]}
        ),
    }


@sheet.exercise("growth-check")
def _worth_waiting() -> Answers:
    (K, limit), now = _all_fish().values(), 70

    def grown(years: float) -> Any:
        return now + (limit - now) * (1 - np.exp(-K * years))

    later = grown(2)
    gain = (later / now) ** 3
    return {
        "length_after_wait": Number(
            later,
            {
                "for the increment; add the length at the start": later - now,
                "after one year, and the wait is two": grown(1),
                "if you double one year's growth; the second is slower": 2 * grown(1) - now,
            },
        ),
        "times_heavier": Number(
            gain,
            {
                "for the ratio of the lengths; cube it": later / now,
                "if you multiply by three, and do not cube": 3 * later / now,
            },
            rel=0.012,
        ),
        "break_even": Number(
            1 / gain,
            {
                "for the proportion that may die": 1 - 1 / gain,
                "for each year, and this answer is for the whole wait": gain**-0.5,
            },
            rel=0.012,
        ),
    }


@sheet.exercise("growth-simulate")
def _better_study() -> Answers:
    curve = _all_fish()

    def middle(longest: float, asymptote_sd: float, repeats: int) -> Any:
        groups: dict[str, Any] = fc.simulate.growth(
            length_at_release=np.linspace(60, longest, 20),
            years_at_liberty=1,
            asymptote_sd=asymptote_sd,
            measurement_sd=1.5,
            repeats=repeats,
            seed=1,
            **curve,
        )
        return np.nanpercentile(fc.fabens(**groups).asymptotic_length, [5, 95])

    (low, high), (calm_low, calm_high) = middle(240, 45, 600), middle(240, 15, 200)
    calm = "if the fish vary as in `noise`; use `varied`"
    return {
        "wide_study_low": Number(low, {calm: calm_low, "for the upper end": high}, within=12),
        "wide_study_high": Number(high, {calm: calm_high, "for the lower end": low}, within=35),
    }


@sheet.exercise("growth-own")
def _eleven_fish() -> Answers:
    first = np.array([9.7, 10.5, 10.9, 11.1, 12.4, 12.8, 14.0, 16.1, 16.3, 17.0, 17.7])
    second = np.array([10.2, 10.9, 11.8, 12.0, 15.5, 13.6, 14.3, 16.4, 16.5, 17.2, 18.0])
    days = np.array([53, 33, 108, 102, 272, 48, 53, 73, 63, 106, 111])
    fit, odd = _fabens(first, second, days / 365), int(np.argmax(second - first))
    ten = _fabens(*np.delete([first, second, days / 365], odd, axis=1))
    dropped = "if you leave out the fish that grew most; fit all eleven"
    return {
        "eleven_fish_limit": Number(
            fit.asymptotic_length,
            {
                dropped: ten.asymptotic_length,
                "if every fish is out for the same time": _fabens(
                    first, second, 1
                ).asymptotic_length,
            },
        ),
        "eleven_fish_k": Number(
            fit.growth_rate,
            {_IN_DAYS: _fabens(first, second, days).growth_rate, dropped: ten.growth_rate},
        ),
        "fish_to_check": Number(
            odd + 1, {"if you count from 0, as Python does; count from 1": odd}, rel=0
        ),
    }


@sheet.project("growth-project")
def _rough_lengths(data: dict[str, Any]) -> Answers:
    tags, trial = data["tags"], data["trial"]
    scatter = np.std(trial["again"] - trial["once"], ddof=1)
    error = scatter / np.sqrt(2)

    def fit(measurement_sd: float) -> Any:
        years = tags["days"] / 365
        return _fabens(tags["first"], tags["second"], years, measurement_sd=measurement_sd)

    plain, corrected, overdone = fit(0), fit(error), fit(scatter)
    uncorrected = "from the plain fit; give `measurement_sd`"
    two_errors = "if you do not divide by √2; each difference holds two errors"
    return {
        "my_plain_limit": Number(
            plain.asymptotic_length,
            {"with `measurement_sd`, and this answer is without it": corrected.asymptotic_length},
        ),
        "my_error": Number(
            error, {two_errors: scatter, "if you divide by 2, and not √2": scatter / 2}, rel=0.01
        ),
        "my_limit": Number(
            corrected.asymptotic_length,
            {uncorrected: plain.asymptotic_length, two_errors: overdone.asymptotic_length},
            rel=0.01,
        ),
        "my_k": Number(
            corrected.growth_rate,
            {
                uncorrected: plain.growth_rate,
                two_errors: overdone.growth_rate,
                _IN_DAYS: corrected.growth_rate / 365,
            },
            rel=0.015,
        ),
    }
