"""The personal studies of the lessons on anglers' tag returns."""

import numpy as np

from fishcount.simulate._returns import recoveries
from fishcount.simulate._studies.study import Studies, Study

_FISHING_MONTHS = [10, 11, 4, 5, 6, 7, 8, 9]  # of one season, which opens in October


def _logbook(rng: np.random.Generator) -> Study:
    """The crew writes down calendar dates and not seasons, and some tags fall off."""
    first_year, n_releases, n_seasons = 2019, 4, 5
    S, f = rng.uniform(0.5, 0.7, n_seasons - 1), rng.uniform(0.09, 0.15, n_seasons)
    loss = round(rng.uniform(0.15, 0.22), 2)  # enough to tell S (1 + loss) from S / (1 - loss)
    tags = recoveries(
        released=rng.integers(900, 1_400, n_releases),
        survival=S,
        recovery=f,
        tag_loss=loss,
        n_years=n_seasons,
        seed=rng,
    )
    never = tags.released - tags.recovered.sum(axis=1)
    fates = np.column_stack([tags.recovered, never]).astype(int)
    release, season = np.divmod(np.repeat(np.arange(fates.size), fates.ravel()), n_seasons + 1)
    order = np.lexsort([rng.random(release.size), release])
    release, season = release[order], season[order]
    month = rng.choice(_FISHING_MONTHS, release.size)
    year = first_year + season + (month < 10)
    is_returned = season < n_seasons
    data = {
        "tagged_in": (first_year + release).tolist(),
        "caught_year": [int(x) if on else None for x, on in zip(year, is_returned, strict=True)],
        "caught_month": [int(x) if on else None for x, on in zip(month, is_returned, strict=True)],
        "tag_loss": loss,
    }
    return data, {"survival": S, "recovery": f}


def _trout(rng: np.random.Generator) -> Study:
    model = str(rng.choice(["M1", "M2", "M3"]))
    S, f = np.full(5, rng.uniform(0.4, 0.55)), np.full(6, rng.uniform(0.1, 0.14))
    if model != "M3":
        f *= rng.permutation(np.linspace(0.6, 1.4, 6))
    if model == "M1":
        S *= rng.permutation(np.linspace(0.6, 1.4, 5))
    tags = recoveries(released=rng.integers(1200, 2000, 6), survival=S, recovery=f, seed=rng)
    return {"tags": tags}, {"model": model, "survival": S, "recovery": f}


def _rewards(rng: np.random.Generator) -> Study:
    """Tagging kills some fish, new tags take a year to mix, and every reward tag is reported."""
    F, M = rng.uniform(0.3, 0.5), rng.uniform(0.3, 0.45)
    reporting, killed = rng.uniform(0.35, 0.6), rng.uniform(0.1, 0.18)
    new_F = F * rng.uniform(0.4, 0.6)
    S, new_S = np.exp(-F - M), np.exp(-new_F - M)
    u, new_u = F / (F + M) * (1 - S), new_F / (new_F + M) * (1 - new_S)
    rewarded, penned = rng.integers(200, 300, 5), int(rng.integers(250, 350))
    ordinary, reward = (
        recoveries(
            released=released,
            survival=S,
            recovery=reported * u,
            first_year_survival=new_S,
            first_year_recovery=reported * new_u,
            tagging_mortality=killed,
            n_years=6,
            seed=rng,
        )
        for released, reported in [(10 * rewarded, reporting), (rewarded, 1)]
    )
    data = {
        "tags": ordinary,
        "ordinary_released": int(ordinary.released.sum()),
        "ordinary_returned": int(ordinary.recovered.sum()),
        "reward_released": int(reward.released.sum()),
        "reward_returned": int(reward.recovered.sum()),
        "penned": penned,
        "died_in_pen": int(rng.binomial(penned, killed)),
    }
    truth = {
        "fishing_mortality": F,
        "natural_mortality": M,
        "first_year_fishing_mortality": new_F,
        "reporting_rate": reporting,
        "tagging_mortality": killed,
    }
    return data, truth


STUDIES: Studies = {
    "trout/survival": _logbook,
    "trout/models": _trout,
    "trout/fishing": _rewards,
}
