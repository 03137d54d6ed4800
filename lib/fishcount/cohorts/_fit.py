"""One fit of a separable model, from its settings to its tables."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from fishcount._core.arrays import Floats
from fishcount._core.progress import progress_bar
from fishcount._core.result import Immutable
from fishcount.cohorts._catch import Catch
from fishcount.cohorts._equations import Equations, NoSolutionError, State, System
from fishcount.cohorts._search import Search, loss_of
from fishcount.cohorts._solvers import Attempt, Iteration, iterate, newton

_NEARLY_ALL = 0.95
_NEARLY_NONE = 0.005
# Limits for two doubts, set so that the real stocks in the tests raise neither when fitted rightly.
_UNEXPLAINED_LOSS = 1.3  # in the plus group, over its fishing mortality
_SUDDEN_GROWTH = 2  # of the last year's stock, over the largest of the early years
_CAUSE = (
    "the model fits these catches only by taking nearly all of some age, or next to no fish at all"
)
_MOST_KEPT, _MOST_CELLS_KEPT = 8, 1_000

# A simulation fits many tables with the same empty cells, which share their equations.
_set_up: dict[tuple[object, ...], Equations] = {}


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(Immutable):
    """The checked arguments of `separable_vpa`. `M` is None where it is to be searched for."""

    name: str
    M: Floats | None
    weights: Floats | None
    mortalities: Floats
    efforts: Floats
    step_back: str
    loss: str
    iteration: Iteration | None  # None for Newton's method

    def equations(self, catch: Catch, progress: bool = False) -> Equations:
        generations, on_catches = self.name == "tsvpa", self.step_back == "catches"
        C = catch.numbers[:, catch.true_ages]
        key = (generations, on_catches, C.shape, (C > 0).tobytes(), (C == 0).tobytes())
        if known := _set_up.get(key):
            return known.with_catch(catch)
        with one_thread(), progress_bar(0, "Setting up", progress) as bar:
            new = Equations(catch, generations=generations, on_catches=on_catches, tick=bar.update)
        if C.size <= _MOST_CELLS_KEPT:
            if len(_set_up) >= _MOST_KEPT:
                _set_up.clear()
            _set_up[key] = new
        return new


class Fit(NamedTuple):
    """Tables cover every age, the plus group too; `selectivity` covers the true ages."""

    M: Floats
    abundance: Floats
    fraction: Floats
    generation: Floats
    residuals: Floats
    effort: Floats
    selectivity: Floats
    loss: float
    history: list[float]
    profile: pd.DataFrame | None
    notes: tuple[str, ...]
    search_in_doubt: bool
    stopped_early: bool
    extreme: bool  # it catches nearly all of some age, or next to nothing


def fit(catch: Catch, model: Model, equations: Equations, progress: bool) -> Fit:
    with one_thread():
        return _fit(catch, model, equations, progress)


def one_thread() -> AbstractContextManager[object]:
    """On matrices this small, threads gain nothing, and on a busy machine they cost twentyfold."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _fit(catch: Catch, model: Model, e: Equations, progress: bool) -> Fit:
    M = None if model.M is None else model.M[: len(catch.years)]
    effort, start, profile = float(model.efforts[0]), None, None
    search_notes: tuple[str, ...] = ()
    if M is None or model.efforts.size > 1:
        given = None if M is None else M[:, catch.true_ages]
        try:
            found = Search(e, given, model.mortalities, model.efforts, model.loss).run(progress)
        except NoSolutionError as error:
            raise NoSolutionError(f"{error}: {_CAUSE}") from None
        M = np.full(catch.numbers.shape, found.M) if M is None else M
        effort, start, profile = found.effort, found.state.x, found.profile
        search_notes = found.notes
    system = System(e, M[:, catch.true_ages], effort)
    state, history = _solve(system, model, start, progress)
    if state is None:
        raise NoSolutionError(_failure(model, effort, history), history)

    N, fraction, generation, residuals = tables_of(catch, system, state, M)
    efforts, selectivity = factors_of(e, state, effort)
    stop_notes = _unfinished(model, history)
    too_young = _pooled_too_young(catch, N, fraction, M)
    doubts = _doubts(catch, model, e, N, fraction) + too_young
    if model.efforts.size == 1:
        doubts += _effort_too_small(N, efforts, selectivity.size)
    return Fit(
        M=M,
        abundance=N,
        fraction=fraction,
        generation=generation,
        residuals=residuals,
        effort=efforts,
        selectivity=selectivity,
        loss=loss_of(e, state, model.loss),
        history=history,
        profile=profile,
        notes=catch.notes + search_notes + stop_notes + doubts,
        search_in_doubt=bool(search_notes),
        stopped_early=bool(stop_notes),
        extreme=bool(
            too_young or fraction.max() > _NEARLY_ALL or np.median(fraction) < _NEARLY_NONE
        ),
    )


def _solve(system: System, model: Model, start: Floats | None, progress: bool) -> Attempt:
    with progress_bar(0, "Solving", progress) as bar:
        if model.iteration:
            return iterate(system, model.iteration, bar.update)
        return newton(system, start, bar.update)


def _unfinished(model: Model, history: list[float]) -> tuple[str, ...]:
    if model.iteration is None or history[-1] <= model.iteration.tolerance:
        return ()
    return (
        f"the iteration has not converged: it was stopped after step {len(history) - 1}, with a "
        f"mean residual as large as {history[-1]:.2g}, so the result depends on its start and "
        "its damping; leave out stop_after to solve the equations",
    )


