"""The releases of a tag-return study, by age and group, and what a formula may name in them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fishcount._core.arrays import Floats
from fishcount._likelihood.design import Design, Rate, lay_out
from fishcount._likelihood.study import Positions, Steps, Study
from fishcount.survival._closed_form import Group
from fishcount.survival._matrix import RecoveryMatrix

Matrices: TypeAlias = RecoveryMatrix | Mapping[Any, RecoveryMatrix]


class Releases:
    """The matrices, one under another: adults and then young, each group in turn.

    Attributes
    ----------
    labels : list
        For each matrix, its age and its group, as far as the study has either.
    released, recovered, start : array
        For each row, the counts, and the position of its year of release.
    """

    def __init__(self, tags: Matrices, young: Matrices | None, occasion_covariates: Any) -> None:
        found = _matrices(tags, young)
        self.tags, self.young = own_copy(tags), own_copy(young)
        self.years = next(iter(found.values())).years
        self.uneven = next((m._uneven for m in found.values() if m._uneven), "")
        self.size = max(matrix.released.size for matrix in found.values())
        self.groups = tuple(_padded(matrix, self.size) for matrix in found.values())
        self.released = np.concatenate([group.released for group in self.groups])
        self.recovered = np.vstack([group.recovered for group in self.groups])
        self.start = np.tile(np.arange(self.size), len(found))
        if not self.recovered.any():
            raise ValueError("no tag was returned, so there is nothing to fit; give more data")

        has_ages, has_groups = young is not None, isinstance(tags, Mapping)
        self.labels = [(age,) * has_ages + (group,) * has_groups for age, group in found]
        columns, each = {}, [key for key in found for _ in range(self.size)]
        if has_groups:
            columns["group"] = pd.Series([group for _, group in each], dtype=object)
        if has_ages:
            columns["tagged_young"] = pd.Series([float(age == "young") for age, _ in each])
        table = pd.DataFrame(columns, pd.RangeIndex(len(each)))
        self._apart = list(columns)
        self.study = _TagStudy(self, table, has_ages, occasion_covariates)

    def lay_out(self, rates: list[Rate], fixed: Any) -> dict[str, Design]:
        """Each release of one animal or more is a class of its own."""
        return lay_out(self.study, rates, fixed, by=["first", *self._apart])[0]

    def name(self, row: int) -> str:
        """Such as "1961 (young, male)"."""
        label = ", ".join(map(str, self.labels[row // self.size]))
        return f"{self.years[self.start[row]]}" + f" ({label})" * bool(label)


class _TagStudy(Study):
    """Adds `young`, which is `first` for those that were tagged young."""

    def __init__(self, releases: Releases, table: pd.DataFrame, ages: bool, given: Any) -> None:
        super().__init__(
            releases.years,
            table,
            weights=releases.released,
            start=releases.start,
            end=len(releases.years),
            occasion_covariates=given,
        )
        self._built_in += ("young",) * ages

    def at(self, name: str, steps: Steps, step: Positions, animal: Positions) -> Floats:
        if name != "young" or name not in self._built_in:
            return super().at(name, steps, step, animal)
        return self.at("first", steps, step, animal) * self.at("tagged_young", steps, step, animal)

    @cached_property
    def _column_series(self) -> dict[str, list[str]]:
        return {}


def own_copy(given: Any) -> Any:
    """A matrix cannot be changed, but a dict of them can."""
    return dict(given) if isinstance(given, Mapping) else given


def _matrices(tags: Any, young: Any) -> dict[tuple[str, Hashable], RecoveryMatrix]:
    if young is not None and isinstance(tags, Mapping) != isinstance(young, Mapping):
        raise ValueError("only one of tags and young is a dict of groups; give both in one form")
    found: dict[tuple[str, Hashable], RecoveryMatrix] = {}
    for age, name, matrix, group in _listed(tags, young):
        if not isinstance(matrix, RecoveryMatrix):
            raise ValueError(
                f"{name} is a {type(matrix).__name__}; make it a fc.RecoveryMatrix, or for "
                'groups a dict of them, such as {"male": males, "female": females}'
            )
        if matrix.recovered.ndim > 2:
            raise ValueError(f"{name} is a batch; fit one data set at a time, or use band_recovery")
        years = next(iter(found.values()), matrix).years
        if matrix.years != years:
            raise ValueError(
                f"{name} covers the years {matrix.years[0]} to {matrix.years[-1]}, and the first "
                f"matrix {years[0]} to {years[-1]}; give all the same years, with a release of 0 "
                "where none was made"
            )
        found[age, group] = matrix
    return found


def _listed(tags: Any, young: Any) -> Iterable[tuple[str, str, Any, Hashable]]:
    for age, name, given in [("adult", "tags", tags), ("young", "young", young)]:
        if isinstance(given, Mapping):
            if not given:
                raise ValueError(f"{name} is an empty dict; give a matrix for each group")
            yield from ((age, f"{name}[{k!r}]", matrix, k) for k, matrix in given.items())
        elif given is not None or name == "tags":
            yield age, name, given, None


def _padded(matrix: RecoveryMatrix, size: int) -> Group:
    """A group whose tagging ended early has releases of 0 from then on."""
    released, recovered = np.zeros(size), np.zeros((size, len(matrix.years)))
    made = slice(matrix.released.size)
    released[made], recovered[made] = matrix.released, matrix.recovered
    return Group(released, recovered, False)
