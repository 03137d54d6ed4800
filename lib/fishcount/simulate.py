"""Seeded generators of data with a known truth."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel

from fishcount import _checks
from fishcount._arrays import Floats
from fishcount._movement import MILES_PER_DEGREE, wrapped
from fishcount.survival._matrix import RecoveryMatrix

__all__ = ["growth", "movement", "recoveries", "returns"]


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
    rates = _checks.shares(name, values)
    if rates.ndim == 0:
        rates = np.full(size, rates)
    elif last_unused and rates.shape == (size - 1,):
        rates = np.append(rates, 0)
    elif rates.shape != (size,):
        raise ValueError(f"{name} has shape {rates.shape}; give one rate, or {size}")
    if last_unused:
        rates[-1] = 0
    return rates


def returns(
    *,
    released: int,
    fishing_mortality: ArrayLike,
    other_mortality: ArrayLike,
    n_years: int,
    seed: int | np.random.Generator,
    reporting_rate: float = 1,
    tag_loss: float = 0,
    tagging_mortality: float = 0,
    repeats: int | None = None,
) -> np.ndarray:
    """Simulate the tags returned from one release, by years at liberty.

    Fishing, other deaths and the shedding of tags compete through each year. The two
    mortalities are instantaneous rates: one, or one for each year. The other arguments are
    those of :func:`fishcount.exploitation` and :func:`recoveries`.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.simulate.returns(
    ...     released=500, fishing_mortality=0.4, other_mortality=0.8, n_years=5, seed=1
    ... ).shape
    (5,)
    """
    years = _checks.whole("n_years", n_years, minimum=1)
    F, X, _ = _checks.same_shape(
        fishing_mortality=_not_negative("fishing_mortality", fishing_mortality),
        other_mortality=_not_negative("other_mortality", other_mortality),
        years=np.zeros(years),
    )
    Z = F + X - np.log1p(-_checks.shares("tag_loss", tag_loss, one=False))
    study = recoveries(
        released=[_checks.whole("released", released, minimum=1)],
        survival=np.exp(-Z),
        recovery=_checks.shares("reporting_rate", reporting_rate) * F * exprel(-Z),
        tagging_mortality=tagging_mortality,
        n_years=years,
        repeats=repeats,
        seed=seed,
    )
    return np.array(study.recovered[..., 0, :])


def growth(
    *,
    length_at_release: ArrayLike,
    years_at_liberty: ArrayLike,
    growth_rate: float,
    asymptotic_length: float,
    seed: int | np.random.Generator,
    measurement_sd: float = 0,
    asymptote_sd: float = 0,
    repeats: int | None = None,
) -> dict[str, Floats]:
    """Simulate von Bertalanffy growth, as the arguments of :func:`fishcount.fabens`.

    Parameters
    ----------
    length_at_release, years_at_liberty : array
        The true values for each fish.
    growth_rate, asymptotic_length : float
        K, and the mean L∞.
    measurement_sd : float
        The error with which both lengths are measured.
    asymptote_sd : float
        How much the fish's own L∞ varies.
    seed, repeats
        As in :func:`recoveries`.

    Examples
    --------
    >>> import fishcount as fc
    >>> fish = fc.simulate.growth(
    ...     length_at_release=[50, 80, 120], years_at_liberty=1,
    ...     growth_rate=0.2, asymptotic_length=200, seed=1,
    ... )
    >>> round(fc.fabens(**fish).asymptotic_length)
    200
    """
    L1, dt = _checks.same_shape(
        length_at_release=_not_negative("length_at_release", length_at_release),
        years_at_liberty=_not_negative("years_at_liberty", years_at_liberty),
    )
    shape = L1.shape if repeats is None else (_checks.whole("repeats", repeats), *L1.shape)
    rng = np.random.default_rng(seed)
    mean = _checks.positive("asymptotic_length", asymptotic_length)
    limit = rng.normal(mean, _not_negative("asymptote_sd", asymptote_sd), shape)
    L2 = L1 - (limit - L1) * np.expm1(-_checks.positive("growth_rate", growth_rate) * dt)
    errors = rng.normal(0, _not_negative("measurement_sd", measurement_sd), (2, *shape))
    return {
        "length_at_release": L1 + errors[0],
        "length_at_recapture": L2 + errors[1],
        "years_at_liberty": dt + np.zeros(shape),
    }


def movement(
    *,
    days_at_liberty: ArrayLike,
    latitude: float,
    longitude: float,
    seed: int | np.random.Generator,
    north_per_day: float = 0,
    east_per_day: float = 0,
    daily_sd: float = 0,
) -> pd.DataFrame:
    """Simulate fish that drift and wander, as the arguments of :func:`fishcount.movement`.

    All start on day 0 from one point. Each day they move by the drift, plus a normal step
    with `daily_sd` on each axis, in nautical miles.

    Examples
    --------
    >>> import fishcount as fc
    >>> fish = fc.simulate.movement(
    ...     days_at_liberty=[5, 10], latitude=40, longitude=-73, north_per_day=6, seed=1
    ... )
    >>> fc.movement(**fish).north.round().tolist()
    [30.0, 60.0]
    """
    (days,) = _checks.same_length(days_at_liberty=_not_negative("days_at_liberty", days_at_liberty))
    drift = [
        _checks.single("north_per_day", north_per_day),
        _checks.single("east_per_day", east_per_day),
    ]
    spread = _not_negative("daily_sd", daily_sd) * np.sqrt(days)
    north, east = (
        np.random.default_rng(seed).normal(np.outer(drift, days), spread) / MILES_PER_DEGREE
    )
    end = _checks.single("latitude", latitude) + north
    _checks.refuse(abs(end) >= 90, "recapture_latitude", end, "is past a pole; move the fish less")
    across = east / np.cos(np.radians((latitude + end) / 2))
    return pd.DataFrame(
        {
            "release_latitude": latitude,
            "release_longitude": longitude,
            "recapture_latitude": end,
            "recapture_longitude": wrapped(_checks.single("longitude", longitude) + across),
            "tagged_on": 0.0,
            "recovered_on": days,
        }
    )


def _not_negative(name: str, values: ArrayLike) -> Floats:
    array = _checks.numbers(name, values)
    _checks.refuse(array < 0, name, array, "is negative; give 0 or more")
    return array
