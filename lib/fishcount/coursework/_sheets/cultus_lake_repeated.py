"""Repeated samples: Schnabel's estimate, and the models of a closed population."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("cultus-lake/repeated")

_MODELS = ["M0", "Mt", "Mb"]
_LOWEST_AIC = "The lowest AIC is the best. Of two negative scores, that is the further from zero."
_NEW_ONLY = "if `caught` holds only the unmarked ones; it is the whole catch"
_PLAIN = "from the plain ratio; Chapman's form adds one to the recaptures"


def _fits(netted: Any) -> dict[str, fc.ClosedPopulationResult]:
    seen = fc.CaptureHistories(netted[netted.any(axis=1)])
    return {model: fc.closed_population(seen, model=model) for model in _MODELS}


@sheet.exercise("repeated-pencil")
def _bass() -> Answers:
    n, m = np.array([40, 50, 45]), np.array([0, 5, 10])
    M, twice, after = np.cumsum(n - m) - (n - m), np.cumsum(n) - n, np.cumsum(n - m)
    marked_twice = "if the recaptured bass are counted as new marks"
    too_soon = "if a day's own new marks are counted as at large before its sample"
    return {
        "marks_before_third": Number(M[2], {marked_twice: twice[2], too_soon: after[2]}, rel=0),
        "bass_schnabel": Number(
            n @ M / (m.sum() + 1),
            {
                _PLAIN: n @ M / m.sum(),
                marked_twice: n @ twice / (m.sum() + 1),
                too_soon: n @ after / (m.sum() + 1),
            },
        ),
    }


@sheet.exercise("repeated-think")
def _mishaps() -> Answers:
    ways = ["too high", "too low", "still right"]
    return {
        "rainy_days": one_of(
            ways, "still right", "Does the rain change the proportion marked of a day's catch?"
        ),
        "wary_fish": one_of(
            ways,
            "too high",
            "Are marks now commoner in the samples than in the lake, or rarer? We divide by them.",
        ),
        "same_bay": one_of(
            ways, "too low", "Which fish have any chance of being marked, or caught again?"
        ),
        "regrown_fins": one_of(
            ways, "too high", "Are there as many marks at large as the top of the ratio assumes?"
        ),
    }


@sheet.exercise("repeated-check")
def _stopped_early() -> Answers:
    # Gerking's first eleven days. The last release of a series does not matter.
    n = [10, 27, 17, 7, 1, 5, 6, 15, 9, 18, 16]
    m = [0, 0, 0, 0, 0, 0, 2, 1, 5, 5, 4]
    nine, ten, eleven = (fc.schnabel(caught=n[:k], recaptured=m[:k]) for k in (9, 10, 11))
    plain = fc.schnabel(caught=n[:10], recaptured=m[:10], estimator="schnabel")
    slips = {
        "from nine days; `[:10]` takes the first ten": nine,
        "from eleven days; `[:10]` takes the first ten": eleven,
    }
    return {
        "early_sunfish": Number(
            ten.estimate,
            {how: slip.estimate for how, slip in slips.items()} | {_PLAIN: plain.estimate},
        ),
        "early_width": Number(
            np.ptp(ten.interval()),
            {how: np.ptp(slip.interval()) for how, slip in slips.items()}
            | {
                "for the upper limit; take the lower one from it": ten.interval().high,
                "from 1.96 standard errors each way; use the library's limits": 2 * 1.96 * ten.se,
            },
        ),
    }


@sheet.exercise("repeated-simulate")
def _fish_that_learn() -> Answers:
    luck = np.random.default_rng(1).random((400, 6))  # the starter makes the same draw

    def pond(first: float, later: float) -> dict[str, fc.ClosedPopulationResult]:
        netted = luck < first
        for day in range(1, 6):
            wary = netted[:, :day].any(axis=1)
            netted[wary, day] = luck[wary, day] < later
        return _fits(netted)

    fits, swapped, unwary = pond(0.3, 0.1), pond(0.1, 0.3), pond(0.3, 0.3)
    exchanged = "if the two capture probabilities change places"
    return {
        "shy_mt": Number(
            fits["Mt"].estimate,
            {
                "from M0": fits["M0"].estimate,
                exchanged: swapped["Mt"].estimate,
                "if the fish never learn; run the loop over the days": unwary["Mt"].estimate,
            },
        ),
        "chosen_model": one_of(_MODELS, min(fits, key=lambda name: fits[name].aic), _LOWEST_AIC),
        "chosen_estimate": Number(
            fits["Mb"].estimate,
            {
                "from M0, which has the highest AIC": fits["M0"].estimate,
                "from Mt, which is the default; give `model`": fits["Mt"].estimate,
                exchanged: swapped["Mb"].estimate,
                "for the true size of the pond, and not the model's estimate": len(luck),
            },
        ),
    }


@sheet.exercise("repeated-own")
def _beans() -> Answers:
    n, m = np.array([32, 28, 35, 30, 33]), np.array([0, 3, 6, 8, 10])
    beans = fc.schnabel(caught=n, recaptured=m)
    slips = {
        _NEW_ONLY: fc.schnabel(caught=n - m, recaptured=m),
        "if `released` holds only the new marks; leave it out when all go back": fc.schnabel(
            caught=n, recaptured=m, released=n - m
        ),
    }
    return {
        "jar_estimate": Number(
            beans.estimate,
            {how: slip.estimate for how, slip in slips.items()}
            | {_PLAIN: fc.schnabel(caught=n, recaptured=m, estimator="schnabel").estimate},
        ),
        "jar_high": Number(
            beans.interval().high,
            {how: slip.interval().high for how, slip in slips.items()}
            | {"if you add 1.96 standard errors to the estimate": beans.estimate + 1.96 * beans.se},
        ),
    }


@sheet.project("repeated-project")
def _own_pond(data: dict[str, Any]) -> Answers:
    n, m = data["caught"], data["recaptured"]
    schnabel, fits = fc.schnabel(caught=n, recaptured=m), _fits(data["histories"])
    chosen = min(fits, key=lambda name: fits[name].aic)
    others = {
        f"from {name}, which does not have the lowest AIC": fit.estimate
        for name, fit in fits.items()
        if name != chosen
    }
    behaviour = fits["Mb"].estimates
    return {
        "my_schnabel": Number(
            schnabel.estimate,
            {
                "if the recaptured fish are counted as new marks": np.dot(n, np.cumsum(n) - n)
                / (np.sum(m) + 1),
                "if the recaptures are added to a catch that already holds them": fc.schnabel(
                    caught=np.add(n, m), recaptured=m
                ).estimate,
            },
        ),
        "my_model": one_of(_MODELS, chosen, _LOWEST_AIC),
        "my_abundance": Number(
            fits[chosen].estimate,
            others | {"if you count only the fish that were seen": len(data["histories"])},
        ),
        "my_marked_fish": one_of(
            ["avoid the traps", "seek the traps"],
            "avoid the traps"
            if behaviour["recapture"] < behaviour["capture"]
            else "seek the traps",
            "In the table of Mb, `capture` is for a fish that has never been caught, and "
            "`recapture` for one that has. Which is the larger?",
        ),
    }
