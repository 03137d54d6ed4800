"""Two ways to bring the mean residuals to zero: Newton's method, and the paper's iteration."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fishcount._core.arrays import Flags, Floats
from fishcount.cohorts._equations import Equations, State, System

_NEWTON_STEPS = 30
_NEWTON_TOLERANCE = 1e-11
_LONGEST_STEP = 1.0  # in the log of any factor
_HALVINGS = 8


class Damping(NamedTuple):
    """The share of each factor's update that is held back."""

    effort: float = 0.5
    selectivity: float = 0.5
    generation: float = 0.5


class Iteration(NamedTuple):
    """The checked arguments of `separable_vpa` that steer the paper's iteration."""

    damping: Damping
    damping_on: str
    starting_effort: float | None
    stop_after: int | None
    tolerance: float
    max_iterations: int


class Attempt(NamedTuple):
    state: State | None  # None unless it converged, or was told to stop
    history: list[float]  # the largest mean residual, at the start and after each step


def newton(
    system: System, start: Floats | None = None, tick: Callable[[], object] = lambda: None
) -> Attempt:
    """Each step is halved until it keeps the fractions below 1 and improves the balance."""
    state = system.state(system.start() if start is None else start)
    step: np.ndarray = np.zeros(1)
    history: list[float] = []
    while state is not None and len(history) <= _NEWTON_STEPS:
        imbalance = system.imbalance(state)
        history.append(float(np.abs(imbalance).max()))
        if history[-1] <= _NEWTON_TOLERANCE:
            # The means also approach 0 as all fishing shrinks to nothing. That is no solution,
            # and it shows in steps that are still long.
            return Attempt(state if np.abs(step).max() < 0.01 else None, history)
        try:
            step = np.linalg.solve(*system.linearised(state))
        except np.linalg.LinAlgError:
            break
        state = _better(system, state.x, step, float(imbalance @ imbalance))
        tick()
    return Attempt(None, history)


def _better(system: System, x: Floats, step: np.ndarray, to_beat: float) -> State | None:
    length = np.abs(step).max()
    if not 0 < length < np.inf:
        return None
    step = step * min(1, _LONGEST_STEP / length)
    for _ in range(_HALVINGS):
        trial = system.state(system.equations.normalised(x + step))
        if trial is not None and np.square(system.imbalance(trial)).sum() < to_beat:
            return trial
        step = step / 2
    return None


def newton_together(system: System) -> tuple[State, Flags]:
    """The steps of `newton` for stacked catches, and which of the tables they solved."""
    e = system.equations
    state = system.states(np.tile(system.start(), (len(e.catch), 1)))
    length, stuck = np.zeros(len(e.catch)), np.zeros(len(e.catch), bool)
    for _ in range(_NEWTON_STEPS):
        imbalance = system.imbalance(state)
        going = (np.abs(imbalance).max(axis=1) > _NEWTON_TOLERANCE) & ~stuck
        if not going.any():
            break
        jacobian, target = system.linearised(State(*(part[going] for part in state)))
        x, step = state.x, np.zeros_like(state.x)
        try:
            step[going] = np.linalg.solve(jacobian, target[..., None])[..., 0]
        except np.linalg.LinAlgError:
            break
        length[going] = np.abs(step[going]).max(axis=1)
        step *= _LONGEST_STEP / np.maximum(length, _LONGEST_STEP)[:, None]
        to_beat = np.square(imbalance).sum(axis=1)
        for _ in range(_HALVINGS):
            state = system.states(e.normalised(x + step))
            going &= ~(np.square(system.imbalance(state)).sum(axis=1) < to_beat)
            if not going.any():
                break
            step[going] /= 2
        stuck |= going
    is_balanced = np.abs(system.imbalance(state)).max(axis=1) <= _NEWTON_TOLERANCE
    return state, is_balanced & ~stuck & (length < 0.01)


def iterate(system: System, settings: Iteration, tick: Callable[[], object]) -> Attempt:
    """Equations 8 to 11. By equation 12, each update is a mean of residuals."""
    e = system.equations
    step = _step_in_logs if settings.damping_on == "logs" else _step_in_factors
    state = system.state(system.start(settings.starting_effort))
    history: list[float] = []
    while state is not None and len(history) <= (settings.stop_after or settings.max_iterations):
        history.append(float(np.abs(system.imbalance(state)).max()))
        if history[-1] <= settings.tolerance or len(history) - 1 == settings.stop_after:
            return Attempt(state, history)
        state = system.state(e.normalised(state.x + step(e, state, settings.damping)))
        tick()
    return Attempt(None, history)


def _step_in_logs(e: Equations, state: State, damping: Damping) -> Floats:
    """The paper's whole step is worked out first, and then shortened."""
    step = np.zeros_like(state.x)
    step[e.f] = state.conditions[e.f]
    for part in (e.s, e.long):
        step[part] = e.means[part] @ (state.residuals - e.design @ step)
    step = e.normalised(state.x + step) - state.x
    for part, held in zip((e.f, e.s, e.g), damping, strict=True):
        step[part] *= 1 - held
    return step


def _step_in_factors(e: Equations, state: State, damping: Damping) -> Floats:
    """Each factor is averaged with its update, before the next update is worked out."""

    def averaged(update: Floats, held: float) -> Floats:
        return np.log(held + (1 - held) * np.exp(update))

    step = np.zeros_like(state.x)
    step[e.f] = averaged(state.conditions[e.f], damping.effort)
    step[e.s] = averaged(e.means[e.s] @ (state.residuals - e.design @ step), damping.selectivity)
    step[e.long] = e.means[e.long] @ (state.residuals - e.design @ step)
    step[e.g] = averaged((e.normalised(state.x + step) - state.x)[e.g], damping.generation)
    return step
