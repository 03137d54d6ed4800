"""The personal studies of the lessons on open populations."""

import numpy as np

from fishcount.recapture import CaptureHistories
from fishcount.simulate._open_population import open_population
from fishcount.simulate._studies.study import Studies, Study


def _pond(rng: np.random.Generator) -> Study:
    survival, capture = rng.uniform(0.55, 0.8), rng.uniform(0.3, 0.6)
    recruits = [rng.integers(500, 900), *rng.integers(100, 300, 5)]
    study = open_population(recruits=recruits, survival=survival, capture=capture, seed=rng)
    seen = study.seen.to_frame().query("count > 0")
    data = {"seen": CaptureHistories(seen["history"], seen["count"])}
    return data, {"survival": survival, "capture": capture, "abundance": study.abundance}


STUDIES: Studies = {
    "first-and-last/captures": _pond,
}
