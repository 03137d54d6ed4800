"""The Jolly-Seber estimates from all captures, and their counterparts from first and last."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core.arrays import Floats, floats
from fishcount._core.pooling import Labels
from fishcount._core.times import unevenness
from fishcount.recapture import _formulas
from fishcount.recapture._histories import CaptureHistories
from fishcount.recapture._open_result import OpenPopulationResult, open_result
from fishcount.recapture._summary import CaptureSummary
from fishcount.survival._closed_form import ClosedForm, Group
from fishcount.survival._matrix import RecoveryMatrix


def jolly_seber(
    seen: CaptureHistories | CaptureSummary,
    *,
    young: CaptureHistories | None = None,
    bias_corrected: bool = False,
    binomial_term: bool = True,
) -> OpenPopulationResult:
    r"""Estimate survival, capture, marked animals, abundance and births in an open population.

    On each occasion all animals must be equally likely to be caught, and all marked ones to
    survive. Marks must stay on. Leaving for good counts as death, and arriving as birth.

    Parameters
    ----------
    seen : CaptureHistories or CaptureSummary
        At least three occasions. It may be a batch.
    young : CaptureHistories, optional
        Animals that were young when first caught; `seen` is then those first caught as adults.
        This is Pollock's two-age model, in which the young are adult by the next occasion.
        It adds ``young_survival``, gives no births, and its other estimates are of adults.
    bias_corrected : bool
        Add one to the counts in the ratios for marked animals and abundance, as Seber does.
    binomial_term : bool
        Whether the error of survival allows for the luck of which animals die. Keep it to
        estimate the chance of surviving; drop it for the share that did survive. The errors
        of marked animals and abundance are always about the numbers really present.

    Returns
    -------
    OpenPopulationResult
        The estimates for each occasion on which they can be made.

    Warns
    -----
    FishcountWarning
        For an occasion on which r, m or z is 0, and for estimates out of range, which are kept.

    See Also
    --------
    popan : The same model by likelihood, in which no estimate is out of range.
    cjs : Survival and capture alone, held within 0 to 1.
    capture_tests : Tests of the assumptions.
    first_and_last : For data with no middle captures.

    Notes
    -----
    On occasion i, nᵢ animals are caught, mᵢ of them marked, and Rᵢ released, of which rᵢ are caught
    again. Another zᵢ are caught before and after, but not then. So

    .. math::

        \hat M_i = m_i + \frac{R_i z_i}{r_i}, \qquad
        \hat p_i = \frac{m_i}{\hat M_i}, \qquad
        \hat N_i = \frac{n_i}{\hat p_i},

    .. math::

        \hat\phi_i = \frac{\hat M_{i+1}}{\hat M_i - m_i + R_i}, \qquad
        \hat B_i = \hat N_{i+1} - \hat\phi_i\,(\hat N_i - n_i + R_i).

    References
    ----------
    - Jolly, G. M. (1965). Explicit estimates from capture-recapture data with both death and
      immigration - stochastic model. Biometrika 52, 225-247. Cited through the R package FSA.
    - Seber, G. A. F. (1965). A note on the multiple recapture census. Biometrika 52, 249-259. Cited
      through the R package FSA.
    - Pollock, K. H. et al. (1990). Statistical inference for capture-recapture experiments.
      Wildlife Monographs 107, 1-97. Cited through the R package openCR.
    - Brownie, C. and Pollock, K. H. (1984). Analysis of multiple capture-recapture data using
      band-recovery methods. North Carolina State University, Institute of Statistics Mimeograph
      Series 1647.

    Examples
    --------
    >>> import fishcount as fc
    >>> seen = fc.CaptureHistories(
    ...     ["111", "110", "101", "100", "011", "010", "001"], [10, 14, 6, 30, 12, 24, 30]
    ... )
    >>> fc.jolly_seber(seen).to_frame().set_index("parameter").estimate.round(2).to_dict()
    {'survival': 0.67, 'capture': 0.59, 'marked': 40.36, 'abundance': 100.91}
    """
    summary = as_summary(seen)._sampled()
    occasions = _enough(summary.occasions)
    n, m, R, r, z = floats(summary.n, summary.m, summary.R, summary.r, summary.z)
    new_young = None
    doubts: list[tuple[ArrayLike, str]] = []
    if young is not None:
        if not isinstance(young, CaptureHistories):
            raise ValueError(f"young is a {type(young).__name__}; make it a fc.CaptureHistories")
        grown = young.summary()._sampled()
        if (grown.occasions, grown.n.shape) != (occasions, n.shape):
            raise ValueError("young and seen differ in their occasions; give both the same ones")
        new_young = young._sampled()._new_releases()
        n, m, z = n + grown.m, m + grown.m, z + grown.z
        R, r = R + grown.R - new_young[0], r + grown.r - new_young[1]
        doubts += _zeros(
            occasions, 0, new_young[1][..., :-2], "no young animal released on {} was seen again"
        )
    doubts += _zeros(occasions, 0, r[..., :-1], "no animal released on {} was caught again (r = 0)")
    doubts += _zeros(occasions, 1, m[..., 1:-1], "no marked animal was caught on {} (m = 0)")
    doubts += _zeros(
        occasions, 1, z[..., 1:-1], "no animal is known to have been missed on {} (z = 0)"
    )
    options = {"bias_corrected": bias_corrected, "binomial_term": binomial_term}
    with np.errstate(divide="ignore", invalid="ignore"):
        estimates = _formulas.jolly_seber(n, m, R, r, z, young=new_young, **options)
    estimator = "Jolly-Seber" if young is None else "Pollock's two-age"
    known = {"marked": (m + z)[..., 1:-1], "abundance": (n + z)[..., 1:-1]}
    return open_result(
        estimates,
        occasions,
        doubts,
        seen=seen,
        young=young,
        estimator=estimator,
        _known=known,
        _uneven=unevenness(summary.times),
        **options,
    )


def first_and_last(
    seen: CaptureHistories | RecoveryMatrix,
    *,
    young: CaptureHistories | RecoveryMatrix | None = None,
) -> OpenPopulationResult:
    r"""Estimate survival, capture and abundance from each animal's first and last capture alone.

    These are equations 5 to 10 of Brownie and Pollock (1984). They are for data, such as the
    ranges of fossils, that hold nothing more. With full histories :func:`jolly_seber` is more
    precise; :func:`efficiency_loss` says by how much. There must be no losses on capture.

    Parameters
    ----------
    seen : CaptureHistories or RecoveryMatrix
        A matrix is laid out as by :meth:`CaptureHistories.to_recovery_matrix`. If it was made
        from a DataFrame whose rows name the occasion of first capture and whose columns name
        that of last capture, the occasions take the names of the rows.
    young : CaptureHistories or RecoveryMatrix, optional
        As in :func:`jolly_seber`. The result is then the two survivals of model H1.

    Returns
    -------
    OpenPopulationResult
        The estimates for each occasion on which they can be made.

    See Also
    --------
    jolly_seber : Uses every capture.
    efficiency_loss : What dropping the middle captures costs.

    Notes
    -----
    Of the uᵢ animals first caught on occasion i, rᵢ are seen again. Of the Tᵢ first caught by
    occasion i and seen later, mᵢ₊₁ are last caught on the next occasion. Survival is that of
    band-recovery model M1,

    .. math::

        \hat\phi_i = \frac{r_i}{u_i}\,\frac{T_i - m_{i+1}}{T_i}\,\frac{u_{i+1}}{r_{i+1}}, \qquad
        \hat p_i = \frac{r_i}{u_i - r_i}\,\frac{m_i}{T_{i-1} - m_i}.

    References
    ----------
    - Brownie, C. and Pollock, K. H. (1984). Analysis of multiple capture-recapture data using
      band-recovery methods. North Carolina State University, Institute of Statistics Mimeograph
      Series 1647.

    Examples
    --------
    Of 60 animals first caught on occasion 1, 14 were last caught on 2 and 16 on 3. Of 36
    first caught on 2, 12 were caught on 3.

    >>> import fishcount as fc
    >>> ranges = fc.RecoveryMatrix([60, 36], [[14, 16], [12]])
    >>> fc.first_and_last(ranges).to_frame().estimate.round(2).tolist()
    [0.8, 0.44, 130.29]
    """
    matrices = [_as_matrix(data) for data in (seen, young) if data is not None]
    tags = matrices[0]
    starts = [x._starts or x.years[: x.released.shape[-1]] for x in matrices]
    occasions = _enough((*starts[0], None))[:-1]
    if len(set(starts)) > 1 or len({matrix.recovered.shape for matrix in matrices}) > 1:
        raise ValueError("young and seen differ in their occasions; give both the same ones")
    groups = [Group(x.released * 1.0, x.recovered * 1.0, bool(k)) for k, x in enumerate(matrices)]
    u, last, _ = groups[0]
    r, m = last.sum(axis=-1), last.sum(axis=-2)[..., : u.shape[-1] - 1]
    doubts = [*_zeros(occasions, 0, r, "no animal first caught on {} was seen again")]
    with np.errstate(divide="ignore", invalid="ignore"):
        if young is None:
            estimates = _formulas.first_and_last(u, last)
            later = (r[..., :-1] - m).cumsum(axis=-1)
            doubts += _zeros(occasions, 1, m, "no earlier animal was last caught on {}")
            doubts += _zeros(occasions, 1, later, "no earlier animal was seen after {}")
            doubts += _zeros(occasions, 1, (u - r)[..., 1:], "no animal was seen on {} alone")
        else:
            estimates = _from_h1(ClosedForm("H1", tuple(groups), False))
            back = groups[1].recovered.sum(axis=-1)[..., :-1]
            doubts += _zeros(
                occasions, 0, back, "no young animal first caught on {} was seen again"
            )
    return open_result(
        estimates,
        occasions,
        doubts,
        seen=seen,
        young=young,
        estimator="First-and-last",
        bias_corrected=False,
        binomial_term=True,
        _uneven=tags._uneven,
    )


def as_summary(seen: Any) -> CaptureSummary:
    if isinstance(seen, CaptureHistories):
        return seen.summary()
    if not isinstance(seen, CaptureSummary):
        raise ValueError(f"seen is a {type(seen).__name__}; make it a fc.CaptureHistories")
    return seen


def _as_matrix(data: Any) -> RecoveryMatrix:
    if isinstance(data, CaptureHistories):
        return data.to_recovery_matrix()
    if not isinstance(data, RecoveryMatrix):
        raise ValueError(
            f"a {type(data).__name__} has no first and last captures; "
            "give a fc.CaptureHistories or a fc.RecoveryMatrix"
        )
    return data


def _enough(occasions: Labels) -> Labels:
    if len(occasions) < 3:
        raise ValueError("an open population needs three occasions or more; for two use petersen()")
    return occasions


def _zeros(
    occasions: Labels, start: int, counts: Floats, what: str
) -> Iterator[tuple[ArrayLike, str]]:
    names = [str(label) for label in occasions[start : start + counts.shape[-1]]]
    text = what.format("occasion {names}") + "{}, so estimates there are missing or on a bound"
    yield checks.naming(counts == 0, names, text)


def _from_h1(fit: ClosedForm) -> _formulas.Estimates:
    names, variances = np.array([name for name, _ in fit.keys]), fit.variances()
    series = {
        name: _formulas.Series(0, fit.estimates[..., names == name], variances[..., names == name])
        for name in ("survival", "young_survival")
    }
    i = np.flatnonzero(names == "survival")
    return _formulas.Estimates(series, fit.covariance()[..., i[:-1], i[1:]])
