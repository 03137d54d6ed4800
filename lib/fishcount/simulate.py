"""Seeded generators of data with a known truth."""

import numpy as np
from numpy.typing import ArrayLike

from fishcount import _checks
from fishcount._arrays import Floats
from fishcount.survival._matrix import RecoveryMatrix

__all__ = ["recoveries"]


def recoveries(
    *,
    released: ArrayLike,
    survival: ArrayLike,
    recovery: ArrayLike,
    seed: int | np.random.Generator,
    n_years: int | None = None,
    first_year_survival: ArrayLike | None = None,
    first_year_recovery: ArrayLike | None = None,
    tagging_mortality: ArrayLike = 0,
    tag_loss: ArrayLike = 0,
    repeats: int | None = None,
) -> RecoveryMatrix:
    """Simulate a tag-return study.

    Each rate is one number, or one for each year. The last year's survival is never
    used, and may be left off.

    Parameters
    ----------
    released : array
        Animals released at the start of each year.
    survival, recovery : float or array
        The chances that an animal alive at the start of a year lives through it, or is
        caught in it and reported.
    seed : int or numpy.random.Generator
        The same seed gives the same study.
    n_years : int, optional
        Years of returns. By default as many as there are releases.
    first_year_survival, first_year_recovery : float or array, optional
        The rates in each release's first year, for young animals or an effect of tagging.
    tagging_mortality : float or array
        The share of each release that dies at once, and is never reported.
    tag_loss : float or array
        The chance that a survivor sheds its tag at the end of a year.
    repeats : int, optional
        Gives a batch of that many studies.

    Examples
    --------
    >>> import fishcount as fc
    >>> tags = fc.simulate.recoveries(released=[900] * 4, survival=0.6, recovery=0.1, seed=1)
    >>> tags.recovered.shape
    (4, 4)
    """
    (N,) = _checks.same_length(released=_checks.counts("released", released))
    k = N.size
    years = k if n_years is None else _checks.whole("n_years", n_years, minimum=k)
    S = _rates("survival", survival, years, last_unused=True)
    f = _rates("recovery", recovery, years)
    kept = 1 - _rates("tag_loss", tag_loss, years, last_unused=True)
    first_S, first_f = S[:k], f[:k]
    if first_year_survival is not None:
        first_S = _rates("first_year_survival", first_year_survival, k, last_unused=k == years)
    if first_year_recovery is not None:
        first_f = _rates("first_year_recovery", first_year_recovery, k)
    for name, total in (
        ("survival + recovery", S + f),
        ("the first year's two rates", first_S + first_f),
    ):
        _checks.refuse(total > 1 + 1e-12, name, total, "is above 1; a returned animal is dead")

    chances = np.zeros((k, years + 1))  # the last column, never returned, gets the remainder
    for i, alive in enumerate(1 - _rates("tagging_mortality", tagging_mortality, k)):
        through = np.append(first_S[i], S[i + 1 :]) * kept[i:]
        at_start = alive * np.append(1, through[:-1].cumprod())
        chances[i, i:years] = at_start * np.append(first_f[i], f[i + 1 :])
    size = None if repeats is None else (_checks.whole("repeats", repeats, minimum=1), k)
    returns = np.random.default_rng(seed).multinomial(N.astype(int), chances, size)
    return RecoveryMatrix(N, returns[..., :years])


def _rates(name: str, values: ArrayLike, size: int, *, last_unused: bool = False) -> Floats:
    rates = _checks.numbers(name, values)
    _checks.refuse((rates < 0) | (rates > 1), name, rates, "is not between 0 and 1")
    if rates.ndim == 0:
        rates = np.full(size, rates)
    elif last_unused and rates.shape == (size - 1,):
        rates = np.append(rates, 0)
    elif rates.shape != (size,):
        raise ValueError(f"{name} has shape {rates.shape}; give one rate, or {size}")
    if last_unused:
        rates[-1] = 0
    return rates
