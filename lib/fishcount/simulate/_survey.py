"""A research survey of a simulated stock."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel

from fishcount._core import checks
from fishcount._core.arrays import Floats
from fishcount.cohorts import Survey
from fishcount.simulate._inputs import not_negative
from fishcount.simulate._stock import Stock


def survey(
    stock: Stock,
    *,
    catchability: ArrayLike,
    seed: int | np.random.Generator,
    natural_mortality: ArrayLike = 0.2,
    timing: ArrayLike = 0.5,
    index_sd: float = 0.2,
    year_sd: float = 0,
    name: str = "simulated survey",
) -> Survey:
    r"""Simulate a survey's index of abundance, for each year and age of a stock.

    Parameters
    ----------
    stock : Stock
        From :func:`stock`.
    catchability : float or array
        The index for each fish alive: one value, one for each age, or a table of years by
        ages. An age at which it is always 0 is left out of the survey.
    seed : int or Generator
        For repeatable results.
    natural_mortality : float or array
        The M with which the stock was made.
    timing : float or (float, float)
        When the survey is made, as for :class:`~fishcount.Survey`.
    index_sd : float
        The standard deviation of the log of each value's error, so that 0.2 is about 20%.
    year_sd : float
        The same for a further error that all the ages of a year share, as from its weather.
    name : str
        What to call the survey.

    Returns
    -------
    Survey
        With the stock's years and ages.

    See Also
    --------
    stock : Makes the stock.
    fishcount.read_survey : For a real survey.

    Notes
    -----
    The median index is :math:`q N e^{-Z t}`, averaged over the times :math:`t` of the survey.
    As is usual in tuning, this spreads the year's total mortality :math:`Z` evenly over it.

    Examples
    --------
    >>> import fishcount as fc
    >>> made = fc.simulate.stock(effort=[1.0] * 8, selectivity=[1, 2, 2], seed=1)
    >>> fc.simulate.survey(made, catchability=[0.001, 0.002, 0], seed=2).index.shape
    (8, 2)
    """
    if not isinstance(stock, Stock):
        raise ValueError("stock is no simulated stock; give the result of fc.simulate.stock")
    N = stock.abundance
    q = _by_cell("catchability", catchability, N)
    if not q.any():
        raise ValueError("catchability is all 0; give some age a value above 0")
    Z = _total_mortality(stock, natural_mortality)
    start, end = Survey(N, timing=timing).timing
    alive = N.to_numpy() * np.exp(-Z * start) * exprel(-Z * (end - start))
    spreads = {"index_sd": index_sd, "year_sd": year_sd}
    own, shared = (checks.single(k, not_negative(k, v)) for k, v in spreads.items())
    # A stream of its own, or the stock's seed would tie these errors to its recruitment.
    rng = np.random.default_rng(seed).spawn(1)[0]
    errors = rng.lognormal(0, own, N.shape) * rng.lognormal(0, shared, (len(N), 1))
    values, kept = np.where(q > 0, q * alive * errors, np.nan), np.flatnonzero(q.any(axis=0))
    index = pd.DataFrame(values[:, kept], N.index, N.columns[kept])
    return Survey(index, name=name, timing=timing)


def _by_cell(name: str, values: ArrayLike, like: pd.DataFrame) -> Floats:
    if isinstance(values, pd.DataFrame):
        values = values.reindex(index=like.index, columns=like.columns)
    elif isinstance(values, pd.Series):
        values = values.reindex(like.columns)
    array = not_negative(name, values)
    if array.shape not in ((), like.shape[1:], like.shape):
        raise ValueError(
            f"{name} has shape {array.shape}; give one value, one for each of the "
            f"{like.shape[1]} ages, or a table of {len(like)} years by those ages"
        )
    return np.broadcast_to(array, like.shape)


def _total_mortality(stock: Stock, natural_mortality: ArrayLike) -> Floats:
    """A stock does not keep its M, but its numbers show whether the right one is given."""
    N = stock.abundance.to_numpy()
    M = _by_cell("natural_mortality", natural_mortality, stock.abundance)
    Z: Floats = M - np.log1p(-stock.fraction_caught.to_numpy())
    if not np.allclose(np.log(N[:-1, :-1] / N[1:, 1:]), Z[:-1, :-1]):
        raise ValueError("natural_mortality is not the stock's; give the M with which it was made")
    return Z
