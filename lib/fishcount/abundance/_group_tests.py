"""Tests on the recoveries from successive groups of tags, as in Howard (1948)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import gammaln, stdtr

from fishcount import _checks
from fishcount._arrays import Floats, frozen
from fishcount._limits import symmetric_limits
from fishcount._plots import label_ticks
from fishcount._result import Interval, estimate_rows
from fishcount._significance import SignificanceTest
from fishcount._style import colour
from fishcount._warnings import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def runs_test(values: ArrayLike) -> RunsTest:
    """Test whether a series is in random order, from its runs above and below the median.

    Values equal to the median are left out. The statistic is the number of runs; a trend
    makes too few. The P value is exact, and is twice the smaller tail.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.runs_test([1, 3, 2, 4, 5, 7, 9, 6, 8, 10])
    Test of random order
    statistic  p_value
            2  0.01587
    """
    (series,) = _checks.same_length(values=_checks.numbers("values", values))
    lengths, above, below = _runs(series)
    notes: tuple[str, ...] = ()
    if above and below:
        runs, chance = _number_of_runs(above, below)
        tails = chance[runs <= lengths.size].sum(), chance[runs >= lengths.size].sum()
        p_value = min(1.0, 2 * float(min(tails)))
    else:
        p_value, notes = math.nan, ("no value lies on one side of the median, so there is no test",)
    warn(notes)
    return RunsTest(
        name="random order",
        statistic=lengths.size,
        df=math.nan,
        p_value=p_value,
        values=frozen(series),
        notes=notes,
    )


def _runs(series: Floats) -> tuple[Floats, int, int]:
    """The length of each run, and how many values are above and below the median."""
    signs = np.sign(series - np.median(series))
    signs = signs[signs != 0]
    starts = np.flatnonzero(np.diff(signs, prepend=0))
    return np.diff(starts, append=signs.size), int((signs > 0).sum()), int((signs < 0).sum())


def _log_choose(n: ArrayLike, k: ArrayLike) -> Floats:
    """Minus infinity where k is out of range."""
    return gammaln(np.add(n, 1)) - gammaln(np.add(k, 1)) - gammaln(np.subtract(n, k) + 1)


def _number_of_runs(a: int, b: int) -> tuple[Floats, Floats]:
    """Each possible number of runs, and its probability."""
    runs = np.arange(2.0, a + b + 1)
    more, fewer = np.ceil(runs / 2), np.floor(runs / 2)  # runs of the side that starts, and not
    ways = np.logaddexp(
        _log_choose(a - 1, more - 1) + _log_choose(b - 1, fewer - 1),
        _log_choose(a - 1, fewer - 1) + _log_choose(b - 1, more - 1),
    )
    return runs, np.exp(ways - _log_choose(a + b, a))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RunsTest(SignificanceTest):
    """The result of :func:`runs_test`. It keeps ``values``, and plots them about their median."""

    values: Floats

    def run_lengths(self) -> pd.DataFrame:
        """Runs of each length, ``observed`` and ``expected`` by chance, as Howard compared them."""
        lengths, above, below = _runs(self.values)
        k, n = np.arange(1, max(above, below) + 1), above + below
        expected = np.zeros(k.size)
        for own, other in [(above, below), (below, above)] if above and below else []:
            # Each of the gaps between the other side's values may hold exactly k of its own.
            in_one_gap = _log_choose(np.maximum(n - k - 1, 0), other - 1) - _log_choose(n, other)
            expected += (other + 1) * np.exp(in_one_gap) * (k <= own)
        observed = np.bincount(lengths.astype(int), minlength=k.size + 1)[1:]
        return pd.DataFrame(
            {"observed": observed, "expected": expected}, pd.Index(k, name="length")
        )

    def _draw(self, ax: Axes) -> None:
        ax.plot(np.arange(self.values.size) + 1, self.values, "o-", color=colour(0), linewidth=1)
        ax.axhline(float(np.median(self.values)), color=colour(6), linestyle="--", label="Median")
        ax.set(xlabel="Position in the series", ylabel="Value")
        ax.legend()


def t_test(
    first: ArrayLike, second: ArrayLike, *, equal_variance: bool = True, paired: bool = False
) -> TTest:
    """Test whether two samples have the same mean, on both sides.

    Parameters
    ----------
    first, second : array
        At least two values each, such as the recoveries from each group of tags.
    equal_variance : bool
        Student's test with a pooled variance, or else Welch's.
    paired : bool
        Test the differences within pairs, such as two gears in each year.

    Examples
    --------
    >>> import fishcount as fc
    >>> test = fc.t_test([23, 16, 25, 21, 33], [40, 40, 33, 32, 42])
    >>> round(test.difference, 1), round(test.p_value, 4)
    (-13.8, 0.004)
    """
    samples = [_sample("first", first), _sample("second", second)]
    (m1, v1, n1), (m2, v2, n2) = ((x.mean(), x.var(ddof=1), x.size) for x in samples)
    df = float(n1 + n2 - 2)
    varies = any(np.ptp(sample) for sample in samples)
    if paired:
        _checks.shared_labels(first=first, second=second)
        gaps = np.subtract(*_checks.same_length(first=samples[0], second=samples[1]))
        df, variance = n1 - 1.0, gaps.var(ddof=1) / n1
        varies = bool(np.ptp(gaps) > 1e-12 * np.abs(samples).max())
    elif equal_variance or not varies:
        variance = ((n1 - 1) * v1 + (n2 - 1) * v2) / df * (1 / n1 + 1 / n2)
    else:
        variance = v1 / n1 + v2 / n2
        df = variance**2 / ((v1 / n1) ** 2 / (n1 - 1) + (v2 / n2) ** 2 / (n2 - 1))
    se = math.sqrt(variance) if varies else 0.0
    statistic = float(m1 - m2) / se if se else math.nan
    notes = () if se else ("nothing varies, so there is no test",)
    warn(notes)
    return TTest(
        name="equal means",
        statistic=statistic,
        df=float(df),
        p_value=float(2 * stdtr(df, -abs(statistic))),
        first=frozen(samples[0]),
        second=frozen(samples[1]),
        equal_variance=equal_variance,
        paired=paired,
        difference=float(m1 - m2),
        se=se,
        notes=notes,
    )


def _sample(name: str, values: ArrayLike) -> Floats:
    (sample,) = _checks.same_length(**{name: _checks.numbers(name, values)})
    if sample.size < 2:
        raise ValueError(f"{name} has one value, which gives no variance; give two or more")
    return sample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TTest(SignificanceTest):
    """The result of :func:`t_test`. It keeps its arguments, and plots both samples.

    Attributes
    ----------
    difference, se : float
        The first mean less the second, and its standard error.
    """

    first: Floats
    second: Floats
    equal_variance: bool
    paired: bool
    difference: float
    se: float

    def interval(self, level: float = 0.95) -> Interval:
        """Confidence limits for the difference."""
        return symmetric_limits(self.difference, self.se, level, self.df)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The ``difference`` with its limits, then the rows of the test."""
        low, high = self.interval(level)
        row = estimate_rows(
            "difference", self.difference, labels=[self.name], se=self.se, low=low, high=high
        )
        return pd.concat([row, super().to_frame()], ignore_index=True)

    def _shown(self) -> pd.DataFrame:
        difference = pd.DataFrame({"difference": [self.difference], "se": [self.se]})
        return difference.join(super()._shown())

    def _draw(self, ax: Axes) -> None:
        for row, sample in enumerate((self.first, self.second)):
            ax.plot(sample, np.full(sample.size, row), "o", color=colour(row), alpha=0.5)
            ax.plot(sample.mean(), row, "k|", markersize=25)
        label_ticks(ax, ["first", "second"])
        ax.set_xlabel("Value, with each sample's mean")
