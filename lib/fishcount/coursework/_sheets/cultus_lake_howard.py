"""Tests of the tag ratio."""

from typing import Any

import numpy as np
from scipy import stats

import fishcount as fc
from fishcount.coursework._answers import Answers, Choice, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cultus-lake/howard")

_TOTALS = "if `unmarked` is given all the fish, and not just those with no mark"


def _yes_or_no(is_so: bool, hint: str) -> Choice:
    return one_of(["yes", "no"], "yes" if is_so else "no", hint)


@sheet.exercise("howard-pencil")
def _two_pools() -> Answers:
    seen = np.array([[30, 70], [30, 170]])
    expected = stats.contingency.expected_freq(seen)
    tagged, untagged = seen.sum(axis=0)
    terms = (seen - expected) ** 2 / expected
    return {
        "upper_tags_expected": Number(
            expected[0, 0],
            {
                "if the tags are shared equally, though the samples differ in size": tagged / 2,
                "if the common ratio is tagged over untagged, and not over all": seen[0].sum()
                * (tagged / untagged),
                "if you average the two ratios; add up the counts instead": seen[0].sum()
                * np.mean(seen[:, 0] / seen.sum(axis=1)),
            },
        ),
        "pools_chi_square": Number(
            terms.sum(),
            {
                "if you leave out the untagged carcasses": terms[:, 0].sum(),
                "if you divide by the observed counts": ((seen - expected) ** 2 / seen).sum(),
                "with Yates's correction, which this lesson does not use": stats.chi2_contingency(
                    seen
                ).statistic,
            },
        ),
        "pools_differ": _yes_or_no(
            stats.chi2.sf(terms.sum(), 1) < 0.05,
            "Two samples give one degree of freedom. What value does chance then seldom pass?",
        ),
    }


@sheet.exercise("howard-think")
def _which_way() -> Answers:
    ways = ["too high", "too low", "about right"]
    return {
        "big_fish": one_of(
            ways, "too low", "Do p and r rise together? Find the sign of c, and see where c stands."
        ),
        "every_tenth": one_of(
            ways, "about right", "The covariance is a product of two differences. What is p₁ − p₂?"
        ),
        "early_fish": one_of(
            ways, "too high", "Are tags commoner among the carcasses that you find, or rarer?"
        ),
    }


@sheet.exercise("howard-creek")
def _spring_creek() -> Answers:
    creek = fc.load("howard_chapman_1948", "howard_table_18")
    weir = fc.load("howard_chapman_1948", "howard_table_1")
    share = round(weir.tagged.sum() / weir.total.sum(), 3)

    def tests(unmarked: Any, share: float = share) -> Any:
        return fc.known_ratio_test(
            recaptured=creek.tagged, unmarked=unmarked, marked_share=share, pool="auto"
        )

    right, a_third = tests(creek.untagged), tests(creek.untagged, 1 / 3)
    return {
        "creek_pooled": Number(
            right["pooled"].statistic,
            {
                _TOTALS: tests(creek.total)["pooled"].statistic,
                f"if the weir's ratio is rounded to a third; use {share}": a_third[
                    "pooled"
                ].statistic,
                "from the row called `total`": right["total"].statistic,
                "from the row called `interaction`": right["interaction"].statistic,
                "for the P value, and not the statistic": right["pooled"].p_value,
            },
            within=0.01,  # the weir's ratio may be given with all its digits
        ),
        "creek_is_steady": _yes_or_no(
            right["interaction"].p_value >= 0.05,
            "The `interaction` row asks whether the ratio changed. Is its P value small?",
        ),
        "creek_agrees": _yes_or_no(
            right["pooled"].p_value >= 0.05,
            "The `pooled` row compares the season's ratio with the weir's. Is its P value small?",
        ),
    }


@sheet.exercise("howard-simulate")
def _small_run() -> Answers:
    N, n, s = 3_000, 400, 100
    t, by_the_rule = s * N // n, round(0.02 * N)

    def error_bound(t: int) -> float:
        found = np.random.default_rng(1948).hypergeometric(t, N - t, n, size=20_000)
        return np.quantile(abs(((t + 1) * (n + 1) / (found + 1) - 1) / N - 1), 0.95)

    two_per_cent = "from Howard's rule of 2%, which fails for so small a run"
    all_found = "if every tag is found again; only some of the run is examined"
    return {
        "tags_needed": Number(
            t,
            {
                two_per_cent: by_the_rule,
                all_found: s,
                "if N and n change places in s = nt/N": s * n / N,
            },
        ),
        "proportion_to_tag": Number(
            t / N, {all_found: s / N, "for the proportion examined, and not tagged": n / N}
        ),
        "small_bound": Number(
            error_bound(t),
            {
                "from the rule of thumb, 1.96/√s; call `error_bound`": 1.96 / np.sqrt(s),
                "if `t` is the recaptures, and not the fish tagged": error_bound(s),
                two_per_cent: error_bound(by_the_rule),
            },
            within=0.012,
        ),
    }


@sheet.exercise("howard-beans")
def _beans() -> Answers:
    marked, unmarked = np.array([18, 9, 3]), np.array([42, 51, 57])
    test = fc.tag_ratio_test(recaptured=marked, unmarked=unmarked)
    totals = fc.tag_ratio_test(recaptured=marked, unmarked=marked + unmarked)
    return {
        "beans_statistic": Number(
            test.statistic,
            {
                _TOTALS: totals.statistic,
                "if you leave out the unmarked beans": stats.chisquare(marked).statistic,
                "for the P value, and not the statistic": test.p_value,
            },
        ),
        "top_handful": one_of(
            ["too high", "too low"],
            "too low",
            "Are marks commoner at the top than in the whole jar? We divide by the recaptures.",
        ),
    }


@sheet.project("howard-project")
def _own_river(data: dict[str, Any]) -> Answers:
    tagged, examined = np.array(data["tagged"]), np.array(data["examined"])
    untagged = examined - tagged
    test = fc.tag_ratio_test(recaptured=tagged, unmarked=untagged, pool="auto")

    def run(n: Any) -> Any:
        return fc.petersen(
            marked=data["marked"], examined=n.sum(), recaptured=tagged.sum()
        ).estimate

    early, late = tagged.reshape(2, -1).sum(axis=1) / examined.reshape(2, -1).sum(axis=1)
    rise_together = (early > late) == (data["easier_to_find"] == "early")
    direction = "too low" if rise_together else "too high"
    return {
        "my_statistic": Number(
            test.statistic,
            {
                _TOTALS: fc.tag_ratio_test(
                    recaptured=tagged, unmarked=examined, pool="auto"
                ).statistic,
                'if the small samples are not joined; give `pool="auto"`': fc.tag_ratio_test(
                    recaptured=tagged, unmarked=untagged
                ).statistic,
            },
            rel=0.002,
        ),
        "my_estimate": Number(
            run(examined),
            {
                "if the tagged carcasses are left out of `examined`": run(untagged),
                "if the tagged carcasses are added to `examined` again": run(examined + tagged),
                "from the plain ratio; use Chapman's form, as the library does": data["marked"]
                * (examined.sum() / tagged.sum()),
            },
            rel=0.001,
        ),
        "my_verdict": one_of(
            ["too high", "too low", "no sign of bias"],
            direction if test.p_value < 0.05 else "no sign of bias",
            "Is P below 0.05? If so, was the half with the higher tag ratio the easier to find?",
        ),
    }
