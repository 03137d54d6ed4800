"""Where tagged fish went, by time at liberty, as in Mather et al.'s (1972) Table III-1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks
from fishcount._core.arrays import Floats, frozen
from fishcount._core.dates import as_days, unit_doubts
from fishcount._core.limits import symmetric_limits
from fishcount._core.result import Interval, Result, estimate_rows, frame_columns
from fishcount._core.sizes import MOST_OCCASIONS
from fishcount._core.style import colour
from fishcount._core.warnings import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MILES_PER_DEGREE = 60.0
_LONGEST_FLAT_TRIP = 1500.0  # miles; beyond it a flat map is off by several per cent


def wrapped(degrees: Floats) -> Floats:
    """Into -180 to 180, so that a step over the date line is a short one."""
    return (degrees + 180) % 360 - 180


def movement(
    *,
    latitude_at_release: ArrayLike,
    longitude_at_release: ArrayLike,
    latitude_at_recapture: ArrayLike,
    longitude_at_recapture: ArrayLike,
    released_on: Any,
    recaptured_on: Any,
    strata: Sequence[float] = (15, 30, 60, 180, 440, 700),
) -> MovementResult:
    r"""Summarise the moves of one group of tagged fish, by their time at liberty.

    Each fish's move is laid off from the group's common release point, in nautical miles
    north and east; a degree of longitude is measured at the middle latitude of the move.
    Recaptures show where boats fished as much as where fish went.

    Parameters
    ----------
    latitude_at_release, longitude_at_release, latitude_at_recapture, longitude_at_recapture : array
        Decimal degrees, north and east positive. One value serves for all fish.
    released_on, recaptured_on : array
        Both day numbers, or both dates. Dates as text must be ISO, like ``"1938-11-07"``.
        A number of eight digits, such as 19381107, is a date.
    strata : list
        The last day of each stratum; a final one takes the rest. The default is the paper's.

    Returns
    -------
    MovementResult
        Each fish's move, and their statistics by time at liberty.

    See Also
    --------
    simulate.movement : Simulated moves with a known drift.

    Notes
    -----
    A minute of latitude is a nautical mile. For changes in degrees of latitude θ and longitude λ,

    .. math::

        \text{north} = 60\,\Delta\theta, \qquad
        \text{east} = 60\,\Delta\lambda\,\cos\bar\theta.

    References
    ----------
    - Mather, F. J., Rothschild, B. J. and Paulik, G. J. (1972). Preliminary analysis of bluefin
      tagging data.

    Examples
    --------
    >>> import fishcount as fc
    >>> moves = fc.movement(
    ...     latitude_at_release=0, longitude_at_release=179.5,
    ...     latitude_at_recapture=0, longitude_at_recapture=[-179.5, -179, 180],
    ...     released_on="2020-07-01", recaptured_on=["2020-07-05", "2020-07-09", "2020-07-12"],
    ... )
    >>> moves.summary().loc["0-15", ["fish", "east", "bearing"]].tolist()
    [3.0, 60.0, 90.0]
    """
    places = {
        "latitude_at_release": latitude_at_release,
        "longitude_at_release": longitude_at_release,
        "latitude_at_recapture": latitude_at_recapture,
        "longitude_at_recapture": longitude_at_recapture,
    }
    checks.shared_labels(**places, released_on=released_on, recaptured_on=recaptured_on)
    degrees = {name: checks.numbers(name, values) for name, values in places.items()}
    for name, values in degrees.items():
        most = 90 if "latitude" in name else 360
        checks.refuse(abs(values) > most, name, values, f"is beyond {most}; give decimal degrees")
    dates = as_days(released_on=released_on, recaptured_on=recaptured_on)
    columns = np.atleast_1d(*checks.same_shape(**degrees, **dates))
    lat1, lon1, lat2, lon2, out, back = columns
    if lat1.ndim > 1:
        raise ValueError("the positions are a table; give one plain list for each argument")
    days = back - out
    checks.refuse(days < 0, "days at liberty", days, "is negative; are the dates swapped?")
    ends = checks.numbers("strata", strata) if np.size(strata) else np.empty(0)
    checks.at_most("strata", ends.size, MOST_OCCASIONS, "entries", "give the last day of each")
    if ends.ndim != 1 or (np.diff(ends) <= 0).any() or (ends < 0).any():
        raise ValueError(f"strata={strata} must be a list of days that rises, such as [30, 180]")

    north = MILES_PER_DEGREE * (lat2 - lat1)
    east = MILES_PER_DEGREE * wrapped(lon2 - lon1) * np.cos(np.radians((lat1 + lat2) / 2))
    longitude = np.degrees(np.angle(np.exp(1j * np.radians(lon1)).mean()))
    far = np.hypot(north, east) > _LONGEST_FLAT_TRIP
    notes = (
        f"{far.sum()} fish (first: number {far.argmax()}) moved over {_LONGEST_FLAT_TRIP:,.0f} "
        "miles, where a flat map is rough; check the signs of their positions",
    ) * bool(far.any())
    notes += unit_doubts(dates)
    warn(notes)
    return MovementResult(
        north=frozen(north),
        east=frozen(east),
        days_at_liberty=frozen(days),
        strata=tuple(ends.tolist()),
        origin=(float(lat1.mean()), float(longitude)),
        notes=notes,
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MovementResult(Result):
    """The result of :func:`movement`. Its plot is each recapture, and an arrow for each stratum.

    Attributes
    ----------
    north, east, days_at_liberty : array
        Each fish's move, in nautical miles, and its time at liberty.
    origin : tuple
        The latitude and longitude of the common release point, the mean of all.
    strata : tuple
        The input.
    """

    north: Floats
    east: Floats
    days_at_liberty: Floats
    strata: tuple[float, ...]
    origin: tuple[float, float]

    def summary(self) -> pd.DataFrame:
        """The statistics of Table III-1, one row for each stratum that has fish.

        ``north`` and ``east`` are the mean move, and ``bearing`` its direction in degrees
        clockwise from north. The two variances and the ``covariance`` divide by n − 1;
        their determinant is the ``generalized_variance``, and ``r_squared`` is the squared
        correlation. ``rms_distance``, the root of ``mean_square_distance``, is what the paper
        calls the mean distance. What one or two fish cannot show is NaN.
        """
        moves, stratum = np.column_stack([self.north, self.east]), self._stratum()
        codes, fish = np.unique(stratum.codes, return_counts=True)
        columns = _statistics(moves[np.argsort(stratum.codes, kind="stable")], fish)
        return pd.DataFrame(columns, stratum.categories[codes])

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The rows of :meth:`summary`, with Student's limits for the mean move."""
        table = self.summary()
        rows = []
        for name in table.columns[1:]:
            se: Any = np.sqrt(table.get(f"variance_{name}", np.nan) / table["fish"])
            low, high = symmetric_limits(table[name], se, level, table["fish"].to_numpy() - 1)
            labels = list(table.index)
            rows.append(estimate_rows(name, table[name], labels=labels, se=se, low=low, high=high))
        return pd.concat(rows, ignore_index=True)

    def _interval(self, parameter: str, level: float, method: str) -> Interval:
        rows = self.to_frame(level)
        return Interval(*(frame_columns(rows, side)[parameter] for side in ("low", "high")))

    def _stratum(self) -> Any:
        names = [
            f"{max(a + (a % 1 == 0 and a + 1 <= b), 0):g}-{b:g}"
            for a, b in pairwise([-1, *self.strata])
        ]
        names.append(f"over {self.strata[-1]:g}" if self.strata else "all")
        codes = np.searchsorted(self.strata, self.days_at_liberty)
        return pd.Categorical.from_codes(codes, pd.Index(names))

    def _title(self) -> str:
        return "Movement in nautical miles, by days at liberty"

    def _shown(self) -> pd.DataFrame:
        columns = ["fish", "north", "east", "bearing", "rms_distance", "r_squared"]
        return self.summary()[columns].reset_index(names="days_at_liberty")

    def _draw(self, ax: Axes) -> None:
        stratum = self._stratum()
        for number, (name, row) in enumerate(self.summary().iterrows()):
            own, marker = np.asarray(stratum == name), "os^DvPX"[number % 7]
            shade = colour(number)
            ax.plot(self.east[own], self.north[own], marker, color=shade, alpha=0.5, label=name)
            arrow = {"arrowstyle": "->", "color": shade, "linewidth": 2}
            ax.annotate("", (row["east"], row["north"]), (0, 0), arrowprops=arrow)
        ax.plot(0, 0, "k+")
        ax.set_aspect("equal", adjustable="datalim")
        ax.set(xlabel="Nautical miles east", ylabel="Nautical miles north")
        ax.legend(title="Days at liberty")


