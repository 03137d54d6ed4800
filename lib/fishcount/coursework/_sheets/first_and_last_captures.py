"""The Jolly-Seber estimates."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("first-and-last/captures")

_UNCORRECTED = "without the bias correction; give `bias_corrected=True`"
_LOG = 'from the log interval, which is the default; give `method="logit"`'


def _trout() -> fc.CaptureHistories:
    trout = fc.load("harding_2010", "histories")
    return fc.CaptureHistories(trout.history, trout.fish, occasions=range(1998, 2007))


def _five_counts(seen: fc.CaptureHistories, occasion: int) -> list[float]:
    counts = seen.summary().to_frame()
    return [float(counts[name][occasion]) for name in ("n", "m", "R", "r", "z")]


def _abundance_by_hand(seen: fc.CaptureHistories, occasion: int, rel: float) -> Number:
    n, m, R, r, z = _five_counts(seen, occasion)
    M = m + R * z / r
    corrected = (n + 1) * (m + (R + 1) * z / (r + 1)) / (m + 1)
    return Number(
        n * M / m,
        {
            "if you stop at M, which counts only the marked fish": M,
            "if M leaves out the m marked fish that were caught": n * (M - m) / m,
            "if you multiply the catch by p, where you should divide": n * m / M,
            "with the bias correction, which this step leaves off": corrected,
        },
        rel=rel,
    )


@sheet.exercise("captures-pencil")
def _trout_of_2003() -> Answers:
    seen = _trout()
    n, m, R, r, z = _five_counts(seen, 2003)
    _, m0, R0, r0, z0 = _five_counts(seen, 2002)
    M, M0 = m + R * z / r, m0 + R0 * z0 / r0
    return {
        "marked_2003": Number(
            M,
            {
                "for the marked fish that were missed; add the m that were caught": M - m,
                "if R and r change places": m + r * z / R,
            },
        ),
        "capture_2003": Number(
            m / M,
            {
                "if you divide m by the catch, and not by the marked fish alive": m / n,
                "if only z marked fish were missed, and those are just the ones seen later": m
                / (m + z),
            },
        ),
        # M and p may each have been rounded.
        "abundance_2003": _abundance_by_hand(seen, 2003, rel=0.005),
        "survival_2002": Number(
            M / (M0 - m0 + R0),
            {
                "if you divide by M alone, and forget the fish newly marked in 2002": M / M0,
                "if you do not take away m, so that the recaptures count twice": M / (M0 + R0),
                "if you take m and R from the row for 2003, and not 2002": M / (M0 - m + R),
            },
        ),
    }


@sheet.exercise("captures-think")
def _reading_histories() -> Answers:
    counts = ["none", "z", "n and R", "n, m and R", "n, m, R and r"]
    return {
        "adds_in_2001": one_of(
            counts, "z", "2001 is the fourth digit. Was it caught then? And before, and after?"
        ),
        "adds_in_2002": one_of(
            counts,
            "n, m, R and r",
            "2002 is the fifth digit. Was it caught, had it a mark, and was it seen again?",
        ),
        "none_missed": one_of(
            ["zero", "one", "unknown"], "one", "Put z = 0 into the formula for M. Then find m/M."
        ),
        "lost_marks": one_of(
            ["too high", "too low", "still right"],
            "too low",
            "Can the method tell a fish that has lost its mark from one that has died?",
        ),
    }


@sheet.exercise("captures-check")
def _best_year() -> Answers:
    corrected = fc.jolly_seber(_trout(), bias_corrected=True)
    methods = "logit", "log", "wald"
    logit, log, wald = (np.asarray(corrected.interval("capture", method=k)) for k in methods)
    late = "for 2003; the limits start with 1999, which is [0]"
    return {
        "logit_upper": Number(
            logit[1, 3], {_LOG: log[1, 3], late: logit[1, 4], "for the lower limit": logit[0, 3]}
        ),
        "default_upper": Number(
            log[1, 3],
            {
                "from the Wald interval; the default is the log": wald[1, 3],
                "from the logit interval; the default is the log": logit[1, 3],
                late: log[1, 4],
                "for the lower limit": log[0, 3],
            },
        ),
    }


@sheet.exercise("captures-simulate")
def _more_effort() -> Answers:
    def width(capture: float) -> Number:
        new = [1_000] + [300] * 5
        lake = fc.simulate.open_population(recruits=new, survival=0.7, capture=capture, seed=1)
        widths = np.diff(fc.jolly_seber(lake.seen).interval("abundance"), axis=0)
        corrected = fc.jolly_seber(lake.seen, bias_corrected=True).interval("abundance")
        return Number(
            widths.mean(),
            {
                "if you add up the widths, and do not divide by their number": widths.sum(),
                "with the bias correction, which this exercise leaves off": np.diff(
                    corrected, axis=0
                ).mean(),
            },
            rel=0.002,
        )

    light, heavy = width(0.2), width(0.4)
    return {
        "light_width": light,
        "heavy_width": heavy,
        "width_becomes": one_of(
            ["more than half", "less than half"],
            "less than half" if heavy.right < light.right / 2 else "more than half",
            "Divide the second width by the first, and compare the result with 0.5.",
        ),
    }


@sheet.exercise("captures-own")
def _four_nights() -> Answers:
    histories = [f"{k:04b}" for k in range(15, 0, -1)]  # from 1111 down to 0001
    fish = [4, 6, 3, 14, 3, 5, 2, 31, 5, 9, 4, 26, 11, 27, 35]

    def abundance(died: int, bias_corrected: bool = True) -> Any:
        nights = fc.CaptureHistories([*histories, "0010"], [*fish, died])
        return fc.jolly_seber(nights, bias_corrected=bias_corrected).estimates["abundance"]

    return {
        "third_night": Number(
            abundance(-3)[1],
            {
                "if the three that died are left out": abundance(0)[1],
                "if the three that died were released; make their count negative": abundance(3)[1],
                _UNCORRECTED: abundance(-3, bias_corrected=False)[1],
                "for the second night, which is [0]": abundance(-3)[0],
            },
        )
    }


@sheet.project("first-and-last-project")
def _own_pond(data: dict[str, Any]) -> Answers:
    seen = data["seen"]
    plain, fit = fc.jolly_seber(seen), fc.jolly_seber(seen, bias_corrected=True)
    N, phi = fit.estimates["abundance"], fit.estimates["survival"]
    logit, log = (np.asarray(fit.interval("survival", method=k)) for k in ("logit", "log"))
    return {
        "my_by_hand": _abundance_by_hand(seen, 3, rel=0.002),  # the correction is small
        "my_abundance": Number(
            N[3],
            {
                _UNCORRECTED: plain.estimates["abundance"][3],
                "for occasion 4; the abundances start with occasion 2, which is [0]": N[2],
                "for the marked fish alone": fit.estimates["marked"][3],
            },
            rel=0.001,  # the correction is small in a study of this size
        ),
        "my_survival": Number(
            phi[0],
            {
                "from occasion 2 to 3; the first survival is [0]": phi[1],
                "for the proportion that is gone": 1 - phi[0],
            },
        ),
        "my_survival_high": Number(
            logit[1, 0], {_LOG: log[1, 0], "for the lower limit": logit[0, 0]}, rel=0.002
        ),
    }
