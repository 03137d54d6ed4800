"""Fitting a separable VPA again: to fewer years, and to resampled catches."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishcount import _checks
from fishcount._arrays import Floats, frozen
from fishcount._limits import symmetric_limits
from fishcount._result import Result, estimate_rows
from fishcount._style import colour
from fishcount._warnings import warn
from fishcount.cohorts._equations import NoSolutionError
from fishcount.cohorts._fit import Model
from fishcount.cohorts._search import progress_bar

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fishcount.cohorts._separable_result import SeparableResult

_PILOT_FITS = 12


def retrospective(full: SeparableResult, peels: int, progress: bool) -> RetrospectiveResult:
    peels, n_years = _checks.whole("peels", peels, minimum=1), len(full._catch.years)
    if peels > n_years - 3:
        raise ValueError(f"peels={peels} leaves under 3 of the {n_years} years; give fewer")
    fits, notes = [], []
    with progress_bar(peels, "Peeling", progress) as bar:
        for peel in range(1, peels + 1):
            catch = full._catch.without_last(peel)
            try:
                model = full._model
                if model.efforts.size == 1:
                    model = replace(model, efforts=full._effort[[-1 - peel]])
                fits.append(full._of(catch, model))
            except ValueError as error:
                notes.append(f"the fit up to {catch.years[-1]} is left out, since {error}")
            bar.update()
    if not fits:
        raise NoSolutionError(f"no shorter series has a solution: {notes[0]}")
    if searches := sum(any(n.startswith(("the best", "the opt")) for n in f.notes) for f in fits):
        notes.append(f"the search is in doubt for {searches} of the shorter fits; see their notes")
    if any(np.isnan(fit._N[-1]).any() for fit in fits):
        notes.append("some shorter fits lack an age in their last year, and do not count in rho")
    warn(notes)
    return RetrospectiveResult(full=full, fits=tuple(fits), notes=tuple(notes))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RetrospectiveResult(Result):
    """The result of :meth:`SeparableResult.retrospective`. Its plot overlays the fits.

    Attributes
    ----------
    full : SeparableResult
        The fit to all the years.
    fits : tuple of SeparableResult
        The shorter fits, longest first.
    """

    full: SeparableResult
    fits: tuple[SeparableResult, ...]

    @property
    def mohns_rho(self) -> pd.Series:
        """The mean relative error of each fit's last year, against the full fit of that year."""
        last = pd.concat([fit.by_year().tail(1) for fit in self.fits])
        last = last[[not np.isnan(fit._N[-1]).any() for fit in self.fits]]
        return (last / self.full.by_year().loc[last.index] - 1).mean().rename("mohns_rho")

    def to_frame(self) -> pd.DataFrame:
        """Mohn's rho for each yearly quantity."""
        return estimate_rows("mohns_rho", self.mohns_rho, labels=self.mohns_rho.index.tolist())

    def _title(self) -> str:
        return f"Retrospective analysis of {len(self.fits)} shorter fits"

    def _draw(self, ax: Axes) -> None:
        name = self.full._headline
        for k, fit in enumerate(self.fits):
            line = fit.by_year()[name]
            label = None if k else "Fewer years"
            ax.plot(line, "o-", markevery=[-1], color=colour(1), linewidth=1, label=label)
        ax.plot(self.full.by_year()[name], color=colour(0), label="All years")
        ax.set(xlabel="Year", ylabel=name.title(), ylim=(0, None))
        ax.legend(title=f"Mohn's rho {self.mohns_rho[name]:.2f}")


def bootstrap(
    fit: SeparableResult, repeats: int, seed: int | np.random.Generator | None, progress: bool
) -> BootstrapResult:
    repeats, rng = _checks.whole("repeats", repeats, minimum=2), np.random.default_rng(seed)
    residuals = np.nan_to_num(fit._residuals)
    fitted = fit._catch.numbers * np.exp(-residuals)
    pool = residuals[residuals != 0] if residuals.any() else np.zeros(1)

    def refit(model: Model, scale: float) -> SeparableResult | None:
        noise = scale * rng.choice(pool - pool.mean(), fitted.shape)
        try:
            return fit._of(replace(fit._catch, numbers=fitted * np.exp(noise)), model)
        except NoSolutionError:
            return None

    # Fitting absorbs some of the noise, and the anchors pass theirs on, so measure the net effect.
    held = replace(fit._model, M=fit._M, efforts=np.array([fit.terminal_effort]))
    pilots = [refit(held, 1) for _ in range(_PILOT_FITS)]
    squares = [np.nansum(pilot._residuals**2) for pilot in pilots if pilot]
    scale = float(np.sqrt((residuals**2).sum() / np.mean(squares))) if any(squares) else 1.0
    samples = []
    with progress_bar(repeats, "Resampling", progress) as bar:
        for _ in range(repeats):
            if again := refit(fit._model, scale):
                samples.append(np.concatenate(list(again._series().values())))
            bar.update()
    if len(samples) < 2:
        raise NoSolutionError("the resampled catches have no solution; try the simpler model")
    failed = repeats - len(samples)
    notes = _checks.doubts(
        None,
        (failed > 0, f"{failed} of {repeats} resamples have no solution, so errors are too small"),
    )
    warn(notes)
    n_years, n_ages = fitted.shape
    df = max(pool.size - (n_years + n_ages) * (1 + (fit.model == "tsvpa")), 2)
    return BootstrapResult(fit=fit, samples=frozen(samples), _df=df, notes=notes)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BootstrapResult(Result):
    """The result of :meth:`SeparableResult.bootstrap`. Its plot is the stock with 95% limits.

    Attributes
    ----------
    fit : SeparableResult
        The fit that was resampled.
    samples : array
        A row for each resample, and a column for each row of :meth:`to_frame`.
    """

    fit: SeparableResult
    samples: Floats
    _df: int

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The fit's estimates, with the resamples' standard deviations, and limits.

        The limits are Student's on a log scale, moved against any bias that the resamples show.
        """
        rows = self.fit.to_frame()
        estimates, logs = (np.log(np.maximum(x, 1e-300)) for x in (rows["estimate"], self.samples))
        centre, spread = 2 * estimates - logs.mean(axis=0), logs.std(axis=0, ddof=1)
        # Both the resamples and the residuals that they are drawn from are few.
        df = 1 / (1 / (len(logs) - 1) + 1 / self._df)
        low, high = np.exp(symmetric_limits(centre, spread, level, df))
        return rows.assign(se=self.samples.std(axis=0, ddof=1), low=low, high=high)

    def _shown(self) -> pd.DataFrame:
        rows = self.to_frame()
        last = rows["label"] == self.fit._catch.years[-1]
        return rows[last & rows["parameter"].isin(self.fit.by_year().columns)]

    def _title(self) -> str:
        return f"The last year, with 95% limits from {len(self.samples)} resamples"

    def _draw(self, ax: Axes) -> None:
        rows = self.to_frame()
        rows = rows[rows["parameter"] == self.fit._headline]
        years = self.fit._catch.years
        ax.fill_between(years, rows["low"], rows["high"], color=colour(5), alpha=0.4, linewidth=0)
        self.fit._draw(ax)
