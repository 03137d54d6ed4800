"""The personal studies of the lessons on stocks and their catches."""

import numpy as np

from fishcount.simulate._stock import stock
from fishcount.simulate._studies.study import Studies, Study
from fishcount.simulate._survey import survey


def _discarding(rng: np.random.Generator) -> Study:
    """Most of the young fish that are caught are thrown back dead, and listed apart."""
    effort = rng.uniform(2.0, 2.6) * rng.uniform(0.9, 1.1, 15)
    effort[-1] *= rng.uniform(0.7, 1.3)
    M = round(rng.uniform(0.25, 0.35), 2)
    fish = stock(
        effort=effort,
        selectivity=[2, 4, 5, 5, 5, 5, 5],
        natural_mortality=M,
        catch_sd=0.05,
        seed=rng,
    )
    thrown_back = rng.uniform(0.8, 1.1) * np.array([0.8, 0.5, 0.2, 0.05, 0, 0, 0])
    data = {
        "landings": (fish.catch * (1 - thrown_back)).round().astype(int),
        "discards": (fish.catch * thrown_back).round().astype(int),
        "natural_mortality": M,
    }
    return data, {"abundance": fish.abundance.sum(axis=1)}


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


def _new_ship(rng: np.random.Generator) -> Study:
    """The fishing grows heavier, and a better ship hides the fall from the survey."""
    effort = np.linspace(rng.uniform(1.0, 1.4), rng.uniform(2.2, 2.7), 16)
    M = round(rng.uniform(0.25, 0.35), 2)
    fish = stock(
        effort=effort * rng.uniform(0.9, 1.1, 16),
        selectivity=[1, 2, 3, 3, 3, 3],
        natural_mortality=M,
        recruitment_sd=0.35,
        seed=rng,
    )
    first_year, factor = int(rng.integers(12, 15)), round(rng.uniform(1.5, 2.0), 2)
    gain = np.where(fish.catch.index < first_year, 1, factor)
    hauls = survey(
        fish,
        catchability=np.outer(gain, [0.001, 0.002, 0.003, 0.003, 0.003, 0]),
        natural_mortality=M,
        timing=0.9,
        index_sd=0.2,
        seed=rng,
    )
    data = {
        "catch": fish.catch.round().astype(int),
        "index": hauls.index.round(2),
        "natural_mortality": M,
        "new_ship_year": first_year,
        "new_ship_factor": factor,
    }
    return data, {"abundance": fish.abundance.sum(axis=1)}


STUDIES: Studies = {
    "cohorts/stock": _discarding,
    "cohorts/separable": _stock,
    "cohorts/tuning": _new_ship,
}
