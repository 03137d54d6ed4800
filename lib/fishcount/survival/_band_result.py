"""A fitted band-recovery model."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishcount._core import checks
from fishcount._core.arrays import Floats, frozen
from fishcount._core.limits import tail_of
from fishcount._core.result import Interval
from fishcount._core.yearly import Key
from fishcount._likelihood.comparison import LikelihoodResult
from fishcount.significance._results import ChiSquareTest
from fishcount.survival._closed_form import ClosedForm
from fishcount.survival._conditional_tests import Pool, tables, tested
from fishcount.survival._iterative import Iterative
from fishcount.survival._log_linear import Design, profile_limits
from fishcount.survival._matrix import RecoveryMatrix, triangle
from fishcount.survival._pearson import pearson_test

_SIMPLEST_FIRST = ["M3", "M2", "M1", "M0"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BandRecoveryResult(LikelihoodResult):
    """The result of :func:`band_recovery`, which keeps its arguments as attributes.

    Survival in a year runs from that year's release to the next. Rates that the design
    can never identify are left out: under M1, survival from the last release on, and
    recovery after it. The plot shows the estimates by year.

    Attributes
    ----------
    log_likelihood : float or array
        Without the multinomial constant.
    n_parameters : int or array
        Counts too the products of rates that stand in for those left out.

    Notes
    -----
    The methods of :meth:`~Result.interval`: ``"wald"`` is the estimate ± z standard errors, as
    in Robson and Youngs (1971). ``"log"``, which ``"auto"`` chooses, is that on a log scale,
    and covers better in small studies. ``"logit"`` stays within 0 to 1. ``"profile"`` keeps
    every value that a likelihood-ratio test accepts, which suits few returns better; it takes
    one data set, and ignores any bias correction.

    Examples
    --------
    >>> import fishcount as fc
    >>> fit = fc.band_recovery(fc.RecoveryMatrix([1048, 844], [[72, 44], [74]]))
    >>> [limit.round(2).item() for limit in fit.interval("survival", method="profile")]
    [0.33, 0.68]
    """

    _LABEL = "year"
    _METHODS = ("log", "logit", "wald", "profile")

    tags: RecoveryMatrix
    young: RecoveryMatrix | None
    bias_corrected: bool
    _fit: ClosedForm | Iterative

    @property
    def covariance(self) -> Any:
        """A DataFrame in the order of :meth:`to_frame`, or an array for a batch."""
        return self._labelled(self.c_hat * self._fit.covariance())

    def _chosen(self, parameter: str | None) -> str:
        if checks.spells(parameter, "survival") and "survival" not in self.estimates:
            raise ValueError(f"{self.model} needs more releases to estimate survival; try M3")
        return super()._chosen(parameter)

    def _interval(self, parameter: str, level: float, method: str) -> Interval:
        if method != "profile":
            return super()._interval(parameter, level, method)
        estimates = self.estimates[parameter]
        self._require_one_study()
        design = Design.of(self.model, *self.tags.recovered.shape)
        drop = self.c_hat * ndtri(tail_of(level)) ** 2 / 2
        keys = [key for key in self._fit.keys if key[0] == parameter]
        limits, known = np.full((len(keys), 2), np.nan), ~np.isnan(estimates)
        limits[known] = profile_limits(design, self._fit.groups, list(compress(keys, known)), drop)
        return Interval(*map(frozen, limits.T))

    def sufficient_statistics(self) -> pd.DataFrame:
        """All that M1 uses of ``tags``, by year.

        The columns are ``released`` (N), ``returned`` from that release (R),
        ``returned_in_year`` from all releases (C), and ``at_large`` (T): the tags out in that
        year that come back then or later.
        """
        self._require_one_study()
        returns = self.tags.recovered
        N, R = (
            np.pad(x, (0, returns.shape[1] - x.size))
            for x in (self.tags.released, returns.sum(axis=1))
        )
        C = returns.sum(axis=0)
        columns = {"released": N, "returned": R, "returned_in_year": C}
        return pd.DataFrame(columns, list(self.tags.years)).assign(at_large=(R - C).cumsum() + C)

    def expected(self) -> pd.DataFrame:
        """The fitted returns, releases by years. Under H1 the rows are adults, then young."""
        return self._matrices(self._expected())

    def residuals(self) -> pd.DataFrame:
        """Pearson's (observed − expected) / √expected, arranged as :meth:`expected`."""
        pairs = zip(self._fit.groups, self._expected(), strict=True)
        return self._matrices(
            [(g.recovered - e) / np.sqrt(np.maximum(e, 1e-300)) for g, e in pairs]
        )

    def goodness_of_fit(
        self, method: str | None = None, *, pool: Pool = "auto", minimum_expected: float = 2
    ) -> ChiSquareTest:
        """Test the model against the data. The test's ``c_hat`` estimates overdispersion.

        Parameters
        ----------
        method : str, optional
            ``"conditional"`` is :func:`cohort_test`, or its like for M0 and H1, and is the
            default for those three. ``"pearson"`` compares every cell with its expectation,
            and is the only test for M2 and M3.
        pool, minimum_expected
            As in :func:`cohort_test`. Pearson's test pools within each row.
        """
        methods = ["pearson"] if self.model in ("M2", "M3") else ["conditional", "pearson"]
        name = f"the fit of {self.model}"
        if checks.option("method", method or methods[0], methods) == "pearson":
            return pearson_test(
                name,
                self._fit.groups,
                self._expected(),
                self.tags.years,
                self.n_parameters,
                pool,
                minimum_expected,
            )
        found = tables(
            self.tags.recovered,
            self.tags.years,
            skip_first_year=self.model == "M0",
            young=None if self.young is None else self.young.recovered,
        )
        return tested(name, found, pool, minimum_expected)

    def _data(self) -> list[Floats]:
        return [counts for group in self._fit.groups for counts in group[:2]]

    def _lies_within(self, other: LikelihoodResult) -> bool:
        pair = [self.model, other.model]
        return [model for model in _SIMPLEST_FIRST if model in pair] == pair

    def _keys(self) -> Sequence[Key]:
        return self._fit.keys

    def _years(self) -> Sequence[Hashable]:
        return self.tags.years

    def _values(self) -> Floats:
        return self._fit.estimates

    def _se(self) -> Floats:
        return np.sqrt(self.c_hat * self._fit.variances())

    def _expected(self) -> list[Floats]:
        self._require_one_study()
        pairs = zip(self._fit.groups, self._fit.probabilities(), strict=True)
        return [group.released[:, None] * chances for group, chances in pairs]

    def _matrices(self, values: list[Floats]) -> pd.DataFrame:
        frames = [triangle(matrix, self.tags.years) for matrix in values]
        return frames[0] if len(frames) == 1 else pd.concat(frames, keys=["adult", "young"])

    def _title(self) -> str:
        title = f"Band-recovery model {self.model}{', bias-corrected' * self.bias_corrected}"
        title += f", c-hat {self.c_hat:.3g}" * (self.c_hat != 1) + ", with 95% limits"
        if self.model not in ("M2", "M3"):
            title += "; rates that cannot be told apart at the end of the study are left out"
        return title
