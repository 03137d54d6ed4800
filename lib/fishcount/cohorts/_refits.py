"""A separable model, fitted to many tables of catches that have the same empty cells."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fishcount._core.arrays import Floats
from fishcount.cohorts._equations import Equations, NoSolutionError, System
from fishcount.cohorts._fit import Model, factors_of, tables_of
from fishcount.cohorts._separable_fit import SeparableFit
from fishcount.cohorts._solvers import newton_together


class Refit(NamedTuple):
    values: Floats  # in the order of `to_frame`
    squares: float  # of the residuals


def refits(
    fit: SeparableFit, model: Model, equations: Equations, catches: Floats
) -> Iterator[Refit | None]:
    """For each of the stacked `catches`, or None if it has no solution."""
    is_plain = model.M is not None and model.efforts.size == 1 and model.iteration is None
    solved = _together(fit, equations, catches) if is_plain else {}
    for at, numbers in enumerate(catches):
        yield solved.get(at) or _alone(fit, model, equations, numbers)


def _alone(fit: SeparableFit, model: Model, equations: Equations, numbers: Floats) -> Refit | None:
    catch = replace(fit._catch, numbers=numbers)
    try:
        again = fit._of(catch, model, equations=equations.with_catch(catch))
    except NoSolutionError:
        return None
    return Refit(_values(again), np.nansum(again._residuals**2))


def _together(fit: SeparableFit, equations: Equations, catches: Floats) -> dict[int, Refit]:
    """At the fit's own M and terminal effort. A stack costs little more than one table."""
    catch = replace(fit._catch, numbers=catches)
    system = System(equations.with_catch(catch), fit._M[:, catch.true_ages], fit.terminal_effort)
    with np.errstate(all="ignore"):  # in the tables that are not solved
        state, is_solved = newton_together(system)
        N, fraction, generation, residuals = tables_of(catch, system, state, fit._M)
        f, s = factors_of(equations, state, fit.terminal_effort)
        F = -np.log1p(-fraction)
        values = _values(
            replace(fit, _N=N, _F=F, _generation=generation, _effort=f, _selectivity=s)
        )
        squares = np.nansum(residuals**2, axis=(1, 2))
    return {at: Refit(values[at], squares[at]) for at in np.flatnonzero(is_solved).tolist()}


def _values(fit: SeparableFit) -> Floats:
    return np.concatenate([values for _, values in fit._series().values()], axis=-1)