def _statistics(moves: Floats, n: Any) -> dict[str, Any]:
    """Of each stratum. The moves are in their order, and `n` says how many each has."""
    starts = n.cumsum() - n
    means = np.add.reduceat(moves, starts) / n[:, None]
    (north, east), (y, x) = means.T, (moves - means.repeat(n, axis=0)).T
    df = np.where(n > 1, n - 1, np.nan)
    v_north, shared, v_east = (np.add.reduceat(p, starts) / df for p in (y * y, x * y, x * x))
    square = np.add.reduceat((moves**2).sum(axis=1), starts) / n
    varies = np.maximum.reduceat(moves, starts) > np.minimum.reduceat(moves, starts)
    shows_a_shape = (n > 2) & varies.all(axis=1)
    return {
        "fish": n,
        "north": north,
        "east": east,
        "bearing": np.where(means.any(axis=1), np.degrees(np.arctan2(east, north)) % 360, np.nan),
        "variance_north": v_north,
        "variance_east": v_east,
        "covariance": shared,
        "generalized_variance": np.where(n > 2, v_north * v_east - shared**2, np.nan),
        "r_squared": shared**2 / np.where(shows_a_shape, v_north * v_east, np.nan),
        "mean_square_distance": square,
        "rms_distance": np.sqrt(square),
    }
