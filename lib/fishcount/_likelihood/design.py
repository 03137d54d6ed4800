"""From each rate's formula to its predictor in every cell: one class of animals at one step.

Animals that share the covariates of the model are one class, and cells that share those of a
formula are one row of its matrix. Without a covariate of the animal, the cost of a fit therefore
does not depend on how many animals there are.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishcount._core import checks
from fishcount._core.arrays import Flags, Floats
from fishcount._core.sizes import MOST_COEFFICIENTS, MOST_DESIGN_ENTRIES
from fishcount._likelihood.fixed import Rule, by_rate, held, rules_of
from fishcount._likelihood.formula import Formula
from fishcount._likelihood.links import Link
from fishcount._likelihood.study import Positions, Rows, Steps, Study

#: The predictor of a value that is fixed at 0, or minus that of 1. Its log must be finite.
NIL = -40.0
_REPEATS = 1e-9  # a direction of the matrix this much shorter than the longest is no direction


class Rate(NamedTuple):
    """A parameter that has a formula."""

    name: str
    formula: Formula
    link: Link
    steps: Steps
    #: The predictor from which the search starts, for every step or for each.
    start: Any = 0.0
    #: How large a change of the predictor is a moderate one, for every step or for each.
    unit: Any = 1.0


class Classes(NamedTuple):
    """Animals that the model cannot tell apart, in the order in which they come at risk."""

    of_animal: Positions  # -1 for an animal that is never at risk
    animal: Positions  # one of each class
    start: Positions
    end: Positions


@dataclass(frozen=True)
class Linear:
    """Predictors, as a function of the searched parameters."""

    matrix: Floats
    offset: Floats
    part: slice
    #: Rows that the formula's own redundancy leaves open, whatever the data.
    open: Flags

    def __call__(self, theta: Any) -> Any:
        return theta[..., self.part] @ self.matrix.T + self.offset


def distinct(columns: Iterable[Any], size: int) -> tuple[Positions, Positions]:
    """A code for each row that is the same where all columns are, and a row for each code."""
    codes, count = np.zeros(size, np.intp), min(size, 1)
    for column in columns:
        own, values = pd.factorize(column, use_na_sentinel=False)
        codes, values = (own, values) if count == 1 else pd.factorize(codes * len(values) + own)
        count = len(values)
    rows = np.empty(count, np.intp)
    rows[codes[::-1]] = np.arange(size)[::-1]
    return codes, rows


def lay_out(
    study: Study, rates: Sequence[Rate], fixed: Any = None, by: Sequence[str] = ()
) -> tuple[dict[str, Design], Classes]:
    """A design for each rate. Classes also differ in the covariates `by`."""
    given = by_rate(fixed, [rate.name for rate in rates])
    rules = [rules_of(rate.name, given.get(rate.name), rate.link, study) for rate in rates]
    for rate in rates:
        rate.formula.require_known(study.names)
        study.refuse_clashes(() if rate.formula.is_word else rate.formula.names)
    names = [name for pair in zip(rates, rules, strict=True) for name in _names(*pair)]
    classes = _classes(study, dict.fromkeys([*by, *names]))
    designs, used = {}, 0
    for rate, own in zip(rates, rules, strict=True):
        designs[rate.name] = Design(rate, own, study, classes, used)
        used = designs[rate.name].predictors.part.stop
    return designs, classes


def occurring(study: Study, steps: Steps, names: Sequence[str]) -> Rows:
    """The combinations of these covariates that some animal meets, by occasion."""
    classes = _classes(study, names)
    each = np.arange(steps.size)[:, None]
    step, of_class = np.nonzero((each >= classes.start) & (each < classes.end))
    columns = {name: study.at(name, steps, step, classes.animal[of_class]) for name in names}
    rows = Rows(step.size, columns, steps.first + step)
    return rows.take(distinct([step, *columns.values()], step.size)[1])


def _names(rate: Rate, rules: list[Rule]) -> list[str]:
    return list(dict.fromkeys([*rate.formula.names, *(n for rule in rules for n in rule.where)]))


def _classes(study: Study, names: Iterable[str]) -> Classes:
    at_risk = np.flatnonzero((study.start < study.end) & (study.weights > 0))
    at_risk = at_risk[np.argsort(study.start[at_risk], kind="stable")]
    codes, rows = distinct((column[at_risk] for column in study.class_key(names)), at_risk.size)
    of_animal, end = np.full(study.start.size, -1), np.zeros(rows.size, np.intp)
    of_animal[at_risk] = codes
    np.maximum.at(end, codes, study.end[at_risk])
    return Classes(of_animal, at_risk[rows], study.start[at_risk[rows]], end)


class Design:
    """One rate's predictors.

    They are searched in an orthogonal basis of the formula's columns, so that neither the units
    of a covariate nor a redundant term can upset the search.

    Attributes
    ----------
    live : array
        Steps by classes: whether the rate applies in that cell.
    index : array
        Steps by classes: the cell's row of `predictors`. The last row, whose rate is 0, serves
        the cells that are not live.
    """

    def __init__(
        self, rate: Rate, rules: list[Rule], study: Study, classes: Classes, first_parameter: int
    ) -> None:
        self.rate, self.rules, self.study, self.classes = rate, rules, study, classes
        self.names = _names(rate, rules)
        steps = np.arange(rate.steps.size)[:, None]
        self.live = (steps >= classes.start) & (steps < classes.end)
        if rate.steps.after or np.isfinite(rate.steps.until):
            since = steps - classes.start
            self.live &= (since >= rate.steps.after) & (since < rate.steps.until)
        if rate.steps.sampled_only:
            self.live &= study.sampled[rate.steps.first + steps]
        self.rows, codes, step = self._table(self.names, [])
        self.index = np.full(self.live.shape, self.rows.size)
        self.index[self.live] = codes
        self._require_every_rule_to_apply()

        self.held = held(rules, self.rows)
        free = np.isnan(self.held)
        unit, start = (np.broadcast_to(x, steps.size)[step[free]] for x in (rate.unit, rate.start))
        known = self._offset(self.held)
        matrix, known[free] = self._learnt(self.rows.take(free))
        start = start - known[free]
        self._find_basis(matrix / unit[:, None])
        self._part = slice(first_parameter, first_parameter + self._to_coefficients.shape[1])
        basis = np.zeros((self.rows.size + 1, self._to_coefficients.shape[1]))
        basis[:-1][free] = matrix = matrix @ self._to_coefficients
        offset = np.append(known, NIL)
        self.predictors = Linear(basis, offset, self._part, np.zeros(offset.size, bool))
        #: The parameters at the start of the search, and those that raise every rate a little.
        self.start = (start / unit**2) @ matrix / max(len(matrix), 1)
        self.rise = (1 / unit) @ matrix / max(len(matrix), 1)
        #: The most that a step of length 1 in the parameters changes any predictor, in its unit.
        self.reach = float((np.sqrt(np.einsum("ij,ij->i", matrix, matrix)) / unit).max(initial=0))

    def cells(self, theta: Any) -> Any:
        """The predictors, steps by classes, after any leading axes of `theta`."""
        return self.predictors(theta)[..., self.index]

    def by_row(self, by_cell: Any) -> Any:
        """Adds up the slopes in the cells of each row of `predictors`."""
        size, batch = self.rows.size + 1, by_cell.shape[:-2]
        bins = (np.arange(math.prod(batch))[:, None] * size + self.index.ravel()).ravel()
        total = np.zeros((*batch, size), by_cell.dtype)
        np.add.at(total.reshape(-1), bins, by_cell.ravel())
        return total

    def averaged(self, names: Iterable[str]) -> list[str]:
        """Those of the covariates that are reported at their mean."""
        exact = {name for rule in self.rules for name in rule.where}
        continuous = (name for name in names if self.study.is_continuous(name))
        return [
            n for n in continuous if n not in exact and not self.rate.formula.makes_a_factor_of(n)
        ]

    def shown(self, others: Iterable[str] = ()) -> Rows:
        """The rows at which to report the rate, or a quantity that also depends on `others`."""
        names = list(dict.fromkeys([*self.names, *others]))
        averaged = self.averaged(names)
        rows = (
            self.rows if names == self.names and not averaged else self._table(names, averaged)[0]
        )
        return rows.take(self._order(rows))

    def at(self, rows: Rows) -> Linear:
        """The predictors of any rows that have the covariates `names`."""
        own = Rows(rows.size, {name: rows.columns[name] for name in self.names}, None)
        values = held(self.rules, own)
        matrix, known = np.zeros((rows.size, self._scale.size)), self._offset(values)
        if self.rate.formula.is_constant:
            matrix[np.isnan(values)] = 1
        elif (free := np.isnan(values)).any():
            frame = self.study.decoded(own.take(free), whole=self.rate.formula.only_compared)
            matrix[free], known[free] = self._parted(self.rate.formula.matrix(frame), frame)
        return self._linear(matrix, known)

    def reported(self) -> tuple[Rows, Linear]:
        """The rows of `shown`, and their predictors."""
        rows = self.shown()
        if self.averaged(self.names):
            return rows, self.at(rows)
        own = self._order(self.rows)  # spares formulaic a second call
        whole = self.predictors
        return rows, Linear(whole.matrix[own], whole.offset[own], whole.part, whole.open[own])

    def coefficients(self) -> tuple[list[str], Linear]:
        """Their names and predictors, but for any whose cells are all fixed."""
        kept = self._used | (not self.rules)
        formula = self.rate.formula
        names = np.array(formula.columns, object)[~formula.offsets][: kept.size][kept].tolist()
        return names, self._linear(np.eye(kept.size)[kept], np.zeros(len(names)))

    def _order(self, rows: Rows) -> Positions:
        """Each group in turn, through its occasions."""
        by_animal = [v for name, v in rows.columns.items() if self.study.kind(name) != "occasion"]
        keys = [*([] if rows.positions is None else [rows.positions]), *reversed(by_animal)]
        return np.lexsort(keys) if keys else np.arange(rows.size)

    def _table(self, names: list[str], averaged: list[str]) -> tuple[Rows, Positions, Positions]:
        """The distinct rows of the live cells, each cell's row, and each row's step."""
        step, of_class = np.nonzero(self.live)
        study, steps, animal = self.study, self.rate.steps, self.classes.animal[of_class]
        columns = {n: study.at(n, steps, step, animal) for n in names if n not in averaged}
        positions = study.positions(names, steps, step)
        key = [*columns.values(), *([] if positions is None else [positions])]
        codes, first = distinct(key, step.size)
        rows = Rows(step.size, columns, positions).take(first)
        means = {name: np.full(rows.size, study.mean(name)) for name in averaged}
        return (
            rows._replace(columns={n: (rows.columns | means)[n] for n in names}),
            codes,
            step[first],
        )

    def _learnt(self, rows: Rows) -> tuple[Floats, Floats]:
        if not rows.size:
            return np.zeros((0, 0)), np.zeros(0)
        formula = self.rate.formula
        if formula.is_constant:
            return np.ones((rows.size, 1)), np.zeros(rows.size)
        frame = self.study.decoded(rows, whole=formula.only_compared)
        factors = [n for n in formula.names if self.study.levels(n) or formula.makes_a_factor_of(n)]
        for name in factors:
            levels, remedy = pd.unique(rows.columns[name]).size, f"pool the levels of {name}"
            checks.at_most(str(formula), levels, MOST_COEFFICIENTS, "coefficients", remedy)
            checks.at_most(str(formula), levels * rows.size, MOST_DESIGN_ENTRIES, "entries", remedy)
        matrix, known = self._parted(formula.learn(frame, self.study.sample), frame)
        if not matrix.shape[1]:
            raise ValueError(f'{formula} has no term; write "~ 1" for a constant')
        size = matrix.shape[1]
        checks.at_most(str(formula), size, MOST_COEFFICIENTS, "coefficients", "drop an interaction")
        return matrix, known

    def _parted(self, matrix: Floats, frame: pd.DataFrame) -> tuple[Floats, Floats]:
        """The columns that have coefficients, and the sum of the offsets."""
        if not (finite := np.isfinite(matrix)).all():
            row, column = checks.first(~finite)
            where = ", ".join(f"{name}={value}" for name, value in frame.iloc[row].items())
            term = self.rate.formula.columns[column]
            raise ValueError(
                f"{term} has no value where {where}; change {self.rate.formula}, or give the "
                "rate there with fixed="
            )
        if not (offsets := self.rate.formula.offsets).any():
            return matrix, np.zeros(len(matrix))
        return matrix[:, ~offsets], matrix[:, offsets].sum(axis=1)

    def _find_basis(self, matrix: Floats) -> None:
        lengths = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
        self._used, self._scale = lengths > 0, np.where(lengths > 0, lengths, 1)
        self._to_coefficients = self._redundant = np.zeros((0, 0))
        if matrix.size:
            _, sizes, directions = np.linalg.svd(np.linalg.qr(matrix, mode="r") / self._scale)
            rank = np.count_nonzero(sizes > _REPEATS * sizes[0])
            whitened = directions[:rank].T / sizes[:rank] * np.sqrt(len(matrix))
            self._to_coefficients = whitened / self._scale[:, None]
            self._redundant = directions[rank:].T

    def _linear(self, matrix: Floats, offset: Floats) -> Linear:
        scaled, is_open = matrix / self._scale, np.zeros(len(matrix), bool)
        if self._redundant.size:
            along = np.linalg.norm(scaled @ self._redundant, axis=1)
            is_open = along > 1e-6 * np.linalg.norm(scaled, axis=1)
        return Linear(matrix @ self._to_coefficients, offset, self._part, is_open)

    def _offset(self, values: Floats) -> Floats:
        if not self.rules:
            return np.zeros(values.size)
        with np.errstate(divide="ignore"):
            return np.nan_to_num(self.rate.link.forward(values), nan=0, posinf=-NIL, neginf=NIL)

    def _require_every_rule_to_apply(self) -> None:
        for rule in self.rules:
            if np.isnan(held([rule], self.rows)).all():
                row = Rows(1, {name: np.array([code]) for name, code in rule.where.items()}, None)
                where = ", ".join(f"{k}={v}" for k, v in self.study.decoded(row).iloc[0].items())
                raise ValueError(
                    f"there is no {self.rate.name} to fix where {where}; a rate over an interval "
                    "is labelled with the occasion that starts it"
                )
