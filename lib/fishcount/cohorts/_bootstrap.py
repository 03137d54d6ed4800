"""Fitting a separable VPA again, to resampled catches."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishcount._core import checks
from fishcount._core.arrays import Floats, frozen
from fishcount._core.limits import symmetric_limits
from fishcount._core.progress import progress_bar
from fishcount._core.result import Interval, Result, frame_columns
from fishcount._core.style import colour
from fishcount.cohorts._equations import NoSolutionError
from fishcount.cohorts._fit import Model, one_thread
from fishcount.cohorts._refits import Refit, refits
from fishcount.cohorts._separable_fit import SeparableFit
from fishcount.cohorts._stock import StockResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PILOT_FITS = 12
_ROUNDING = 1e-7  # as a share of the largest residual
_MOST_AT_ONCE = 50
_MOST_ENTRIES = 2_000_000  # in the designs of the tables that are solved at once


def bootstrap(
    fit: SeparableFit, repeats: int, seed: int | np.random.Generator | None, progress: bool
) -> BootstrapResult:
    repeats, rng = checks.whole("repeats", repeats, minimum=2), np.random.default_rng(seed)
    residuals = np.nan_to_num(fit._residuals)
    fitted = fit._catch.numbers * np.exp(-residuals)
    # A catch that the model must fit exactly leaves a residual of 0, or else of rounding error.
    is_real = np.abs(residuals) > _ROUNDING * np.abs(residuals).max()
    pool = residuals[is_real] if is_real.any() else np.zeros(1)
    equations = fit._model.equations(fit._catch)

    def resample(model: Model, scale: float, count: int, what: str) -> list[Refit]:
        found = []
        at_once = int(np.clip(_MOST_ENTRIES // equations.design.size, 1, _MOST_AT_ONCE))
        with one_thread(), progress_bar(count, what, progress) as bar:
            for done in range(0, count, at_once):
                shape = (min(at_once, count - done), *fitted.shape)
                catches = fitted * np.exp(scale * rng.choice(pool - pool.mean(), shape))
                for refit in refits(fit, model, equations, catches):
                    found += [refit] if refit else []
                    bar.update()
        return found

    # Residuals are not the size of the true errors: the fit absorbs some, and the error in each
    # cohort's last catch spreads to its other cells. Trial fits measure the scale that undoes this.
    held = replace(fit._model, M=fit._M, efforts=np.array([fit.terminal_effort]))
    squares = [pilot.squares for pilot in resample(held, 1, _PILOT_FITS, "Scaling the residuals")]
    scale = float(np.sqrt((residuals**2).sum() / np.mean(squares))) if any(squares) else 1.0
    samples = [again.values for again in resample(fit._model, scale, repeats, "Resampling")]
    if len(samples) < 2:
        raise NoSolutionError("the resampled catches have no solution")
    failed = repeats - len(samples)
    notes = checks.doubts(
        None,
        (failed > 0, f"{failed} of {repeats} resamples have no solution, so errors are too small"),
        (fit._stopped_early, "the fit has not converged; leave out stop_after for sound errors"),
    )
    n_years, n_ages = fitted.shape
    df = max(pool.size - (n_years + n_ages) * (1 + (fit.model == "tsvpa")), 2)
    is_given = fit._model.efforts.size == 1
    caveat = "; they take the terminal effort as exact, which all but fixes F" * is_given
    return BootstrapResult(fit=fit, samples=frozen(samples), _df=df, _caveat=caveat, notes=notes)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BootstrapResult(Result):
    """The result of a VPA's ``bootstrap``. Its plot is the stock with 95% limits.

    Attributes
    ----------
    fit : SeparableResult or TunedResult
        The fit that was resampled.
    samples : array
        A row for each resample, and a column for each row of :meth:`to_frame`.
    """

    _LABEL = "year"

    fit: StockResult
    samples: Floats
    _df: int
    _caveat: str = ""

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The fit's estimates, with the resamples' standard deviations, and limits.

        The limits are Student's on a log scale, moved against any bias that the resamples show.
        """
        rows = self.fit.to_frame()
        values = rows["estimate"].to_numpy()
        estimates, logs = (np.log(np.maximum(x, 1e-300)) for x in (values, self.samples))
        centre, spread = 2 * estimates - logs.mean(axis=0), logs.std(axis=0, ddof=1)
        # The spread is uncertain on two counts: few resamples, and few residuals behind them.
        df = 1 / (1 / (len(logs) - 1) + 1 / self._df)
        low, high = np.exp(symmetric_limits(centre, spread, level, df))
        return rows.assign(se=self.samples.std(axis=0, ddof=1), low=low, high=high)

    def _interval(self, parameter: str, level: float, method: str) -> Interval:
        rows = self.to_frame(level)
        return Interval(*(frame_columns(rows, side)[parameter] for side in ("low", "high")))

    def _shown(self) -> pd.DataFrame:
        rows = self.to_frame()
        last = rows["label"] == self.fit._catch.years[-1]
        return rows[last & rows["parameter"].isin(self.fit.by_year().columns)]

    def _title(self) -> str:
        return f"The last year, with 95% limits from {len(self.samples)} resamples{self._caveat}"

    def _draw(self, ax: Axes) -> None:
        rows = self.to_frame()
        rows = rows[rows["parameter"] == self.fit._headline]
        years = self.fit._catch.years
        ax.fill_between(years, rows["low"], rows["high"], color=colour(5), alpha=0.4, linewidth=0)
        self.fit._draw_line(ax)
