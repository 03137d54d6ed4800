"""The personal studies of the primers."""

import numpy as np

from fishcount.simulate._studies.study import Studies, Study


def _hooks(rng: np.random.Generator) -> Study:
    """Bait kills the most released trout. Barbs matter in about half of the studies."""
    barbless = rng.uniform(0.06, 0.1)
    chances = [rng.uniform(0.25, 0.35), barbless * rng.choice([1.0, 2.2]), barbless]
    held = rng.integers(140, 220, 3)
    # With no deaths, the lesson's function would take the logarithm of zero. That is very rare.
    died = np.maximum(rng.binomial(held, chances), 1)
    data = {"died": died.tolist(), "survived": (held - died).tolist()}
    return data, dict(zip(["bait", "barbed", "barbless"], map(float, chances), strict=True))


def _fishery(rng: np.random.Generator) -> Study:
    """A cohort is counted twice, and the counts are never a year apart."""
    start, months = int(rng.integers(4_000, 9_000)), int(rng.choice([7, 8, 9, 16, 17, 18]))
    F, M = rng.uniform(0.35, 0.8), rng.uniform(0.15, 0.35)
    survivors = int(rng.binomial(start, np.exp(-(F + M) * months / 12)))
    caught = int(rng.binomial(start - survivors, F / (F + M)))
    data = {"start": start, "months": months, "caught": caught, "survivors": survivors}
    return data, {"fishing_mortality": F, "natural_mortality": M}


STUDIES: Studies = {
    "primers/likelihood": _hooks,
    "primers/mortality": _fishery,
}
