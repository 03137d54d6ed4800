"""The quantities of a fitted model, and the reasons to doubt them."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishcount._core.display import label_text
from fishcount._core.yearly import Key
from fishcount._likelihood.design import Design
from fishcount._likelihood.links import IDENTITY
from fishcount._likelihood.model import Model
from fishcount._likelihood.plots import described
from fishcount._likelihood.solution import Estimates, Quantity, Solution
from fishcount._likelihood.study import Rows, Study
from fishcount._likelihood.variables import as_index

_OWN_COLUMNS = ("parameter", "label", "estimate", "se", "low", "high")
_MOST_NAMED = 12
_VAGUE = 5  # an error on the logit or log scale


def rates_of(designs: Iterable[Design]) -> list[Quantity]:
    return [Quantity(d.rate.name, d.rate.link, *d.reported()) for d in designs]


def coefficients_of(design: Design) -> tuple[list[str], Quantity]:
    terms, predictor = design.coefficients()
    return terms, Quantity(design.rate.name, IDENTITY, Rows(len(terms), {}, None), predictor)


def model_name(designs: Iterable[Design]) -> str:
    """Such as "survival ~ sex, capture constant"."""
    names = []
    for design in designs:
        fixed = ~np.isnan(design.held)
        text = design.rate.formula.text + " (fixed in part)" * bool(fixed.any())
        values = ", ".join(f"{value:g}" for value in np.unique(design.held[fixed]))
        names.append(f"{design.rate.name} {f'fixed at {values}' if fixed.all() else text}")
    return ", ".join(names)


def covariate_table(study: Study, rows: Rows) -> pd.DataFrame:
    """The last columns of `to_frame`. The label already gives the time."""
    columns: dict[str, Any] = {}
    for name, values in rows.columns.items():
        if name != "time":
            levels = study.levels(name)
            columns[Report.heading(name)] = (
                values
                if levels is None
                else pd.Series(as_index(levels)[values.astype(int)], dtype=object)
            )
    return pd.DataFrame(columns, index=pd.RangeIndex(rows.size))


class Report:
    """Fits a model, and estimates its `quantities`: by default, the rates that have formulas."""

    def __init__(self, model: Model, quantities: list[Quantity] | None = None) -> None:
        self.solution = Solution(model)
        self.study = next(iter(model.designs.values())).study
        self.quantities = rates_of(model.designs.values()) if quantities is None else quantities
        self.estimates = [self.solution.estimate(quantity) for quantity in self.quantities]
        self.keys: list[Key] = [
            (q.name, None if q.rows.positions is None else int(q.rows.positions[row]))
            for q in self.quantities
            for row in range(q.rows.size)
        ]

    @staticmethod
    def heading(covariate: str) -> str:
        """A covariate may not take the name of a column that every result has."""
        return f"{covariate} (covariate)" if covariate in _OWN_COLUMNS else covariate

    @cached_property
    def covariates(self) -> pd.DataFrame:
        tables = [covariate_table(self.study, quantity.rows) for quantity in self.quantities]
        return pd.concat(tables, ignore_index=True)

    def named(self, name: str) -> tuple[Quantity, Estimates]:
        at = [quantity.name for quantity in self.quantities].index(name)
        return self.quantities[at], self.estimates[at]

    def labels(self, quantity: Quantity) -> list[Hashable]:
        if quantity.rows.positions is None:
            return ["all"] * quantity.rows.size
        return [self.study.occasions[at] for at in quantity.rows.positions]

    def doubts(self, data: str, when: str, confounded: Collection[Key] = ()) -> tuple[str, ...]:
        """Sentences for a warning. `data` is such as "captures", and `when` as "on occasion".

        The keys `confounded` are known to be unidentifiable in any study, and are passed over.
        """
        values = np.concatenate([found.values for found in self.estimates])
        unknown = np.isnan(values) & np.array([key not in confounded for key in self.keys])
        on_a_bound = np.concatenate([found.on_a_bound for found in self.estimates])
        notes = []
        if unknown.any():
            notes.append(
                f"the {data} cannot identify {self._names(unknown, when)}; try a simpler model"
            )
        for design in self.solution.model.designs.values():
            if terms := self._unidentified_terms(design, bool(unknown.any())):
                notes.append(
                    f"the {data} cannot identify {_listed(terms)} in {design.rate.formula}: other "
                    "terms can stand in for each, as time can for any covariate of the occasions, "
                    "or no animal has that combination; drop or merge terms"
                )
        if on_a_bound.any():
            notes.append(
                f"{self._names(on_a_bound, when)} is on a bound, so it has no standard error, "
                'and those of the others are too small; interval(method="profile") gives '
                "limits to all"
            )
        elif not notes and self.solution.flat.shape[1] > self.solution.n_unidentified:
            notes.append(
                "a coefficient is infinite or unknown, so some errors are too small: a rate lies "
                "on a bound, or a covariate parts the animals seen again from all the rest"
            )
        if (vague := self._vague()).any():
            notes.append(
                f"the {data} say almost nothing of {self._names(vague, when)}, whose limits span "
                'nearly all that is possible; try a simpler model, or interval(method="profile")'
            )
        if not self.solution.converged:
            notes.append("the fit did not converge; try a simpler model")
        return tuple(notes)

    def _vague(self) -> np.ndarray:
        """Rates that a formula has carried far beyond its data, though not to a bound."""
        designs, flags = self.solution.model.designs, []
        for quantity, found in zip(self.quantities, self.estimates, strict=True):
            rate = designs[quantity.name].rate if quantity.name in designs else None
            if rate is None or rate.formula.is_word:
                flags.append(np.zeros(quantity.rows.size, bool))
                continue
            with np.errstate(all="ignore"):
                error = found.se / quantity.link.slope(quantity.link.forward(found.values))
            flags.append(error > _VAGUE * np.max(rate.unit))
        return np.concatenate(flags)

    def _unidentified_terms(self, design: Design, any_unknown: bool) -> list[str]:
        if design.rate.formula.is_word:
            return []
        terms, quantity = coefficients_of(design)
        flags = self.solution.is_hidden(quantity) if any_unknown else quantity.predictor.open  # type: ignore[attr-defined]
        found = [term for term, flag in zip(terms, flags, strict=True) if flag]
        return ([] if design.rules else design.rate.formula.idle_terms) + found

    def _names(self, flags: np.ndarray, when: str) -> str:
        """Such as "survival on occasion 3 (sex M)"."""
        names = []
        for row in np.flatnonzero(flags):
            name, at = self.keys[row]
            own = self.named(name)[0].rows.columns
            apart = [self.heading(n) for n in own if self.study.kind(n) != "occasion"]
            which = f" ({described(self.covariates.iloc[row], apart)})" if apart else ""
            names.append(
                name
                + ("" if at is None else f" {when} {label_text(self.study.occasions[at])}")
                + which
            )
        return _listed(names)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more
