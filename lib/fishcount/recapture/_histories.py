"""Capture histories: which animal was caught on which occasions."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fishcount._core import checks
from fishcount._core import times as clock
from fishcount._core.arrays import Flags, Floats
from fishcount._core.pooling import Labels
from fishcount._core.reading import Reading
from fishcount._core.result import Immutable
from fishcount._core.warnings import warn
from fishcount.recapture._flags import as_flags
from fishcount.recapture._summary import CaptureSummary, occasion_labels, occasion_times
from fishcount.survival._matrix import RecoveryMatrix

_ROWS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False, init=False)
class CaptureHistories(Immutable):
    """The data of a study in which animals are caught, marked and released repeatedly.

    Parameters
    ----------
    histories : list of str, or array
        Strings such as ``"101"``, or a table of 0 and 1 with a column for each occasion.
        A row with no capture is left out, with a warning. A dot in the same place of every
        string is an occasion that was not sampled.
    counts : array, optional
        How many animals had each history; one by default. A negative count is that many
        animals which were not released after their last capture. Leading axes are a batch.
    groups : list, optional
        A label for each history, such as its sex. Groups are pooled until :meth:`group`
        picks one.
    occasions : list, optional
        Labels, in the order of time. By default the columns of a DataFrame, or 1, 2, 3...
    times : list, optional
        When each occasion was, as numbers or dates. By default the labels, if they are such.
        A model that needs even gaps warns if these are not.
    not_sampled : list, optional
        The labels of occasions on which nobody looked. Models skip them, and do not count
        them as misses.
    covariates : DataFrame, optional
        What else is known of the animals, with a row for each history.

    Attributes
    ----------
    caught : array
        True or false, histories by occasions.
    counts, groups, occasions, times, not_sampled
        The inputs. ``times`` is None if the labels do not tell them.
    reading : Reading or None
        How the file was read, if these came from :func:`read_histories`.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.CaptureHistories(["110", "110", "101"], counts=[3, -2, 1]).summary()
       n  m  R  r  z
    1  6  0  6  6  0
    2  5  5  3  0  1
    3  1  1  1  0  0
    """

    caught: Flags
    counts: Floats
    groups: NDArray[Any] | None
    occasions: Labels
    times: np.ndarray | None
    not_sampled: Labels
    reading: Reading | None
    _covariates: pd.DataFrame | None
    #: From a reader. A million of them become strings only if someone asks.
    _tags: Sequence[str] | None = None

    def __init__(
        self,
        histories: Any,
        counts: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        occasions: Sequence[Hashable] | None = None,
        times: ArrayLike | None = None,
        not_sampled: Collection[Hashable] = (),
        covariates: pd.DataFrame | None = None,
    ) -> None:
        rows = histories.index.to_series() if isinstance(histories, pd.DataFrame) else histories
        checks.shared_labels(histories=rows, counts=counts, groups=groups)
        caught, dots = as_flags(histories)
        size = len(caught)
        is_table = occasions is None and counts is None and np.ndim(histories) == 2
        if is_table and caught.shape[1] > max(30, 5 * size):
            warn(
                [
                    f"histories has {size} animals and {caught.shape[1]} occasions; if its rows "
                    "are the occasions, transpose it, and otherwise give occasions="
                ]
            )
        if occasions is None and isinstance(histories, pd.DataFrame):
            occasions = list(histories.columns)
        weights = np.ones(size, int) if counts is None else _frequencies(counts, size)
        labels = None if groups is None else np.array(groups, dtype=object)
        if labels is not None and (labels.shape != (size,) or pd.isna(labels).any()):
            raise ValueError(f"groups must give a label to each of the {size:,} histories")
        names = occasion_labels(occasions, caught.shape[1])
        skipped = _skipped(not_sampled, dots, names, caught)
        table = None if covariates is None else pd.DataFrame(covariates).copy()
        if table is not None and len(table) != size:
            raise ValueError(f"covariates has {len(table):,} rows; give one for each of {size:,}")
        ever = np.asarray(caught.any(axis=1))
        if not ever.all():
            warn(
                [
                    f"{size - ever.sum():,} histories have no capture, and are left out "
                    f"(first: row {ever.argmin()})"
                ]
            )
            caught, weights = caught.compress(ever, axis=0), weights[..., ever]
            labels = None if labels is None else labels[ever]
            table = None if table is None else table.loc[ever]
        if not weights.any():
            raise ValueError("no animal was caught; give at least one history with a 1")
        self.__setstate__(
            {
                "caught": caught,
                "counts": weights,
                "groups": labels,
                "occasions": names,
                "times": occasion_times(times, names),
                "not_sampled": skipped,
                "reading": None,
                "_covariates": table,
            }
        )

    @property
    def covariates(self) -> pd.DataFrame | None:
        """A copy of what else is known, with a row for each history. A reader labels it by tag."""
        if self._covariates is None:
            return None
        table = self._covariates.copy()
        if self._tags is not None:
            table.index = pd.Index(list(self._tags), dtype=object, name="tag")
        return table

    def time_intervals(self, unit: str | None = None) -> Floats:
        """The gaps between the occasions, to pass to :func:`cjs`.

        Between dates they are in days, or in the `unit` ``"week"``, ``"month"`` or ``"year"``.
        Other times keep their own unit.
        """
        if self.times is None or pd.isna(self.times).any():
            raise ValueError("the times of the occasions are unknown; give them as times=")
        in_years = unit == "year" and not clock.is_dated(self.times) and self.times.min() > 1800
        if unit is not None and not clock.is_dated(self.times) and not in_years:
            raise ValueError(f"the times are not dates, so they have no {unit!r}; leave unit out")
        return clock.gaps(self.times, unit)

    def group(self, label: Hashable) -> CaptureHistories:
        """The histories of one group."""
        known = [] if self.groups is None else list(pd.unique(self.groups))
        if label not in known:
            raise ValueError(f"there is no group {label!r}; the groups are {known}")
        rows = np.asarray(self.groups == label)
        return CaptureHistories(
            self.caught[rows],
            self.counts[..., rows],
            occasions=self.occasions,
            times=self.times,
            not_sampled=self.not_sampled,
            covariates=None if (table := self.covariates) is None else table[rows],
        )

    def _sampled(self) -> CaptureHistories:
        """Without the occasions on which nobody looked."""
        if not self.not_sampled:
            return self
        whole = self.summary()
        part, caught = whole._sampled(), self.caught[:, whole._was_sampled()]
        return CaptureHistories(caught, self.counts, occasions=part.occasions, times=part.times)

    def summary(self) -> CaptureSummary:
        """The counts by occasion."""
        n = np.einsum("...i,ij->...j", np.abs(self.counts), self.caught)
        new, last = self._tally(self._first), self._tally(self._last)
        lost = self._tally(self._last, self.counts < 0) if self._has_losses else 0
        between = (new - last).cumsum(axis=-1) - new + last  # seen before, and now or later
        m, R, r, z = n - new, n - lost, n - last, between - (n - new)
        counts = {"n": n, "m": m, "R": R, "r": r, "z": z}
        return CaptureSummary._counted(
            counts, occasions=self.occasions, times=self.times, _not_sampled=self.not_sampled
        )

    def m_array(self) -> pd.DataFrame:
        """For each occasion's ``released``, the number next caught on each later occasion."""
        k = len(self.occasions)
        later = np.where(np.tri(k, dtype=bool), np.nan, self._next_captures().sum(axis=0))
        frame = pd.DataFrame(later, list(self.occasions), list(self.occasions)).astype("Int64")
        frame.insert(0, "released", self.summary().R, allow_duplicates=True)
        return frame.iloc[:-1, [0, *range(2, k + 1)]]

    def to_recovery_matrix(self) -> RecoveryMatrix:
        """Keep only first and last captures, as in Brownie and Pollock (1984), Table 1.

        A row is the animals first caught on an occasion. A column, labelled with the occasion
        that starts its interval, holds those last caught at the end of that interval.
        """
        if self.not_sampled:
            return self._sampled().to_recovery_matrix()
        if self._has_losses:
            raise ValueError(
                "first and last captures cannot allow for losses on capture; use jolly_seber()"
            )
        k = len(self.occasions)
        pairs = self._tally(self._first * k + self._last, size=k * k)
        pairs = pairs.reshape(*pairs.shape[:-1], k, k)
        tags = RecoveryMatrix(pairs.sum(axis=-1)[..., :-1], np.triu(pairs, 1)[..., :-1, 1:])
        return tags._relabelled(self.occasions[:-1], clock.unevenness(self.times))

    def to_frame(self) -> pd.DataFrame:
        """One row a history, with its ``count`` and any ``group``."""
        self._require_one_study()
        return self._rows(slice(None))

    def _rows(self, rows: slice) -> pd.DataFrame:
        digits = np.ascontiguousarray(self.caught[rows].view(np.uint8) + np.uint8(ord("0")))
        strings = digits.view(f"S{digits.shape[1]}")[:, 0].astype(str)
        frame = pd.DataFrame({"history": strings, "count": self.counts[rows]})
        return frame if self.groups is None else frame.assign(group=self.groups[rows])

    def __repr__(self) -> str:
        title = f"{len(self.caught):,} capture histories of {len(self.occasions)} occasions"
        if self.not_sampled:
            title += f" (not sampled: {', '.join(map(str, self.not_sampled))})"
        if self.counts.ndim > 1:
            return f"{title}, in a batch of shape {self.counts.shape[:-1]}"
        shown = self._rows(slice(_ROWS_SHOWN)).to_string(index=False)
        return f"{title}\n{shown}" + "\n..." * (len(self.caught) > _ROWS_SHOWN)

    def _require_one_study(self) -> None:
        if self.counts.ndim > 1:
            raise ValueError("these histories are a batch; take one data set at a time for this")

    @cached_property
    def _first(self) -> NDArray[np.intp]:
        return self.caught.argmax(axis=1)

    @cached_property
    def _last(self) -> NDArray[np.intp]:
        return len(self.occasions) - 1 - self.caught[:, ::-1].argmax(axis=1)

    @property
    def _has_losses(self) -> bool:
        return bool(self.counts.min() < 0)

    def _tally(self, bins: NDArray[np.intp], only: Any = True, size: int = 0) -> Floats:
        """The animals in each bin, an occasion unless `size` says otherwise."""
        weights, size = np.abs(self.counts) * only, size or len(self.occasions)
        studies = weights.size // bins.size
        own_bins = (size * np.arange(studies)[:, None] + bins).ravel()
        tallies: Any = np.bincount(own_bins, weights.ravel(), studies * size)
        return tallies.reshape(*weights.shape[:-1], size)

    def _new_releases(self) -> tuple[Floats, Floats]:
        """Of the animals first caught on each occasion, those released and those seen again."""
        again = self._last > self._first
        return self._tally(self._first, again | (self.counts > 0)), self._tally(self._first, again)

    def _next_captures(self) -> Floats:
        """The m-array in two layers: releases of animals caught before, and of new ones."""
        self._require_one_study()
        k, weights = len(self.occasions), np.abs(self.counts)
        layers, previous = np.zeros((2 * k, k)), np.full(len(self.caught), -1)
        for j in range(k):
            rows = np.flatnonzero(self.caught[:, j])
            seen = rows[previous[rows] >= 0]
            was_new = previous[seen] == self._first[seen]
            layers[:, j] = np.bincount(previous[seen] + k * was_new, weights[seen], 2 * k)
            previous[rows] = j
        return layers.reshape(2, k, k)


def _frequencies(counts: ArrayLike, size: int) -> NDArray[np.int_]:
    values = checks.counts("counts", counts, minimum=-(2**53))
    if values.shape[-1:] != (size,):
        raise ValueError(
            f"counts has shape {values.shape}; give one for each of {size:,} histories"
        )
    return values.astype(int)


def _skipped(given: Collection[Hashable], dots: Flags, labels: Labels, caught: Flags) -> Labels:
    named = list(given) if isinstance(given, Collection) and not isinstance(given, str) else [given]
    for label in named:
        if label not in labels:
            raise ValueError(f"not_sampled has {label!r}; choose from the occasions {labels}")
        if caught[:, labels.index(label)].any():
            raise ValueError(f"not_sampled has {label!r}, but animals were caught then; remove it")
    skipped = tuple(label for label, dot in zip(labels, dots, strict=True) if dot or label in named)
    if len(labels) - len(skipped) < 2:
        raise ValueError("fewer than two occasions were sampled; give more data")
    return skipped
