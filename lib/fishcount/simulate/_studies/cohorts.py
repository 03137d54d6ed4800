"""The personal studies of the lessons on stocks and their catches."""

import numpy as np

from fishcount.simulate._stock import stock
from fishcount.simulate._studies.study import Studies, Study


def _stock(rng: np.random.Generator) -> Study:
    effort = np.linspace(rng.uniform(1.2, 2.4), rng.uniform(1.2, 2.4), 20) * rng.uniform(
        0.9, 1.1, 20
    )
    M, selectivity = round(rng.uniform(0.15, 0.3), 2), [1, 3, 5, 6, 6, 6, 6, 6]
    fish = stock(
        effort=effort, selectivity=selectivity, natural_mortality=M, catch_sd=0.15, seed=rng
    )
    low = effort[-1] * rng.uniform(0.65, 0.95)
    data = {"catch": fish.catch.round(), "natural_mortality": M}
    data["effort_range"] = (round(float(low), 1), round(float(1.7 * low), 1))
    return data, {"terminal_effort": float(effort[-1]), "abundance": fish.abundance.sum(axis=1)}


STUDIES: Studies = {
    "cohorts/separable": _stock,
}
