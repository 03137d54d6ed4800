"""Fits M2 or M3 to one data set, or to a batch."""

from typing import Any

import numpy as np

from fishcount._core.arrays import Floats
from fishcount._core.progress import progress_bar
from fishcount.survival._closed_form import Group
from fishcount.survival._log_linear import CLOSE_ENOUGH, Design, Likelihood, Solution

_MOST_ENTRIES = 200_000  # cells times parameters times the data sets that are fitted at once
_MOST_STEPS = 30
_HALVINGS = 20


class Iterative:
    """The fit of one data set or a batch, with the interface of `ClosedForm`."""

    def __init__(self, model: str, groups: tuple[Group, ...]) -> None:
        self.groups = groups
        released, recovered, _ = groups[0]
        design, self._batch = Design.of(model, *recovered.shape[-2:]), released.shape[:-1]
        self.keys = design.keys
        released = released.reshape(-1, released.shape[-1])
        recovered = recovered.reshape(-1, *recovered.shape[-2:])
        self._solutions = []
        at_once = max(_MOST_ENTRIES // design.powers.size, 1)
        with progress_bar(len(released), f"Fitting {model}", True) as bar:
            for first in range(0, len(released), at_once):
                some = released[first : first + at_once], recovered[first : first + at_once]
                solved = _Ordinary(design, *some).solve() if len(some[0]) > 1 else {}
                for at, (made, returned) in enumerate(zip(*some, strict=True)):
                    if at not in solved:
                        study = Group(made, returned, False)
                        solved[at] = Likelihood(design, (study,), lambda: bar.update(0)).solve()
                    self._solutions.append(solved[at])
                    bar.update()
        self.estimates, self.converged = self._stacked("estimates"), self._stacked("converged")

    def _stacked(self, name: str) -> Any:
        values = np.array([getattr(solution, name) for solution in self._solutions])
        return values.reshape(self._batch + values.shape[1:])

    def covariance(self) -> Floats:
        return self._stacked("covariance")

    def variances(self) -> Floats:
        return np.abs(np.diagonal(self.covariance(), axis1=-2, axis2=-1))  # -0.0 at a bound

    def log_likelihood(self) -> Floats:
        return self._stacked("log_likelihood")

    def n_parameters(self) -> Floats:
        return self._stacked("n_parameters")

    def probabilities(self) -> list[Floats]:
        return [self._stacked("probabilities")]


class _Ordinary:
    """The steps of `Likelihood`, taken together by the data sets that have nothing on a bound."""

    def __init__(self, design: Design, released: Floats, recovered: Floats) -> None:
        never = released - recovered.sum(axis=-1)
        tally = recovered[:, design.release, design.year] @ design.powers
        self._rows = np.flatnonzero((never > 0).all(axis=1) & (tally > 0).all(axis=1))
        self._never, self._tally = never[self._rows], tally[self._rows]
        self._design, self._shape = design, recovered.shape[1:]
        self._grid = np.zeros((released.shape[1], len(design.shifts)), bool)
        self._grid[design.release, design.shift] = True

    def solve(self) -> dict[int, Solution]:
        """By position in the batch. A data set with any difficulty is left out."""
        if not self._rows.size:
            return {}
        with np.errstate(all="ignore"):
            logs, value, gain, information = self._maximise()
        design, size = self._design, logs.shape[1]
        ridge = 1e-8 + 1e-14 * information.max(axis=(1, 2))
        # Ten times clear of where `Likelihood.solve` would find a parameter not identified.
        sound = (gain < CLOSE_ENOUGH) & (np.linalg.eigvalsh(information)[:, 0] > 1e5 * ridge)
        logs, estimates = logs[sound], np.exp(logs[sound])
        covariance = np.linalg.inv(information[sound]) * estimates[:, None] * estimates[..., None]
        chances = np.zeros((len(logs), *self._shape))
        chances[:, design.release, design.year] = np.exp(logs @ design.powers.T)
        return {
            row: Solution(estimates[i], covariance[i], best, size, True, chances[i])
            for i, (row, best) in enumerate(zip(self._rows[sound], value[sound], strict=True))
        }

    def _maximise(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The logs, their likelihood, what one more step would gain, and the information."""
        logs = np.full(self._tally.shape, -1.0)
        while np.isinf(value := self._value(logs)).any():
            logs -= 0.5
        stuck, diagonal = np.zeros(len(logs), bool), np.eye(len(self._design.keys))
        for steps_left in reversed(range(_MOST_STEPS)):
            chances = self._design.chances(logs, self._grid)
            taken, information = self._design.derivatives(chances, self._never)
            gradient, raised = self._tally - taken, diagonal * (1e-13 * information + 1e-12)
            step = np.linalg.solve(information + raised, gradient[..., None])[..., 0]
            gain = (gradient * step).sum(axis=1)
            going = (gain >= CLOSE_ENOUGH) & ~stuck
            if not (going.any() and steps_left):
                break
            step *= np.minimum(1, 3 / np.abs(step).max(axis=1, keepdims=True))
            for _ in range(_HALVINGS):
                trial = self._value(logs + step)
                better = going & (trial > value)
                logs[better], value[better] = (logs + step)[better], trial[better]
                going, step = going & ~better, step / 2
                if not going.any():
                    break
            stuck |= going
        return logs, value, gain, information

    def _value(self, logs: Floats) -> Floats:
        rho = self._design.chances(logs, self._grid).sum(axis=-1)
        value = (self._tally * logs).sum(axis=1) + (self._never * np.log(1 - rho)).sum(axis=1)
        return np.where(rho.max(axis=1) < 1, value, -np.inf)
