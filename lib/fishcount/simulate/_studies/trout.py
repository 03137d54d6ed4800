"""The personal studies of the lessons on anglers' tag returns."""

import numpy as np

from fishcount.simulate._returns import recoveries
from fishcount.simulate._studies.study import Studies, Study


def _trout(rng: np.random.Generator) -> Study:
    model = str(rng.choice(["M1", "M2", "M3"]))
    S, f = np.full(5, rng.uniform(0.4, 0.55)), np.full(6, rng.uniform(0.1, 0.14))
    if model != "M3":
        f *= rng.permutation(np.linspace(0.6, 1.4, 6))
    if model == "M1":
        S *= rng.permutation(np.linspace(0.6, 1.4, 5))
    tags = recoveries(released=rng.integers(1200, 2000, 6), survival=S, recovery=f, seed=rng)
    return {"tags": tags}, {"model": model, "survival": S, "recovery": f}


STUDIES: Studies = {
    "trout/models": _trout,
}
