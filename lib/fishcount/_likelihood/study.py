"""What a formula may name, and its value for each animal at each step of a study."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fishcount._core.arrays import Flags, Floats
from fishcount._core.display import label_text
from fishcount._core.pooling import Labels
from fishcount._likelihood.variables import Variable, as_index, coded, of_occasions

Positions: TypeAlias = NDArray[np.intp]

_OF_TIME = ("time", "trend")
_OF_MARKING = ("first", "since_marking")
_SEPARATORS = ("_", "", " ", ".")  # as in length_2019, one of a column for each occasion
_MOST_VALUES_LISTED = 5  # a covariate of the animal with more is reported at its mean


class Steps(NamedTuple):
    """The occasions at which a rate applies: `size` of them, from the one at `first`."""

    first: int
    size: int
    #: A rate such as capture does not exist on an occasion that was not sampled.
    sampled_only: bool = False
    #: It applies from `after` steps since marking up to, but not including, `until`.
    after: int = 0
    until: float = np.inf


class Rows(NamedTuple):
    """A table of coded covariates. `positions` are those of its occasions, if it has any."""

    size: int
    columns: dict[str, Floats]
    positions: Positions | None

    def take(self, rows: Any) -> Rows:
        positions = None if self.positions is None else self.positions[rows]
        size = np.arange(self.size)[rows].size
        return Rows(size, {name: v[rows] for name, v in self.columns.items()}, positions)


class Study:
    """The covariates of a study's animals and occasions.

    Each row of `animals` stands for `weights` animals. They are at risk from the step `start`
    up to, but not including, `end`. `elapsed` is the time of each occasion.
    """

    def __init__(
        self,
        occasions: Labels,
        animals: pd.DataFrame,
        *,
        weights: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
        elapsed: Floats | None = None,
        sampled: Flags | None = None,
        occasion_covariates: Any = None,
        since_marking: bool = True,
    ) -> None:
        size = len(occasions)
        self.occasions = occasions
        self._animals = animals.rename(columns=str) if animals.shape[1] else animals
        self.weights = np.broadcast_to(np.asarray(weights, float), len(animals))
        self.start, self.end = (np.broadcast_to(x, len(animals)) for x in (start, end))
        self._elapsed = np.arange(float(size)) if elapsed is None else elapsed
        self.sampled = np.ones(size, bool) if sampled is None else sampled
        # Intervals that no sample parts are one interval, named for its start.
        self._period = np.maximum.accumulate(np.arange(size) * self.sampled)
        self._built_in = _OF_TIME + _OF_MARKING * since_marking
        self._given = of_occasions(occasion_covariates, occasions, animals.index)
        self._variables: dict[str, Variable] = {}

    @cached_property
    def names(self) -> list[str]:
        own = [*self._animals.columns, *self._column_series, *self._given]
        return list(dict.fromkeys([*self._built_in, *own]))

    def refuse_clashes(self, names: Iterable[str]) -> None:
        for name in names:
            sources = (self._built_in, self._given, self._animals.columns)
            if sum(list(source).count(name) for source in sources) > 1:
                kind = "is built in" if name in self._built_in else "is given twice"
                raise ValueError(f"{name} {kind}, so a formula cannot tell; rename your covariate")

    def kind(self, name: str) -> str:
        """Whether it belongs to the "animal", the "occasion", "both", or the "marking"."""
        if name in self._built_in:
            return "occasion" if name in _OF_TIME else "marking"
        return self._variable(name).of

    def levels(self, name: str) -> Labels | None:
        if name in self._built_in:
            return self.occasions if name == "time" else None
        return self._variable(name).levels

    def is_continuous(self, name: str) -> bool:
        """True of a measurement of the animal that has too many values to list."""
        if self.kind(name) not in ("animal", "both") or self.levels(name) is not None:
            return False
        values = self._variable(name).values.ravel()
        parts = values[:100], values  # the first few nearly always settle it
        return any(np.isfinite(pd.unique(part)).sum() > _MOST_VALUES_LISTED for part in parts)

    def mean(self, name: str) -> float:
        """Over the animals that have a value, even those that were marked last."""
        values = self._variable(name).values.reshape(self.weights.size, -1)
        weights = self.weights[:, None] * np.isfinite(values)
        return float(np.nansum(values * weights) / weights.sum())

    def sample(self, names: list[str]) -> pd.DataFrame | None:
        """Each animal once, or each occasion once; None for covariates of mixed kinds."""
        kinds = {"built in" if name in self._built_in else self.kind(name) for name in names}
        if kinds not in ({"animal"}, {"occasion"}, {"both"}):
            return None
        values = [self._variable(name).values for name in names]
        if len({v.shape for v in values}) > 1:
            return None
        if kinds != {"occasion"}:
            values = [np.repeat(v, self.weights.astype(int), axis=0).ravel() for v in values]
        rows = Rows(values[0].size, dict(zip(names, values, strict=True)), None)
        return self.decoded(rows.take(np.isfinite(values).all(axis=0)))

    def class_key(self, names: Iterable[str]) -> list[Any]:
        """The columns in which animals must agree, for these covariates to be the same."""
        key: list[Any] = []
        for name in names:
            if self.kind(name) in ("marking", "both"):
                key.append(self.start)
            if self.kind(name) in ("animal", "both"):
                key += list(self._variable(name).values.reshape(self.start.size, -1).T)
        return key

    def positions(self, names: Iterable[str], steps: Steps, step: Positions) -> Positions | None:
        """The occasion that labels each step; None if no name has to do with the occasion."""
        of_occasion = {name for name in names if self.kind(name) == "occasion"}
        if not of_occasion:
            return None
        return self._period[steps.first + step] if of_occasion == {"time"} else steps.first + step

    def at(self, name: str, steps: Steps, step: Positions, animal: Positions) -> Floats:
        """The coded value for each pair of a step and a row of the animals."""
        occasion = steps.first + step
        if name == "time":
            return self._period[occasion].astype(float)
        if name == "trend":
            return self._elapsed[occasion] - self._elapsed[steps.first]
        if name == "first" and name in self._built_in:
            return (self._period[step] == self.start[animal]).astype(float)
        if name == "since_marking" and name in self._built_in:
            return (self._elapsed[occasion] - self._elapsed[self.start[animal]]).round(9)
        of, values, _ = self._variable(name)
        if of != "animal" and values.shape[-1] < len(self.occasions):
            if steps.size > values.shape[-1]:
                raise ValueError(
                    f"the covariate {name} has {values.shape[-1]} values, but this rate has "
                    f"{steps.size} occasions; give a value for each"
                )
            found = values[step] if of == "occasion" else values[animal, step]
        else:
            found = values[{"animal": animal, "occasion": occasion}.get(of, (animal, occasion))]
        if (missing := ~np.isfinite(found)).any():
            raise ValueError(self._missing(name, animal[missing], occasion[missing]))
        return found

    def decoded(self, rows: Rows, whole: Collection[str] = ()) -> pd.DataFrame:
        """A factor has only the levels that occur, unless it is to be kept `whole`."""
        columns: dict[str, Any] = dict(rows.columns)
        for name, values in rows.columns.items():
            if (levels := self.levels(name)) is not None:
                codes = values.astype(int)
                used = (np.bincount(codes, minlength=len(levels)) > 0) | (name in whole)
                kind = pd.CategoricalDtype(as_index(levels)[used], ordered=True)
                columns[name] = pd.Categorical.from_codes((used.cumsum() - 1)[codes], dtype=kind)
        return pd.DataFrame(columns, index=pd.RangeIndex(rows.size))

    def encoded(self, name: str, given: Any) -> Floats:
        """A caller's values of a covariate, coded as ours are."""
        column = pd.Series(given)
        if (levels := self.levels(name)) is None:
            values, is_text = coded(name, column)
            if is_text is not None or not np.isfinite(values).all():
                raise ValueError(
                    f"{name} must be a number in every row; fill in or mend the others"
                )
            return values
        by_text = {label_text(level): at for at, level in enumerate(levels)}
        by_value: Mapping[Any, int] = {level: at for at, level in enumerate(levels)}
        codes = [by_value.get(value, by_text.get(label_text(value))) for value in column]
        if None in codes:
            value, known = column.iloc[codes.index(None)], ", ".join(by_text)
            raise ValueError(f"the data have no {name}={value}; choose from {known}")
        return np.array(codes, float)

    def _variable(self, name: str) -> Variable:
        if name not in self._variables:
            if name in self._given:
                found = self._given[name]
            elif name in self._animals:
                column = self._animals[name]
                found = Variable("animal", *coded(name, column, factor=name == "group"))
            else:
                table = self._animals.reindex(columns=self._column_series[name])
                found = Variable("both", *coded(name, table))
            self._variables[name] = found
        return self._variables[name]

    @cached_property
    def _column_series(self) -> dict[str, list[str]]:
        """The columns of each covariate that has one for every occasion, bar the first or last."""
        series, columns = {}, set(self._animals.columns)
        typed = [str(label) for label in self.occasions] if columns else []
        as_read = [re.sub(r"\W+", "_", label.casefold()).strip("_") for label in typed]
        for separator, labels in product(_SEPARATORS, filter(None, [typed, as_read])):
            endings = [separator + label for label in labels]
            for name in sorted(
                c.removesuffix(endings[1]) for c in columns if c.endswith(endings[1])
            ):
                wanted = [name + ending for ending in endings]
                is_whole = columns.issuperset(wanted[1:]) or columns.issuperset(wanted[:-1])
                if is_whole and name and not name.endswith(("_", " ", ".")):
                    series[name] = wanted
        return series

    def _missing(self, name: str, animals: Positions, occasions: Positions) -> str:
        at = np.lexsort((occasions, animals))[0]
        when = f"on occasion {self.occasions[occasions[at]]}"
        if self.kind(name) == "occasion":
            return f"{name} is missing {when}; give it a value"
        label = self._animals.index[animals[at]]
        who = f"tag {label}" if self._animals.index.name == "tag" else f"the animal in row {label}"
        if self.kind(name) == "both":
            return (
                f"{name} is missing for {who} {when}; it is needed on every occasion after "
                "marking, even if the animal was not seen"
            )
        lacking = ~np.isfinite(self._variable(name).values) & (self.start < self.end)
        others = f", and for {lacking.sum() - 1:,} more" * int(lacking.sum() > 1)
        return f"{name} is missing for {who}{others}; fill it in, or leave those animals out"
