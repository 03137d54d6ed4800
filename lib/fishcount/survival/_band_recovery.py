"""Fits the band-recovery models, and says what is doubtful about a fit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core.arrays import Flags, Floats, floats, frozen
from fishcount._core.pooling import Labels
from fishcount._core.warnings import warn
from fishcount._core.yearly import key_names
from fishcount.survival._band_result import BandRecoveryResult
from fishcount.survival._closed_form import ClosedForm, Group
from fishcount.survival._iterative import Iterative
from fishcount.survival._matrix import RecoveryMatrix

_MODELS = ("M0", "M1", "M2", "M3", "H1")


def band_recovery(
    tags: RecoveryMatrix,
    model: str = "M1",
    *,
    young: RecoveryMatrix | None = None,
    bias_corrected: bool = False,
    c_hat: float = 1,
) -> BandRecoveryResult:
    r"""Estimate yearly survival and recovery rates from tag returns, by maximum likelihood.

    The recovery rate is the chance that an animal alive at the start of a year is caught
    in it and reported. Tags must stay on, tagging must do no harm, and animals must fare
    independently. A lost tag looks like a death.

    Parameters
    ----------
    tags : RecoveryMatrix
        The releases and returns; of adults, for ``"H1"``. It may be a batch.
    model : str
        ``"M1"``
            Survival and recovery vary by year: the model of Robson and Youngs (1971).
        ``"M0"``
            As M1, with a separate ``first_year_recovery`` for new tags: their Table 3. A
            separate first-year survival would fit the same, so it cannot be told apart.
        ``"M2"``
            Constant survival, and recovery by year.
        ``"M3"``
            Both constant.
        ``"H1"``
            As M1, with ``young_survival`` and ``young_recovery`` for the first year of
            animals tagged young.

        M2 and M3 are fitted by Newton's method; the others have a closed form.
    young : RecoveryMatrix
        For ``"H1"``, the animals tagged young, in the same years.
    bias_corrected : bool
        For a closed form, add one to each count that is divided by, which removes nearly
        all the bias of survival. The likelihood stays that of the uncorrected fit.
    c_hat : float
        Overdispersion, such as ``fit.goodness_of_fit().c_hat``. It multiplies the variances.

    Returns
    -------
    BandRecoveryResult
        The survival and recovery rates, the log-likelihood, and tests of fit.

    Warns
    -----
    FishcountWarning
        For a release with no returns, an estimate that is above 1, on its bound of 0 or
        not identifiable, and a fit that did not converge. Survival is not held below 1.

    See Also
    --------
    compare_models : Ranks several fits by AIC.
    cohort_test : Tests the assumptions of M1.
    cjs : For animals that are recaptured alive.

    Notes
    -----
    A tag released in year i comes back in year j with the probability Sᵢ ⋯ Sⱼ₋₁ fⱼ, and the returns
    of each release are multinomial. Let Rᵢ of the Nᵢ released ever come back. Let Tᵢ tags that are
    out in year i come back then or later, Cᵢ of them in that year. Under M1,

    .. math::

        \hat f_i = \frac{R_i}{N_i}\,\frac{C_i}{T_i}, \qquad
        \hat S_i = \frac{R_i}{N_i}\,\frac{T_i - C_i}{T_i}\,\frac{N_{i+1}}{R_{i+1}}.

    Variances come from the delta method, or for M2 and M3 from the observed information.

    References
    ----------
    - Robson, D. S. and Youngs, W. D. (1971). Statistical analysis of reported tag-recaptures in the
      harvest from an exploited population. Report BU-369-M.
    - Brownie, C. et al. (1985). Statistical Inference from Band Recovery Data: A Handbook. US Fish
      and Wildlife Service, Resource Publication 156. Cited through the R package IRATER.

    Examples
    --------
    >>> import fishcount as fc
    >>> trout = fc.RecoveryMatrix([1048, 844, 989], [[72, 44, 8], [74, 30], [54]], first_year=1960)
    >>> fc.band_recovery(trout).estimates["survival"].round(3).tolist()
    [0.403, 0.55]
    """
    model = checks.option("model", model, _MODELS)
    c_hat = checks.positive("c_hat", c_hat)
    groups = _groups(tags, young, model)
    if model in ("M2", "M3") and bias_corrected:
        raise ValueError(f"{model} has no bias correction; use M0, M1 or H1, or leave it out")
    fit: ClosedForm | Iterative = (
        Iterative(model, groups)
        if model in ("M2", "M3")
        else ClosedForm(model, groups, bias_corrected)
    )
    doubts = [*_release_doubts(groups, tags.years), *_estimate_doubts(fit, tags.years)]
    if isinstance(fit, Iterative):
        doubts.append((~fit.converged, "the fit did not converge{}; try a simpler model"))
        one_rate = f"{tags._uneven}, so {model}'s one survival is of no one length of time; use M1"
        doubts.append((bool(tags._uneven), one_rate))
    if c_hat < 1:
        doubts.append(
            (True, f"c_hat={c_hat:.3g} shrinks the errors; below 1 it is usual to keep 1")
        )
    notes = checks.doubts(None, *doubts)
    warn(notes)
    by_gap = bool(tags._uneven) and not isinstance(fit, Iterative)
    remarks = (f"{tags._uneven}, and each survival is for its own gap",) * by_gap
    return BandRecoveryResult(
        tags=tags,
        young=young,
        model=model,
        bias_corrected=bias_corrected,
        c_hat=c_hat,
        log_likelihood=frozen(fit.log_likelihood()),
        n_parameters=frozen(fit.n_parameters(), int),
        notes=notes + remarks,
        _fit=fit,
    )


def _groups(tags: RecoveryMatrix, young: RecoveryMatrix | None, model: str) -> tuple[Group, ...]:
    if (young is None) == (model == "H1"):
        raise ValueError('young goes with model="H1"; give both or neither')
    groups = []
    for name, matrix in {"tags": tags, **({} if young is None else {"young": young})}.items():
        if not isinstance(matrix, RecoveryMatrix):
            raise ValueError(f"{name} is a {type(matrix).__name__}; make it a fc.RecoveryMatrix")
        if (matrix.recovered.shape, matrix.years) != (tags.recovered.shape, tags.years):
            raise ValueError("young and tags differ in shape or years; add releases of 0 to match")
        released, recovered = floats(matrix.released, matrix.recovered)
        groups.append(Group(released, recovered, name == "young" or model == "M0"))
    return tuple(groups)


def _release_doubts(groups: tuple[Group, ...], years: Labels) -> Iterator[tuple[ArrayLike, str]]:
    for (released, recovered, _), who in zip(groups, ("", "young "), strict=False):
        returned = recovered.sum(axis=-1)
        names = [f"the {who}cohort of year {year}" for year in years[: released.shape[-1]]]
        made = released > 0
        yield ~made.any(axis=-1), f"no {who}animal was released{{}}, so there is no estimate"
        yield checks.naming(made & (returned == 0), names, "no returns from {names}{}")
        whole = (
            "every tag came back from {names}{}, so the fit is on a bound and errors are too small"
        )
        yield checks.naming(made & (returned == released), names, whole)


def _estimate_doubts(fit: ClosedForm | Iterative, years: Labels) -> Iterator[tuple[ArrayLike, str]]:
    names = key_names(fit.keys, years, "in year")
    values: Floats = fit.estimates
    cases: list[tuple[Flags, str]] = [
        (np.isnan(values), "the returns cannot identify {names}{}; a simpler model may do"),
        (values == 0, "no tag gives evidence of {names}{}: it is on its bound of 0, with no error"),
        (
            values > 1,
            "the estimate is above 1 for {names}{}; with few returns chance can do that, "
            "as can a release that did unusually badly",
        ),
    ]
    for flags, text in cases:
        yield checks.naming(flags, names, text)

    position = {key: at for at, key in enumerate(fit.keys)}
    pairs = {
        names[at]: (at, position.get((rate, key[1]), position.get((rate, None))))
        for key, at in position.items()
        if (rate := key[0].replace("first_year_", "").replace("recovery", "survival")) != key[0]
    }
    sums = {
        label: np.where(
            np.fmax(values[..., f], values[..., S]) > 1, 0, values[..., f] + values[..., S]
        )
        for label, (f, S) in pairs.items()
        if S is not None
    }
    if sums:
        text = "{names} and survival add up to more than 1{}, yet a returned animal is dead"
        yield checks.naming(np.stack(list(sums.values()), axis=-1) > 1 + 1e-9, list(sums), text)
