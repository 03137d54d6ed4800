"""Stratified estimates: Darroch and Schaefer."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cultus-lake/stratified")

_TURNED = "if the table of recaptures is on its side; each row is one release stratum"
_ALL_EXAMINED = "if `unmarked` includes the tagged fish that were found"


def _slips(study: dict[str, Any]) -> dict[str, fc.StratifiedResult]:
    """The same study, entered wrongly in the two usual ways."""
    s = np.array(study["recaptured"])
    changes = {
        _TURNED: {"recaptured": s.T},
        _ALL_EXAMINED: {"unmarked": s.sum(axis=0) + study["unmarked"]},
    }
    return {how: fc.stratified_petersen(**study | change) for how, change in changes.items()}


@sheet.exercise("stratified-pencil")
def _two_weeks() -> Answers:
    t, s, u = np.array([200, 200]), np.array([[40, 10], [0, 20]]), np.array([200, 330])
    b, turned = np.linalg.solve(s.T, u), np.linalg.solve(s, u)
    examined, own_week = u + s.sum(axis=0), u / s.diagonal()
    pooled = t.sum() * examined.sum() / s.sum()
    chapman = fc.petersen(marked=t.sum(), examined=examined.sum(), recaptured=s.sum())
    forgotten = "if the tags of week 1 are left out of the second week's equation"
    by_release = "if each equation is for a week of tagging, and not for a week at the fence"
    return {
        "second_week_b": Number(
            b[1],
            {
                forgotten: own_week[1],
                "if every tag caught in week 2 stands for as many fish": u[1] / s[:, 1].sum(),
                "if the tagged fish counts itself; b is the untagged ones alone": 1 + b[1],
            },
        ),
        "two_week_run": Number(
            t @ (1 + b),
            {
                "if you leave out the tagged fish themselves; multiply by 1 + b": t @ b,
                forgotten: t @ (1 + own_week),
                by_release: t @ (1 + turned),
            },
        ),
        "two_week_pooled": Number(
            pooled,
            {
                "if the tagged fish are left out of the fence's catch": t.sum() * u.sum() / s.sum(),
                "from Chapman's form, and this answer is the plain ratio": chapman.estimate,
            },
        ),
    }


@sheet.exercise("stratified-think")
def _which_method() -> Answers:
    ways = ["pool", "add groups", "Darroch", "none"]
    return {
        "large_fish_favoured": one_of(
            ways, "add groups", "Can you tell which stratum an untagged fish belongs to?"
        ),
        "flooded_week": one_of(
            ways,
            "Darroch",
            "The same fish are tagged less and caught less, and a smolt may reach the second trap "
            "in a later week. Which fish can show who went where?",
        ),
        "every_tenth_fish": one_of(
            ways, "pool", "What tag ratio do you expect in each stream? Recall the two tests."
        ),
        "tags_fall_off": one_of(
            ways, "none", "The loss is the same everywhere. Could comparing strata reveal it?"
        ),
    }


@sheet.exercise("stratified-join")
def _fewer_strata() -> Answers:
    conne: dict[str, Any] = {
        "marked": [1_836, 1_608, 1_122, 289, 91, 29],
        "recaptured": np.diag([149, 308, 161, 67, 17, 13]) + np.diag([126, 65, 77, 7, 3], 1),
        "unmarked": [1_895, 8_503, 2_184, 525, 155, 118],
    }
    groups = [1, 2, 3, 4, 4, 4]
    apart = fc.stratified_petersen(**conne)
    joined = fc.stratified_petersen(**conne, pool_releases=groups, pool_recoveries=groups)
    rows_only = fc.stratified_petersen(**conne, pool_releases=groups)
    return {
        "joined_run": Number(
            joined.estimate,
            {
                "if no weeks are joined": apart.estimate,
                "if only the rows are joined; give `pool_recoveries` too": rows_only.estimate,
            },
            rel=0.0001,  # joining moves the estimate so little
        ),
        "strata_matter": one_of(
            ["yes", "no"],
            "yes" if abs(joined.estimate - apart.estimate) > apart.se else "no",
            "Set the change in the estimate beside its standard error.",
        ),
    }


@sheet.exercise("stratified-time")
def _strata_in_time() -> Answers:
    females: dict[str, Any] = {
        "marked": [1_136, 1_264],
        "recaptured": [[314, 167], [130, 402]],
        "unmarked": [913, 1_162],
    }
    return {
        "females_by_time": Number(
            fc.stratified_petersen(**females).estimate,
            {how: slip.estimate for how, slip in _slips(females).items()},
            rel=0.002,
        ),
        "better_because": one_of(
            ["more tags", "fewer strata", "different mixtures"],
            "different mixtures",
            "Work out what proportion of each row's recaptures was found early. Then look again at "
            "the figure of the crossing lines.",
        ),
    }


@sheet.exercise("stratified-own")
def _two_traps() -> Answers:
    traps: dict[str, Any] = {
        "marked": [400, 900, 300],
        "recaptured": [[50, 22, 2], [0, 130, 41], [0, 0, 20]],
        "unmarked": [700, 2_600, 1_500],
    }
    smolts = fc.stratified_petersen(**traps)
    schaefer = fc.stratified_petersen(**traps, estimator="schaefer")
    slips = _slips(traps) | {"from Schaefer's estimator": schaefer}
    return {
        "safe_to_pool": one_of(
            ["yes", "no"],
            "yes" if any(test.p_value > 0.05 for test in fc.pooling_tests(**traps)) else "no",
            "A small P value says that a condition fails, and pooling needs one of them to hold.",
        ),
        "trap_run": Number(smolts.estimate, {how: slip.estimate for how, slip in slips.items()}),
        "least_precise_week": one_of(
            ["1", "2", "3"],
            str(np.argmax(smolts.release_se) + 1),
            "Compare the standard errors in the rows called `release`, and not `recovery`.",
        ),
    }


@sheet.project("cultus-lake-project")
def _own_run(data: dict[str, Any]) -> Answers:
    t, n, s = data["marked"], data["examined"], data["recaptured"]
    pooled = fc.petersen(marked=t.sum(), examined=n.sum(), recaptured=s.sum())
    short = fc.petersen(marked=t.sum(), examined=(n - s).sum(), recaptured=s.sum())
    apart = fc.petersen_by_category(marked=t, examined=n, recaptured=s)
    short_apart = fc.petersen_by_category(marked=t, examined=n - s, recaptured=s)
    left_out = "if the recaptures are taken out of `examined`"
    return {
        "my_pooled": Number(
            pooled.estimate,
            {left_out: short.estimate, "with the sexes apart, and not pooled": apart.estimate},
        ),
        "my_pooling_bias": one_of(
            ["too high", "too low"],
            "too low" if (s / n).idxmax() == (s / t).idxmax() else "too high",
            "Is the sex with the higher tag ratio also found more often? If it is, are tags "
            "commoner in the pooled sample than in the run, or rarer?",
        ),
        "my_run": Number(
            apart.estimate,
            {
                "with the sexes pooled": pooled.estimate,
                left_out: short_apart.estimate,
                "from the plain ratios; use Chapman's form, as the library does": (n * t / s).sum(),
            },
        ),
        "my_run_low": Number(
            apart.interval().low,
            {
                "with the sexes pooled": pooled.interval().low,
                "if you take off 1.96 standard errors; read `low` in the table": apart.estimate
                - 1.96 * apart.se,
                "if you add the lower limits of the two sexes; read the row of the total": np.sum(
                    apart.categories.interval().low
                ),
            },
        ),
    }
