"""The result of fitting a growth curve."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from fishcount._core import checks
from fishcount._core.arrays import Flags, Floats, OneOrMany, frozen
from fishcount._core.display import label_text
from fishcount._core.limits import symmetric_limits, tail_of
from fishcount._core.result import Interval, estimate_rows
from fishcount._core.style import colour, literal
from fishcount._core.warnings import warn
from fishcount._core.yearly import Key
from fishcount._likelihood.comparison import LikelihoodResult
from fishcount.growth._curve_fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PARAMETERS = {
    "von_bertalanffy": ("growth_rate", "asymptotic_length", "age_at_zero_length"),
    "gompertz": ("growth_rate", "asymptotic_length", "inflection_age"),
    "logistic": ("growth_rate", "asymptotic_length", "inflection_age"),
}


class Rows(NamedTuple):
    """Which rows of the input were used, and their labels if they had any."""

    used: Flags
    given: pd.Index | None

    def labels(self) -> pd.Index:
        return (pd.RangeIndex(self.used.size) if self.given is None else self.given)[self.used]


def _reading(parameter: str, column: str) -> Any:
    def read(result: GrowthCurveResult) -> OneOrMany:
        values = result._by_parameter(column)
        if parameter not in values:
            raise AttributeError(f"this curve has no {parameter}; it has {', '.join(values)}")
        return values[parameter]

    return property(read)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GrowthCurveResult(LikelihoodResult):
    """The result of :func:`growth_curve`.

    Its limits are from the profile of the sum of squares, as with ``confint`` in R. One that the
    data do not set is 0 or infinite. ``method="wald"`` gives the estimate plus or minus Student's
    t times the standard error. Its plot shows the fish, and each curve with its 95% limits.

    Attributes
    ----------
    growth_rate, asymptotic_length, age_at_zero_length, inflection_age : float or array
        K per year, L∞, and whichever of the two ages the model has. Each has a standard error,
        such as ``growth_rate_se``. One that differs among groups has a value for each.
    groups, shared : tuple
        The groups' labels, sorted, in the order of those values; and the parameters they share.
    age, length, n_fish
        The fish that were used.
    residual_sd : float
        The scatter about the curve. With lognormal errors it is of the logarithms, and so
        close to the coefficient of variation.
    model, errors, log_likelihood, n_parameters
        The name of the fit in a comparison, its kind of error, and what AIC is made of.
    """

    _METHODS = ("profile", "wald")
    _CRITERIA = ("aic", "aicc")
    _LABEL = "group"
    _NO_AVERAGE = (
        "growth curves are not averaged, as K means something different in each; weight the "
        "lengths from each fit's predict() by the weights of compare_models"
    )

    errors: str
    age: Floats
    length: Floats
    groups: tuple[Hashable, ...]
    shared: tuple[str, ...]
    n_fish: int
    residual_sd: float
    _fit: Fit
    _codes: NDArray[np.uint8]
    _fitted: Floats
    _index: Rows
    _profiles: dict[tuple[str, float], Floats] = field(default_factory=dict)

    growth_rate = _reading("growth_rate", "estimate")
    growth_rate_se = _reading("growth_rate", "se")
    asymptotic_length = _reading("asymptotic_length", "estimate")
    asymptotic_length_se = _reading("asymptotic_length", "se")
    age_at_zero_length = _reading("age_at_zero_length", "estimate")
    age_at_zero_length_se = _reading("age_at_zero_length", "se")
    inflection_age = _reading("inflection_age", "estimate")
    inflection_age_se = _reading("inflection_age", "se")

    @property
    def aicc(self) -> float:
        """AIC corrected for the number of fish. It is infinite if they are too few."""
        k, spare = self.n_parameters, self.n_fish - self.n_parameters - 1
        return float(self.aic + 2 * k * (k + 1) / spare) if spare > 0 else np.inf

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimates, labelled by parameter and group."""
        scale = self._scale()
        return pd.DataFrame(self._labelled(self._fit.covariance * scale * scale[:, None]))

    @property
    def fitted(self) -> pd.Series:
        """The curve's length for each fish that was used, labelled by its row."""
        return pd.Series(
            self._as_length(self._fitted), self._index.labels(), name="fitted", copy=True
        )

    @property
    def residuals(self) -> pd.Series:
        """Each length less the fitted one; with lognormal errors, the log of their ratio."""
        observed = np.log(self.length) if self.errors == "lognormal" else self.length
        return pd.Series(observed - self._fitted, self._index.labels(), name="residual")

    def predict(self, ages: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """The curve's length at each age, with confidence limits by the delta method.

        The limits are for the curve. Single fish scatter much more widely.

        Parameters
        ----------
        ages : float or list
            Ages far outside those of the fish get a warning.
        level : float
            The confidence level.

        Returns
        -------
        DataFrame
            The columns ``age, estimate, se, low, high``. With groups, each has its rows in turn,
            and the first column is ``group``.
        """
        t = checks.numbers("ages", ages).ravel()
        checks.refuse(t < 0, "ages", t, "is negative; give ages of 0 or more")
        tables = []
        for number, label in enumerate(self.groups or [None]):
            own = self.age[self._codes == number]
            margin = max(np.ptp(own) / 4, 1)
            if (outside := t[(t < own.min() - margin) | (t > own.max() + margin)]).size:
                whose = f" of group {label_text(label)}" if self.groups else ""
                text = (
                    f"age {outside[0]:g} is far outside the ages{whose}, {own.min():g} to "
                    f"{own.max():g}, so its length rests on the curve's shape and not on fish"
                )
                warn([text])
            tables.append(self._band(number, t, level))
            if self.groups:
                tables[-1].insert(0, "group", [label] * t.size)
        return pd.concat(tables, ignore_index=True)

    def to_frame(self, level: float = 0.95, method: str = "auto") -> pd.DataFrame:
        """One row an estimate. The label is the group, or ``"all"`` for a shared parameter."""
        limits = [self.interval(name, level, method) for name in self.estimates]
        low, high = (np.hstack(side) for side in zip(*limits, strict=True))
        rows = estimate_rows("", self._values(), se=self._se(), low=low, high=high)
        labels = self._labels() if self.groups else [None] * len(rows)
        return rows.assign(parameter=self._names(), label=pd.Series(labels, dtype=object))

    def _band(self, number: int, age: Floats, level: float) -> pd.DataFrame:
        at = self._fit.problem.places[number]
        with np.errstate(all="ignore"):  # before t0, a length has no logarithm
            centre, slopes = self._fit.problem.curve.at(age, self._fit.theta[at])
            se = np.sqrt((slopes * (self._fit.covariance[at[:, None], at] @ slopes)).sum(axis=0))
            low, high = map(self._as_length, symmetric_limits(centre, se, level, self._df()))
        length = self._as_length(centre)
        se = se * length if self.errors == "lognormal" else se
        return pd.DataFrame({"age": age, "estimate": length, "se": se, "low": low, "high": high})

    def _as_length(self, values: Floats) -> Floats:
        return np.exp(values) if self.errors == "lognormal" else values

    def _keys(self) -> Sequence[Key]:
        each: list[int | None] = [*range(len(self.groups))]
        return [
            (name, at)
            for name in PARAMETERS[self._fit.problem.curve.name]
            for at in (each if each and name not in self.shared else [None])
        ]

    def _years(self) -> Sequence[Hashable]:
        return self.groups

    def _natural(self, theta: Floats) -> Floats:
        return np.exp(theta, out=theta.copy(), where=self._fit.is_log)

    def _values(self) -> Floats:
        return self._natural(self._fit.theta)

    def _scale(self) -> Floats:
        return np.where(self._fit.is_log, self._values(), 1)

    def _se(self) -> Floats:
        return np.sqrt(self._fit.covariance.diagonal()) * self._scale()

    def _split(self, values: Floats) -> dict[str, OneOrMany]:
        return {
            name: part if self.groups and name not in self.shared else frozen(part[0])
            for name, part in super()._split(values).items()
        }

    def _df(self) -> int:
        return self._fit.problem.df

    def _limit_notes(self) -> Iterator[str]:
        """Profile limits never run beyond the possible."""
        return iter(())

    def _interval(self, parameter: str, level: float, method: str) -> Interval:
        if method == "wald":
            return super()._interval(parameter, level, method)
        if (parameter, level) not in self._profiles:
            t = stdtrit(self._df(), tail_of(level))
            limits = np.zeros((2, self._fit.known.size))
            for at in np.flatnonzero(np.array(self._names()) == parameter).tolist():
                limits[:, at] = self._fit.limit(at, t), self._fit.limit(at, -t)
            self._profiles[parameter, level] = limits
        sides = self._profiles[parameter, level]
        return Interval(*(self._split(self._natural(side))[parameter] for side in sides))

    def _data(self) -> list[Floats]:
        order = np.lexsort((self.length, self.age))
        return [self.age[order], self.length[order]]

    def _lies_within(self, other: LikelihoodResult) -> bool:
        if not isinstance(other, GrowthCurveResult):
            return False
        if self._fit.problem.curve != other._fit.problem.curve:
            raise ValueError(
                f"neither of ({self.model}) and ({other.model}) is a special case of the other; "
                "rank different curves or kinds of error with compare_models"
            )
        # Fish that have a parameter in common in the general fit must have so in the simple one.
        mine, theirs = (fit._parameters_by_fish() for fit in (self, other))
        return len(np.unique(np.stack([mine, theirs]), axis=1).T) == other._fit.known.size

    def _parameters_by_fish(self) -> NDArray[np.intp]:
        order = np.lexsort((self._codes, self.length, self.age))
        return self._fit.problem.places[self._codes[order]].ravel()

    def _title(self) -> str:
        name = self._fit.problem.curve.name.replace("_", " ").title()
        return f"{name} growth of {self.n_fish:,} fish, with {self.errors} errors and 95% limits"

    def _draw(self, ax: Axes) -> None:
        opacity = float(np.clip(6 / np.sqrt(self.n_fish), 0.08, 0.8))
        for number, label in enumerate(self.groups or [None]):
            own, shade = self._codes == number, colour(number)
            age, marker = self.age[own], "os^Dv"[number % 5]
            ax.plot(age, self.length[own], marker, color=shade, alpha=opacity, markersize=4, mew=0)
            band = self._band(number, np.linspace(age.min(), age.max(), 200), 0.95)
            ax.fill_between(band["age"], band["low"], band["high"], color=shade, alpha=0.25, lw=0)
            dashes, name = ("-", "--", "-.", ":")[number % 4], literal(label_text(label))
            ax.plot(band["age"], band["estimate"], linestyle=dashes, color=shade, label=name)
        ax.set(xlabel="Age (years)", ylabel="Length")
        if self.groups:
            ax.legend()
