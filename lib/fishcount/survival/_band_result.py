"""A fitted band-recovery model."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishcount import _checks
from fishcount._arrays import Floats, OneOrMany, frozen
from fishcount._limits import symmetric_limits, tail_of
from fishcount._plots import draw_series
from fishcount._result import Interval, Result, estimate_rows
from fishcount._significance import ChiSquareTest
from fishcount.survival._closed_form import ClosedForm
from fishcount.survival._conditional_tests import Pool, tables, tested
from fishcount.survival._log_linear import Design, Iterative, profile_limits
from fishcount.survival._matrix import RecoveryMatrix, triangle
from fishcount.survival._pearson import pearson_test

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BandRecoveryResult(Result):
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
    """

    tags: RecoveryMatrix
    young: RecoveryMatrix | None
    model: str
    bias_corrected: bool
    c_hat: float
    log_likelihood: OneOrMany
    n_parameters: OneOrMany
    _fit: ClosedForm | Iterative

    @property
    def estimates(self) -> Mapping[str, Floats]:
        """An array for each parameter, such as ``"survival"``. Its last axis is the year."""
        return self._by_parameter(self._fit.estimates)

    @property
    def standard_errors(self) -> Mapping[str, Floats]:
        """Arranged as :attr:`estimates`, from the observed information."""
        return self._by_parameter(self._se())

    @property
    def covariance(self) -> Any:
        """A DataFrame in the order of :meth:`to_frame`, or an array for a batch."""
        covariance = self.c_hat * self._fit.covariance()
        if covariance.ndim > 2:
            return covariance
        index = pd.MultiIndex.from_arrays(
            [self._names(), pd.Index(self._labels(), dtype=object)], names=["parameter", "label"]
        )
        return pd.DataFrame(covariance, index=index, columns=index)

    @property
    def aic(self) -> OneOrMany:
        """Akaike's criterion. Among models of one data set, smaller is better."""
        return -2 * self.log_likelihood + 2 * self.n_parameters

    @property
    def qaic(self) -> OneOrMany:
        """AIC with the log-likelihood divided by ``c_hat``, which is not counted as a parameter."""
        return -2 * self.log_likelihood / self.c_hat + 2 * self.n_parameters

    def interval(
        self, parameter: str = "survival", level: float = 0.95, method: str = "wald"
    ) -> Interval:
        """Confidence limits for one parameter in each year.

        ``"wald"`` is the estimate ± z standard errors, as in Robson and Youngs.
        ``"profile"`` keeps every value that a likelihood-ratio test accepts, which suits
        few returns better. It takes one data set, and ignores any bias correction.

        Examples
        --------
        >>> import fishcount as fc
        >>> fit = fc.band_recovery(fc.RecoveryMatrix([1048, 844], [[72, 44], [74]]))
        >>> [limit.round(2).item() for limit in fit.interval("survival", method="profile")]
        [0.33, 0.68]
        """
        if parameter == "survival" and parameter not in self.estimates:
            raise ValueError(f"{self.model} needs more releases to estimate survival; try M3")
        estimates = self.estimates[_checks.choice("parameter", parameter, self.estimates)]
        if _checks.choice("method", method, ["wald", "profile"]) == "wald":
            return symmetric_limits(estimates, self.standard_errors[parameter], level)
        self._require_one_study()
        design = Design.of(self.model, *self.tags.recovered.shape)
        drop = self.c_hat * ndtri(tail_of(level)) ** 2 / 2
        keys = [key for key in self._fit.keys if key[0] == parameter]
        limits = [
            (np.nan, np.nan) if np.isnan(x) else profile_limits(design, self._fit.groups, key, drop)
            for key, x in zip(keys, estimates, strict=True)
        ]
        return Interval(*map(frozen, np.transpose(limits)))

    def to_frame(self, level: float = 0.95, method: str = "wald") -> pd.DataFrame:
        """One row an estimate, with the limits of :meth:`interval`.

        The label is the year, or ``"all"`` for a constant. A batch gives each data set in turn.
        """
        limits = [self.interval(name, level, method) for name in self.estimates]
        low, high = (np.concatenate(side, axis=-1) for side in zip(*limits, strict=True))
        repeats = np.size(self.log_likelihood)
        rows = estimate_rows("", self._fit.estimates, se=self._se(), low=low, high=high)
        labels = pd.Series(self._labels() * repeats, dtype=object)
        return rows.assign(parameter=self._names() * repeats, label=labels)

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
        if _checks.choice("method", method or methods[0], methods) == "pearson":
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

    def _require_one_study(self) -> None:
        if np.ndim(self.log_likelihood):
            raise ValueError("this fit is of a batch; fit one data set at a time for this")

    def _se(self) -> Floats:
        return np.sqrt(self.c_hat * self._fit.variances())

    def _names(self) -> list[str]:
        return [name for name, _ in self._fit.keys]

    def _labels(self) -> list[Hashable]:
        return ["all" if at is None else self.tags.years[at] for _, at in self._fit.keys]

    def _by_parameter(self, values: Floats) -> Mapping[str, Floats]:
        names = np.array(self._names())
        return MappingProxyType({n: frozen(values[..., names == n]) for n in self._names()})

    def _expected(self) -> list[Floats]:
        self._require_one_study()
        pairs = zip(self._fit.groups, self._fit.probabilities(), strict=True)
        return [group.released[:, None] * chances for group, chances in pairs]

    def _matrices(self, values: list[Floats]) -> pd.DataFrame:
        frames = [triangle(matrix, self.tags.years) for matrix in values]
        return frames[0] if len(frames) == 1 else pd.concat(frames, keys=["adult", "young"])

    def _title(self) -> str:
        title = f"Band-recovery model {self.model}{', bias-corrected' * self.bias_corrected}"
        title += f", c-hat {self.c_hat:.3g}" * (self.c_hat != 1) + ", with 95% Wald limits"
        if self.model not in ("M2", "M3"):
            title += "; rates that cannot be told apart at the end of the study are left out"
        return title

    def _draw(self, ax: Axes) -> None:
        self._require_one_study()
        draw_series(ax, self.to_frame(), self.tags.years, "Rate per year, with 95% limits")
