"""The personal studies of the lessons on open populations."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core.arrays import Floats
from fishcount.recapture import CaptureHistories
from fishcount.simulate._measured_fish import measured_fish
from fishcount.simulate._open_population import open_population
from fishcount.simulate._studies.study import Studies, Study


def _pond(rng: np.random.Generator) -> Study:
    survival, capture = rng.uniform(0.55, 0.8), rng.uniform(0.3, 0.6)
    recruits = [rng.integers(500, 900), *rng.integers(100, 300, 5)]
    study = open_population(recruits=recruits, survival=survival, capture=capture, seed=rng)
    seen = study.seen.to_frame().query("count > 0")
    data = {"seen": CaptureHistories(seen["history"], seen["count"])}
    return data, {"survival": survival, "capture": capture, "abundance": study.abundance}


def _schools(rng: np.random.Generator) -> Study:
    """The fish of a school share one history. Survival is constant, and capture is not."""
    survival = rng.uniform(0.55, 0.75)
    capture = rng.permutation(np.linspace(0.3, 0.6, 7))
    recruits, sizes = [500, *[200] * 6], np.array([2, 3, 4])
    tables = []
    for size in sizes:
        study = open_population(recruits=recruits, survival=survival, capture=capture, seed=rng)
        schools = study.seen.to_frame()
        tables.append(schools.assign(fish=size * schools["count"]))
    fish = pd.concat(tables).groupby("history").fish.sum()
    data = {"seen": CaptureHistories(fish.index.tolist(), fish.to_numpy())}
    c = float(sizes @ sizes / sizes.sum())  # the size of the average fish's school
    return data, {"survival": survival, "capture": capture, "overdispersion": c}


def _perch(rng: np.random.Generator) -> Study:
    """Long fish are easier to catch in every lake, but survive better in only half of them."""
    slope = rng.uniform(0.1, 0.15) * rng.integers(2)
    level, selectivity = rng.uniform(0.2, 0.7), rng.uniform(0.2, 0.28)

    def survival(length: ArrayLike) -> Floats:
        return _inverse_logit(level + slope * (np.asarray(length) - 25))

    seen = measured_fish(
        lengths=rng.normal(25, 4, 1_500).clip(12, 38).round(1),
        occasions=6,
        survival=survival,
        capture=lambda length: _inverse_logit(selectivity * (length - 25)),
        seed=rng,
    )
    truth = {"odds_ratio": float(np.exp(5 * slope)), "small_survival": float(survival(20))}
    return {"seen": seen}, truth


def _inverse_logit(logit: Floats) -> Floats:
    return 1 / (1 + np.exp(-logit))


def _catalogue(rng: np.random.Generator) -> Study:
    """Period 4 left little rock. In half of the catalogues, period 3 also ends in a disaster."""
    usual, encounter = rng.uniform(0.2, 0.26), np.full(7, rng.uniform(0.55, 0.65))
    extinction = np.full(6, usual)
    extinction[2] += 0.3 * rng.integers(2)
    encounter[3] = rng.uniform(0.15, 0.22)
    study = open_population(
        recruits=[2_000, *[700] * 6], survival=1 - extinction, capture=encounter, seed=rng
    )
    families = study.seen.to_frame()
    ranges = np.zeros((7, 7), int)
    ends = families["history"].str.find("1"), families["history"].str.rfind("1")
    np.add.at(ranges, ends, families["count"].to_numpy(int))
    periods = pd.RangeIndex(1, 7, name="first found")
    last = pd.DataFrame(ranges[:-1, 1:], periods, pd.RangeIndex(2, 8, name="last found"))
    data = {
        "first": pd.Series(ranges[:-1].sum(axis=1), periods, name="families"),
        "last": last.where(np.triu(np.ones(last.shape, bool))),
    }
    truth = {"extinction": extinction[2], "usual_extinction": usual, "encounter": encounter[3]}
    return data, truth


STUDIES: Studies = {
    "first-and-last/captures": _pond,
    "first-and-last/cjs": _schools,
    "first-and-last/covariates": _perch,
    "first-and-last/molluscs": _catalogue,
}