def factors_of(e: Equations, state: State, terminal_effort: float) -> tuple[Floats, Floats]:
    """The effort of each year, and the selectivity of each true age."""
    f, s = np.exp(state.x[..., e.f]), np.exp(state.x[..., e.s])
    f = np.concatenate([f, np.full_like(f[..., :1], terminal_effort)], axis=-1)
    return f * ~e.closed_years, np.concatenate([s, s[..., -1:]], axis=-1)


def tables_of(catch: Catch, system: System, state: State, M: Floats) -> list[Floats]:
    """Abundance, the fraction caught, the generation factors and the residuals."""
    e = system.equations
    N = np.where(e.known, np.exp(state.log_abundance), np.nan)
    fraction = state.fraction * ~e.closed_years[e.year]
    if e.on_catches:
        fraction = e.catch * np.exp(system.M / 2 - state.log_abundance)  # equation 8
    generation = np.exp(state.x[..., e.g] @ e.design[:, e.g].T)
    residuals = np.where(e.observed, state.residuals + 0.0, np.nan)
    shape = (*state.x.shape[:-1], *e.shape)
    tables = [table.reshape(shape) for table in (N, fraction, generation, residuals)]
    if not catch.plus_group:
        return tables
    oldest = state.fraction.reshape(shape)[..., -1]
    plus = catch.numbers[..., -1] * np.exp(M[:, -1] / 2) / oldest
    plus[(plus == 0) | e.closed_years] = np.nan
    columns = plus, oldest, np.ones_like(plus), np.full_like(plus, np.nan)
    return [np.append(t, c[..., None], axis=-1) for t, c in zip(tables, columns, strict=True)]


def _doubts(
    catch: Catch, model: Model, e: Equations, N: Floats, fraction: Floats
) -> tuple[str, ...]:
    notes = []
    if (unseen := ~e.observed.reshape(e.shape)).any():
        notes.append(
            f"{unseen.sum()} zero or missing catches have no residual (first: {catch.cell(unseen)})"
        )
    if years := ", ".join(str(catch.years[i]) for i in e.silent_years if not e.closed_years[i]):
        notes.append(f"the catches do not show the effort of {years}, so it is interpolated")
    if np.isnan(N).any():
        notes.append(
            f"{np.isnan(N).sum()} abundances have no catch to rest on (first: "
            f"{catch.cell(np.isnan(N))}), so they are NaN, and the yearly totals lack them"
        )
    if e.n_long and (e.known & ~e.observed)[e.year == e.shape[0] - 1].any():
        notes.append(
            "a cohort lacks its catch in the last year, which can move a TSVPA's whole recent "
            'stock by a third; compare with model="isvpa"'
        )
    if model.name == "tsvpa" and not e.n_long:
        notes.append("no cohort is long enough for a generation factor, so this is ISVPA")
    if fraction.max() > _NEARLY_ALL:
        notes.append(
            f"{fraction.max():.1%} of the fish are caught in "
            f"{catch.cell(fraction == fraction.max())}; {_advice(catch, model)}"
        )
    if np.median(fraction) < _NEARLY_NONE:
        notes.append(
            "fishing comes out next to nothing, so the stock is probably far too large; "
            "check natural_mortality and plus_group"
        )
    return tuple(notes)


def _pooled_too_young(catch: Catch, N: Floats, fraction: Floats, M: Floats) -> tuple[str, ...]:
    """The plus group is not fitted, so its balance from year to year is a check on the fit."""
    if catch.pooled is None:
        return ()
    survivors = (N * (1 - fraction) * np.exp(-M))[:-1, -2:].sum(axis=1)
    lost = np.log(survivors / N[1:, -1])
    lost = lost[np.isfinite(lost)]
    F = -np.log1p(-np.median(fraction[:, -1]))
    if not lost.size or np.median(lost) < max(_UNEXPLAINED_LOSS * F, 0.1):
        return ()
    return (
        f"the plus group loses far more fish than the fit explains, as when age {catch.ages[-2]} "
        "is not yet fully caught, so the stock is probably too large; compare with "
        f"fc.pool_ages(catch, plus_group={catch.ages[-1] + 1}) of the catch at every age",
    )


def _effort_too_small(N: Floats, efforts: Floats, n_ages: int) -> tuple[str, ...]:
    """The early years hardly depend on the terminal effort, so they show its usual size."""
    early = slice(len(efforts) // 2)
    stock, usual, last = np.nansum(N, axis=1), np.median(efforts[early]), efforts[-1]
    growth = stock[-1] / max(stock[early].max(), 1e-300)
    if last >= min(1, usual / 3) or growth < _SUDDEN_GROWTH:
        return ()
    return (
        f"terminal_effort={last:g} is far below the early years' {usual:.2g}, and makes the stock "
        f"end {growth:.1f} times as large as it was then; if it is the F of one age, give the sum "
        f"over the {n_ages} ages, terminal_effort={-n_ages * np.expm1(-last):.3g}",
    )


def _failure(model: Model, effort: float, history: list[float]) -> str:
    if model.iteration is None:
        return f"no solution was found at terminal_effort={effort:g}: {_CAUSE}"
    if model.iteration.stop_after is None and len(history) > model.iteration.max_iterations:
        return 'the iteration did not settle; raise max_iterations, or use method="newton"'
    start = "" if model.iteration.starting_effort is None else "try another starting_effort, "
    return (
        f"step {len(history)} of the iteration took a fraction caught to 1 or more; "
        f'raise damping, {start}or use method="newton"'
    )


def _advice(catch: Catch, model: Model) -> str:
    remedies = ["another terminal_effort or natural_mortality", "fewer years"]
    if model.name == "tsvpa":
        remedies.insert(0, 'model="isvpa"')
    if not catch.plus_group:
        remedies.insert(0, "plus_group=True if the oldest age holds all older fish")
    return f"{_CAUSE}; try {', or '.join(remedies)}"
