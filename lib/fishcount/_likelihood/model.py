"""What a family must write for the engine to fit its model."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from fishcount._core.arrays import Floats
from fishcount._likelihood.design import NIL, Design
from fishcount._likelihood.links import linearised


class Model(ABC):
    """A log-likelihood of the predictors of some rates. All the searched parameters are `theta`."""

    #: Whether the likelihood slopes a little even where the design identifies nothing.
    has_tilted_ridges = False

    def __init__(self, designs: dict[str, Design]) -> None:
        self.designs = designs
        self.start = np.concatenate([design.start for design in designs.values()])
        self.rise = np.concatenate([design.rise for design in designs.values()])
        self.reach = max(design.reach for design in designs.values())
        self._in_large_units = [d for d in designs.values() if np.max(d.rate.unit) > 1]

    @abstractmethod
    def score(self, cells: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        """The log-likelihood, and its slope in each rate's predictor in each cell.

        The arrays are steps by classes. They may have leading axes, and carry a complex step.
        """

    @abstractmethod
    def design_information(self, theta: Floats) -> Floats:
        """A matrix that is singular in just the directions that no counts could identify.

        Fisher's information is one. So is J'J, where J has the slopes of the logs of the
        expected counts.
        """

    def first_guess(self) -> Floats:
        """Where the search begins, if somewhere better than `start` is cheaply found."""
        return self.start

    def other_starts(self) -> list[Floats]:
        """For a likelihood that can have a second peak away from any bound."""
        return []

    def cells(self, theta: Any) -> dict[str, Any]:
        return {name: design.cells(theta) for name, design in self.designs.items()}

    def value(self, theta: Floats) -> float:
        return float(self.score(self.cells(theta))[0])

    def derivatives(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient, and the observed information."""
        values, slopes = linearised(self._value_and_gradient, theta)
        return float(values[0]), values[1:], -(slopes[1:] + slopes[1:].T) / 2

    def safe_share(self, theta: Floats, step: Floats) -> float:
        """Of a step. One in a large unit could leap from far below 0 to where all is flat."""
        share = 1.0
        for design in self._in_large_units:
            now = design.predictors(theta)
            rise, room = design.predictors(theta + step) - now, 4 - np.minimum(now, 0)
            share = min(share, 1 / max(1, (rise / room).max()))
        return share

    def refuse_impossible_fixed_values(self) -> None:
        """At a fixed 0 or 1 the likelihood is flat in the predictor, unless the data deny it."""
        if not any(design.rules for design in self.designs.values()):
            return
        slopes = self.score(self.cells(self.start))[1]
        for name, design in self.designs.items():
            on_a_bound = np.abs(design.predictors.offset[:-1]) == -NIL
            denied = np.flatnonzero(on_a_bound & (np.abs(design.by_row(slopes[name])[:-1]) > 1e-3))
            if denied.size:
                at = design.rows.positions
                when = "" if at is None else f" on occasion {design.study.occasions[at[denied[0]]]}"
                raise ValueError(
                    f"the data could not have happened with {name} fixed at "
                    f"{design.held[denied[0]]:g}{when}; leave it free, or check the records"
                )

    def _value_and_gradient(self, theta: Any) -> Any:
        value, slopes = self.score(self.cells(theta))
        parts = [d.by_row(slopes[name]) @ d.predictors.matrix for name, d in self.designs.items()]
        return np.concatenate([np.asarray(value)[..., None], *parts], axis=-1)
