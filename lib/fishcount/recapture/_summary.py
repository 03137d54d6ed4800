"""The counts by occasion that the Jolly-Seber estimates need."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core import times as clock
from fishcount._core.arrays import Floats, frozen
from fishcount._core.pooling import Labels, distinct_labels
from fishcount._core.result import Immutable
from fishcount._core.sizes import MOST_OCCASIONS
from fishcount._core.warnings import warn

#: For each count, the occasions on which it cannot matter.
_MAY_BE_BLANK = {"n": [], "m": [0], "R": [-1], "r": [-1], "z": [0, -1]}


def occasion_labels(occasions: Any, size: int) -> Labels:
    return distinct_labels("occasions", occasions, size, "in the order of time")


def refuse_too_many(occasions: int) -> None:
    if occasions > MOST_OCCASIONS:
        raise ValueError(
            f"there are {occasions:,} occasions, and {MOST_OCCASIONS:,} is the most allowed; "
            "if the table has a column for each animal, transpose it"
        )


def occasion_times(times: Any, labels: Labels) -> np.ndarray | None:
    """Those given, or else what the labels say."""
    if times is not None:
        return clock.checked_times(times, len(labels))
    if (found := clock.times_of(labels)) is None or clock.rises(found):
        return found
    if clock.is_dated(found) or ((found > 1800) & (found < 2200)).all():
        warn([f"the occasions {list(labels[:6])} are not in the order of time; sort the columns"])
    return None


@dataclass(frozen=True, eq=False, repr=False, init=False)
class CaptureSummary(Immutable):
    """The summary table of a capture-recapture study, in Seber's symbols.

    Each argument has a count for each occasion, and is kept as an attribute. Counts that
    cannot matter may be blank: the first m, the last R and r, the first and last z. Leading
    axes are a batch.

    Parameters
    ----------
    n, m : array
        Animals caught, and the marked ones among them.
    R, r : array
        Animals released, and those of them that are ever caught again.
    z : array
        Animals caught before and after the occasion, but not on it.
    occasions : list, optional
        Labels. By default those of any Series among the counts, or 1, 2, 3...
    times : list, optional
        As in :class:`CaptureHistories`.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.CaptureSummary(n=[9, 8, 7], m=[0, 4, 5], R=[9, 8, None], r=[5, 4, None], z=[0, 1, 0])
       n  m  R  r  z
    1  9  0  9  5  0
    2  8  4  8  4  1
    3  7  5  0  0  0
    """

    n: Floats
    m: Floats
    R: Floats
    r: Floats
    z: Floats
    occasions: Labels
    times: np.ndarray | None
    _not_sampled: Labels

    def __init__(
        self,
        *,
        n: ArrayLike,
        m: ArrayLike,
        R: ArrayLike,
        r: ArrayLike,
        z: ArrayLike,
        occasions: Sequence[Hashable] | None = None,
        times: ArrayLike | None = None,
    ) -> None:
        given = {"n": n, "m": m, "R": R, "r": r, "z": z}
        index = checks.shared_labels(**given)
        c = {name: checks.counts(name, values, blanks=True) for name, values in given.items()}
        if len({values.shape for values in c.values()}) > 1 or c["n"].shape[-1:] < (2,):
            raise ValueError(
                "give each of n, m, R, r and z a count for every occasion, two or more"
            )
        refuse_too_many(c["n"].shape[-1])
        labels = occasion_labels(index if occasions is None else occasions, c["n"].shape[-1])

        def refuse(flags: Any, name: str, problem: str) -> None:
            if flags.any():
                at = checks.first(flags)
                raise ValueError(f"{name}={c[name][at]:g} on occasion {labels[at[-1]]} {problem}")

        for name, positions in _MAY_BE_BLANK.items():
            c[name][..., positions] = np.nan_to_num(c[name][..., positions])
            refuse(np.isnan(c[name]), name, "is missing; write 0 if there were none")
            ends = np.isin(np.arange(len(labels)), np.mod(positions, len(labels))) & (name != "R")
            refuse(ends & (c[name] > 0), name, "is impossible at that end of the study; write 0")
        for part, whole in (("m", "n"), ("R", "n"), ("r", "R")):
            refuse(c[part] > c[whole], part, f"exceeds {whole}; are the columns swapped?")
        unbalanced = (c["r"] + c["z"])[..., :-1] != (c["m"] + c["z"])[..., 1:]
        text = "m + z on occasion {names} is not r + z of the one before{}; a count is mistyped"
        warn(checks.doubts(None, checks.naming(unbalanced, list(map(str, labels[1:])), text)))
        self.__setstate__(
            {name: frozen(v, int) for name, v in c.items()}
            | {"occasions": labels, "times": occasion_times(times, labels), "_not_sampled": ()}
        )

    @classmethod
    def _counted(cls, counts: dict[str, Any], **labels: Any) -> CaptureSummary:
        """From histories, whose counts cannot fail to balance but can add up to too many."""
        summary = cls.__new__(cls)
        totals = {name: frozen(checks.counts(name, v), int) for name, v in counts.items()}
        summary.__setstate__(totals | labels)
        return summary

    def _sampled(self) -> CaptureSummary:
        """Without the occasions on which nobody looked."""
        if not self._not_sampled:
            return self
        kept, other = self._was_sampled(), copy(self)
        times = np.arange(1.0, kept.size + 1) if self.times is None else self.times
        other.__setstate__(
            {name: getattr(self, name)[..., kept] for name in "nmRrz"}
            | {"occasions": tuple(x for x in self.occasions if x not in self._not_sampled)}
            | {"times": times[kept], "_not_sampled": ()}
        )
        return other

    def _was_sampled(self) -> np.ndarray:
        return np.array([label not in self._not_sampled for label in self.occasions])

    def to_frame(self) -> pd.DataFrame:
        """One row an occasion."""
        if self.n.ndim > 1:
            raise ValueError("this is a batch of summaries; use its arrays n, m, R, r and z")
        return pd.DataFrame({name: getattr(self, name) for name in "nmRrz"}, list(self.occasions))

    def __repr__(self) -> str:
        batch = f"A batch of capture summaries of shape {self.n.shape}"
        return batch if self.n.ndim > 1 else self.to_frame().to_string()

    def _repr_html_(self) -> str | None:
        return None if self.n.ndim > 1 else self.to_frame().to_html(border=0)
