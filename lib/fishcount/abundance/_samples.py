"""The counts of a Schnabel study, and the reasons to doubt them."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fishcount._core import checks, times
from fishcount._core.arrays import Flags, Floats
from fishcount._core.warnings import warn

_FEW_RECAPTURES = 10  # below this, the upper limit is about four times the lower, or more
_BENT = -ndtri(0.01 / 2)
_MANY_LOST = 0.05  # of the population


@dataclass(frozen=True, eq=False)
class Samples:
    """Caught, recaptured and released, with the occasions along the last axis."""

    n: Floats
    m: Floats
    R: Floats
    occasions: tuple[Hashable, ...]

    @cached_property
    def M(self) -> Floats:
        """The marks at large just before each sample."""
        added = self.R - self.m
        return added.cumsum(axis=-1) - added

    @cached_property
    def recaptures(self) -> Floats:
        return self.m.sum(axis=-1)

    @cached_property
    def chances(self) -> Floats:
        """The recaptures to expect, times N."""
        return (self.n * self.M).sum(axis=-1)

    @cached_property
    def informative(self) -> Floats:
        """The number of samples that could have held a mark."""
        return (self.n * self.M > 0).sum(axis=-1)

    def bend(self) -> Floats:
        """A standard normal score, negative if the later samples hold too few marks."""
        n, M = self.n, self.M
        with np.errstate(divide="ignore", invalid="ignore"):
            share = M * (self.recaptures / self.chances)[..., None]
            x = M - ((n * M**2).sum(axis=-1) / self.chances)[..., None]
            variance = (x**2 * n * share * np.maximum(1 - share, 0)).sum(axis=-1)
            score = (x * (self.m - n * share)).sum(axis=-1) / np.sqrt(variance)
        return np.where((variance > 1e-9) & (self.recaptures >= _FEW_RECAPTURES), score, 0)

    def doubts(self, estimate: Floats, are_lost: bool) -> tuple[str, ...]:
        """`are_lost` says that an animal which was not released with a mark was removed."""
        total, bend, is_empty = self.recaptures, self.bend(), self.chances == 0
        lost = (self.n - self.R)[..., :-1].sum(axis=-1) * are_lost
        known = (self.M + self.n - self.m).max(axis=-1)
        return checks.doubts(
            None,
            (is_empty, "no sample was taken with marks at large{}, so there is no estimate"),
            (
                (total == 0) & ~is_empty,
                "no marked animal was recaptured{}, so only the lower limit says anything",
            ),
            (
                (total > 0) & (total < _FEW_RECAPTURES),
                f"there are fewer than {_FEW_RECAPTURES} recaptures{{}}, so the estimate is "
                "rough; report its interval, and sample again if you can",
            ),
            (
                bend < -_BENT,
                "the proportion marked rises more slowly than the marks at large{}, as when "
                "animals join or marks are lost; see plot(), and use jolly_seber() if the "
                "population is open",
            ),
            (
                bend > _BENT,
                "the proportion marked rises faster than the marks at large{}, as when "
                "animals leave or marked ones mix slowly; see plot(), and use jolly_seber() if "
                "the population is open",
            ),
            (
                estimate < known,
                "the estimate is below the number of animals seen{}; most are marked, so use "
                "closed_population(), or report that number",
            ),
            (
                lost > _MANY_LOST * estimate,
                f"over {_MANY_LOST:.0%} of the population was lost on capture{{}}, which this "
                "estimate ignores; use closed_population()",
            ),
            (
                self._counts_only_new_marks() & (not are_lost),
                "released seems to count only the new marks{}; unless the recaptured animals "
                "were removed, add them to it",
            ),
        )

    def _counts_only_new_marks(self) -> Flags:
        n, m, R = (x[..., :-1] for x in (self.n, self.m, self.R))
        exactly = (m > 0) & (n - m == R) & (m != R)
        return exactly.any(axis=-1) & ((m == 0) | (n - m >= R)).all(axis=-1)


def read_samples(
    seen: Any, caught: ArrayLike | None, recaptured: ArrayLike | None, released: ArrayLike | None
) -> Samples:
    summary = seen.summary() if hasattr(seen, "m_array") else seen
    labels: tuple[Hashable, ...] | None
    if hasattr(summary, "_sampled") and all(x is None for x in (caught, recaptured, released)):
        summary = summary._sampled()
        given = {"caught": summary.n, "recaptured": summary.m, "released": summary.R}
        labels = summary.occasions
    elif seen is None and caught is not None and recaptured is not None:
        given = {"caught": caught, "recaptured": recaptured}
        given["released"] = caught if released is None else released
        labels = checks.shared_labels(**given)
        _warn_if_unsorted(labels)
    else:
        raise TypeError(
            "schnabel() takes either capture histories, or caught= and recaptured=, "
            "each by its name"
        )
    counts = {name: checks.counts(name, values) for name, values in given.items()}
    sizes = {name: np.atleast_1d(values).shape[-1] for name, values in counts.items()}
    if len(set(sizes.values())) > 1 or sizes["caught"] < 2:
        listed = ", ".join(f"{name} {size}" for name, size in sizes.items())
        raise ValueError(
            f"the numbers of samples are {listed}; give each a count for every sample, two or "
            "more, with 0 recaptured in the first"
        )
    n, m, R = checks.same_shape(**counts)
    samples = Samples(n, m, R, labels or tuple(range(1, n.shape[-1] + 1)))
    checks.refuse_above("recaptured", m, "caught", n, "are the columns swapped?")
    checks.refuse_above(
        "released",
        R,
        "caught",
        n,
        "count only that sample's animals, and enter a stocking of marked ones as caught too",
    )
    checks.refuse_above(
        "recaptured",
        m,
        "the marks at large",
        samples.M,
        "list the samples in the order of time, starting with the first marking, and count "
        "the recaptures among the released",
    )
    if not samples.chances.any():
        raise ValueError("no sample was taken with marks at large; check caught and released")
    return samples


def _warn_if_unsorted(labels: tuple[Hashable, ...] | None) -> None:
    """Only numbers and dates have an order that must be that of time."""
    told = times.times_of(labels) if labels else None  # dates may be written as text
    index = pd.Index((labels or ()) if told is None else told)
    kinds = ("integer", "floating", "date", "datetime", "datetime64", "period")
    if index.inferred_type in kinds and not index.is_monotonic_increasing:
        warn(
            [
                "the samples are taken in the order given, but their labels are out of order; "
                "if this is the order of time, as after sorting by date, use "
                "reset_index(drop=True), and otherwise sort_index()"
            ]
        )
