"""Choosing among band-recovery models of one data set."""

import numpy as np
import pandas as pd

from fishcount._arrays import frozen
from fishcount._significance import SignificanceTest, chi_square_p
from fishcount.survival._band_result import BandRecoveryResult

_SIMPLEST_FIRST = ["M3", "M2", "M1", "M0"]


def compare_models(*fits: BandRecoveryResult) -> pd.DataFrame:
    """Rank fits of one data set, the best first.

    The rank is by QAIC, which is AIC unless the fits were given a ``c_hat``. ``delta`` is
    each model's distance from the best, and ``weight`` its share of the evidence.

    Examples
    --------
    >>> import fishcount as fc
    >>> trout = fc.RecoveryMatrix([1048, 844, 989], [[72, 44, 8], [74, 30], [54]])
    >>> fits = [fc.band_recovery(trout, model) for model in ["M1", "M2", "M3"]]
    >>> fc.compare_models(*fits)[["n_parameters", "delta", "weight"]].round(2)
           n_parameters  delta  weight
    model
    M2                4   0.00    0.60
    M1                5   0.93    0.38
    M3                2   6.53    0.02
    """
    _require_comparable(fits)
    fits[0]._require_one_study()
    columns = ["model", "n_parameters", "log_likelihood", "aic", "qaic"]
    table = pd.DataFrame([{name: getattr(fit, name) for name in columns} for fit in fits])
    table["delta"] = table["qaic"] - table["qaic"].min()
    evidence = np.exp(-table["delta"] / 2)
    return table.assign(weight=evidence / evidence.sum()).set_index("model").sort_values("delta")


def likelihood_ratio_test(
    simple: BandRecoveryResult, general: BandRecoveryResult
) -> SignificanceTest:
    """Test a model against one that contains it. A small P speaks for the general one.

    M3 lies within M2, M2 within M1, and M1 within M0. The statistic is divided by the
    fits' ``c_hat``.

    Examples
    --------
    >>> import fishcount as fc
    >>> trout = fc.RecoveryMatrix([1048, 844, 989], [[72, 44, 8], [74, 30], [54]])
    >>> fc.likelihood_ratio_test(fc.band_recovery(trout, "M3"), fc.band_recovery(trout, "M2"))
    Test of M3 against M2
    statistic df  p_value
        10.53  2 0.005179
    """
    _require_comparable((simple, general))
    order = [m for m in _SIMPLEST_FIRST if m in (simple.model, general.model)]
    if order != [simple.model, general.model]:
        raise ValueError(
            f"{simple.model} is not a special case of {general.model}; "
            f"give the simpler first, in the order {', '.join(_SIMPLEST_FIRST)}"
        )
    df = general.n_parameters - simple.n_parameters
    if np.any(df < 1):
        raise ValueError(
            f"with so few years {general.model} is no more general than {simple.model}; "
            "there is nothing to test"
        )
    gain = 2 * (general.log_likelihood - simple.log_likelihood) / general.c_hat
    return SignificanceTest(
        name=f"{simple.model} against {general.model}",
        statistic=frozen(gain),
        df=frozen(df, int),
        p_value=chi_square_p(gain, df),
    )


def _require_comparable(fits: tuple[BandRecoveryResult, ...]) -> None:
    if not fits or not all(isinstance(fit, BandRecoveryResult) for fit in fits):
        raise ValueError("give results of band_recovery one by one; unpack a list with *fits")
    data = [[x for group in fit._fit.groups for x in group[:2]] for fit in fits]
    for fit, arrays in zip(fits, data, strict=True):
        if len(arrays) != len(data[0]) or not all(map(np.array_equal, arrays, data[0])):
            raise ValueError(f"{fit.model} was fitted to other data; compare fits of one data set")
        if fit.c_hat != fits[0].c_hat:
            raise ValueError("the fits have different c_hat; give all that of the most general")
