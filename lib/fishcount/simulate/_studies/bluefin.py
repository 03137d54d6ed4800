"""The personal studies of the lessons on mortality, movement and growth."""

import numpy as np

from fishcount.simulate._returns import returns
from fishcount.simulate._studies.study import Studies, Study


def _bluefin(rng: np.random.Generator) -> Study:
    released, F, X = int(rng.integers(800, 1500)), rng.uniform(0.2, 0.6), rng.uniform(0.4, 0.9)
    tags = returns(released=released, fishing_mortality=F, other_mortality=X, n_years=9, seed=rng)
    truth = {"survival": float(np.exp(-F - X)), "fishing_mortality": F, "other_mortality": X}
    return {"released": released, "returns": tags}, truth


STUDIES: Studies = {
    "bluefin/exploitation": _bluefin,
}
