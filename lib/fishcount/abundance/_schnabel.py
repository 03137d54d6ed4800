"""Schnabel's estimate of a closed population that is sampled several times."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core.arrays import Floats, OneOrMany, floats, frozen
from fishcount._core.limits import symmetric_limits, tail_of
from fishcount._core.plots import draw_intervals
from fishcount._core.result import AbundanceResult, Interval, estimate_rows
from fishcount._core.style import colour, with_commas
from fishcount._core.warnings import warn
from fishcount.abundance._approximations import poisson_mean
from fishcount.abundance._samples import Samples, read_samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ESTIMATORS = ("chapman", "schnabel", "schumacher_eschmeyer")


def schnabel(
    seen: Any = None,
    *,
    caught: ArrayLike | None = None,
    recaptured: ArrayLike | None = None,
    released: ArrayLike | None = None,
    estimator: str = "chapman",
) -> SchnabelResult:
    r"""Estimate abundance from several samples, each of which adds to the marks at large.

    The population must be closed, marks must stay on and be noticed, and all animals must be
    equally likely to be in a sample. The marks need not tell one animal from another.

    Parameters
    ----------
    seen : CaptureHistories or CaptureSummary, optional
        In place of the counts. Occasions that were not sampled are skipped.
    caught : list or array
        Animals in each sample, with or without a mark, *n*, in the order of time. Leading
        axes are a batch. A pandas Series gives the occasions their labels.
    recaptured : list or array
        Those of them that already had a mark, *m*. The first is 0.
    released : list or array, optional
        All the marked animals put back after each sample, recaptures included. By default
        `caught`. Enter a first stocking of marked animals as a sample of its own.
    estimator : str
        ``"chapman"``
            Schnabel's ratio with one recapture added, which removes most of its bias.
        ``"schnabel"``
            The plain ratio.
        ``"schumacher_eschmeyer"``
            From a line through the origin, fitted to the proportion marked of each sample.

    Returns
    -------
    SchnabelResult
        The abundance and its standard error. Its ``interval()`` takes the recaptures as Poisson.

    See Also
    --------
    petersen : For two samples, with an exact interval.
    closed_population : Models of capture histories, with narrower limits if most are marked.
    jolly_seber : For a population that animals join or leave.

    Notes
    -----
    The marks at large before a sample, M, are all those released earlier, less those
    recaptured earlier. The sample should hold nM/N of them. The three estimates are

    .. math::

        \hat N = \frac{\sum nM}{\sum m + 1}, \qquad
        \hat N = \frac{\sum nM}{\sum m}, \qquad
        \hat N = \frac{\sum nM^2}{\sum mM}.

    The variance of 1/N is the ratio's denominator over (ΣnM)². For the line it is
    Σn(m/n − M/N)² / ((k − 2) ΣnM²), with k samples. The standard error of N is N² times that
    of 1/N. A sample that is empty, or finds no marks at large, adds no degree of freedom.

    An animal that dies in handling is taken off the marks at large, but not off N. If many
    die, use :func:`closed_population`, which allows for them.

    There is a warning with fewer than 10 recaptures, and when the proportion marked bends away from
    a line through the origin. That is judged by a score test for a trend in m/(nM) with M,
    at the 1% level. Deaths alone hardly bend it, so a straight line does not prove closure.
    Schumacher and Eschmeyer's estimate also warns if its standard error is under a third of
    what chance alone implies, which is common with three or four samples.

    References
    ----------
    - Krebs, C. J. (1989). Ecological Methodology. Harper & Row, pages 32-33, and Ricker, W. E.
      (1975). Computation and Interpretation of Biological Statistics of Fish Populations, page 99.
      Both are cited through the R package FSA.

    Examples
    --------
    Gerking's redear sunfish, from Krebs's Table 2.1:

    >>> import fishcount as fc
    >>> sunfish = fc.schnabel(
    ...     caught=[10, 27, 17, 7, 1, 5, 6, 15, 9, 18, 16, 5, 7, 19],
    ...     recaptured=[0, 0, 0, 0, 0, 0, 2, 1, 5, 5, 4, 2, 2, 3],
    ...     released=[10, 27, 17, 7, 1, 5, 6, 15, 9, 18, 14, 5, 6, 3],
    ... )
    >>> round(sunfish.estimate), [round(limit) for limit in sunfish.interval()]
    (430, [301, 698])
    """
    estimator = checks.option("estimator", estimator, ESTIMATORS)
    samples = read_samples(seen, caught, recaptured, released)
    if estimator == "schumacher_eschmeyer" and np.all(samples.informative < 2):
        raise ValueError(
            "a line needs two or more samples taken with marks at large; "
            'use estimator="chapman", or petersen()'
        )
    inverse, inverse_se, _ = _inverse(samples, estimator)
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate, se = 1 / inverse, inverse_se / inverse**2
    notes = samples.doubts(estimate, are_lost=seen is not None)
    if estimator == "schumacher_eschmeyer":
        notes += _doubts_of_the_line(samples, inverse, inverse_se)
    warn(notes)
    return SchnabelResult(
        caught=frozen(samples.n, int),
        recaptured=frozen(samples.m, int),
        released=frozen(samples.R, int),
        marked=frozen(samples.M, int),
        occasions=samples.occasions,
        estimator=estimator,
        estimate=frozen(estimate),
        se=frozen(se),
        notes=notes,
    )


def _inverse(samples: Samples, estimator: str) -> tuple[Floats, Floats, Floats]:
    """1/N, its standard error and its degrees of freedom. NaN if no mark could be recaptured."""
    n, m, M = samples.n, samples.m, samples.M
    df = np.where(samples.informative > 0, samples.informative, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        if estimator != "schumacher_eschmeyer":
            total = np.where(df > 0, samples.recaptures + (estimator == "chapman"), np.nan)
            return total / samples.chances, np.sqrt(total) / samples.chances, df
        weight, df = (n * M**2).sum(axis=-1), np.where(df > 1, df - 1, np.nan)
        slope = (m * M).sum(axis=-1) / weight
        scatter = ((m - n * M * slope[..., None]) ** 2 / np.maximum(n, 1)).sum(axis=-1)
        return slope, np.sqrt(scatter / df / weight), df


def _doubts_of_the_line(samples: Samples, slope: Floats, se: Floats) -> tuple[str, ...]:
    """A few points often fall near a line by luck, and their scatter then understates its error."""
    n, M, slope = samples.n, samples.M, slope[..., None]
    variances = n * M * slope * np.maximum(1 - M * slope, 0) * np.maximum(1 - n * slope, 0)
    by_chance = np.sqrt((M**2 * variances).sum(axis=-1))
    return checks.doubts(
        None,
        (
            se * (n * M**2).sum(axis=-1) < by_chance / 3,
            "the samples happen to lie so near the line{} that the standard error and Student's "
            "limits are far too small; report the Poisson limits of interval()",
        ),
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SchnabelResult(AbundanceResult):
    """The result of :func:`schnabel`.

    Its plot is the proportion marked of each sample against the marks at large, with the line that
    the estimate implies. That of a batch is its intervals.

    Attributes
    ----------
    estimate, se : float or array
        Abundance and its standard error.
    marked : array
        The marks at large just before each sample.
    caught, recaptured, released, occasions, estimator
        The inputs.

    Notes
    -----
    These are the methods of :meth:`~Result.interval`.

    ``"poisson"``, which ``"auto"`` chooses
        ΣnM over the exact limits of a Poisson count, Σm. It is the same for every estimator,
        and is wider than it need be when much of the population is marked.
    ``"poisson_shifted"``
        With 1 added to both limits of the count, as the R package FSA does for Chapman's form.
    ``"student"``
        Student's limits of 1/N, turned over. They are the textbook's for Schumacher and
        Eschmeyer's line, but cover too seldom there. If the lower limit of 1/N is not
        positive, N has no upper limit.
    """

    _METHODS = ("poisson", "poisson_shifted", "student")

    caught: OneOrMany
    recaptured: OneOrMany
    released: OneOrMany
    marked: OneOrMany
    occasions: tuple[Hashable, ...]
    estimator: str

    def _interval(self, parameter: str, level: float, method: str) -> Interval:
        n, m, R = floats(self.caught, self.recaptured, self.released)
        samples = Samples(n, m, R, self.occasions)
        with np.errstate(divide="ignore", invalid="ignore"):
            if method == "student":
                inverse, se, df = _inverse(samples, self.estimator)
                least, most = symmetric_limits(inverse, np.where(se > 0, se, np.nan), level, df)
            else:
                counts = np.array(poisson_mean(samples.recaptures, tail_of(level), tail_of(level)))
                chances = np.where(samples.chances > 0, samples.chances, np.nan)
                least, most = (counts + (method == "poisson_shifted")) / chances
            return Interval(frozen(np.divide(1, most)), frozen(1 / np.maximum(least, 0)))

    def to_frame(self, level: float = 0.95, method: str = "auto") -> pd.DataFrame:
        """One row a data set, with the limits of :meth:`~Result.interval`."""
        low, high = self.interval(level, method)
        return estimate_rows("abundance", self.estimate, se=self.se, low=low, high=high)

    def _title(self) -> str:
        name = {
            "chapman": "Schnabel estimate (chapman)",
            "schnabel": "Schnabel estimate",
            "schumacher_eschmeyer": "Schumacher-Eschmeyer estimate",
        }[self.estimator]
        return f"{name}, with Poisson 95% limits"

    def _draw(self, ax: Axes) -> None:
        if np.ndim(self.estimate):
            draw_intervals(ax, self.to_frame(), "Abundance, with Poisson 95% limits")
            return
        n, m, M = (x[self.caught > 0] for x in (self.caught, self.recaptured, self.marked))
        ends, (low, high) = np.array([0, 1.05 * M.max()]), self.interval()
        band: dict[str, Any] = {"color": colour(0), "alpha": 0.15, "linewidth": 0}
        ax.fill_between(ends, ends / high, ends / low, **band, label="95% limits")
        ax.plot(ends, ends / self.estimate, color=colour(0), label="Marks at large / estimate")
        area = 90 * n / n.max()
        ax.scatter(M, m / n, area, color=colour(1), zorder=3, label="Samples, by their size")
        ax.set(xlabel="Marks at large", ylabel="Proportion marked in the sample")
        ax.set_ylim(-0.04 * (top := min(ax.get_ylim()[1], 1.05)), top)  # no share exceeds 1
        with_commas(ax.xaxis)
        ax.legend(loc="upper left")
