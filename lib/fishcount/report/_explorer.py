"""Figures with sliders. Python works out every state, and the browser only draws one of them."""

import itertools
import json
import math
from collections.abc import Callable, Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from fishcount.report._sketch import Sketch

SCRIPT = Path(__file__).with_name("explorer.js")
SCRIPT_TAG = '<script class="fishcount-explorer">'

_STEPS = 1000  # along each axis, as in the script; finer than a screen shows
_MOST_STATES = 2_000
_MOST_BYTES = 250_000


class Slider:
    """One control of a figure.

    Parameters
    ----------
    label : str
        Its name, with units.
    values : list
        The numbers or words at which it stops, from left to right.
    start : optional
        The one at which it starts; otherwise the first.
    form : str
        How a number is shown, such as ``".0%"``.

    See Also
    --------
    explore : Makes the figure.
    """

    def __init__(
        self, label: str, values: Iterable[Any], *, start: Any = None, form: str = ",g"
    ) -> None:
        def shown(value: Any) -> str:
            return value if isinstance(value, str) else format(value, form)

        self._label, self._values = label, list(values)
        self._shown = [shown(value) for value in self._values]
        if len(set(self._shown)) < max(len(self._shown), 2):
            raise ValueError(f"{label!r} shows {self._shown}; give two or more, all different")
        if start is not None and shown(start) not in self._shown:
            raise ValueError(f"start={start!r} is not a value of {label!r}; choose one that is")
        self._start = 0 if start is None else self._shown.index(shown(start))


def explore(
    draw: Callable[..., Sketch],
    *sliders: Slider,
    xlabel: str,
    ylabel: str,
    xlim: tuple[float, float],
    ylim: tuple[float, float],
    alt: str,
    xticks: Iterable[float] | Mapping[float, str] | None = None,
    yticks: Iterable[float] | Mapping[float, str] | None = None,
) -> object:
    """Make a figure with sliders, for a notebook or a page of the book.

    `draw` is called at once for every setting of the sliders. So the figure needs no running
    Python and no network, and shows only numbers that your own code computed.

    Parameters
    ----------
    draw : function
        Takes one value of each slider, in their order, and returns a :class:`Sketch`.
    *sliders : Slider
        Together they may have 2,000 settings, and the figure may come to 250 kB.
    xlabel, ylabel : str
        With units.
    xlim, ylim : tuple
        The ends of the axes, which stay still as the sliders move.
    alt : str
        What the figure shows, for someone who cannot see it.
    xticks, yticks : list or dict, optional
        Where the ticks go, or the words for each.

    Returns
    -------
    object
        Leave it as the last line of a cell, to show it.

    See Also
    --------
    Slider : One control.
    Sketch : One state.

    Examples
    --------
    >>> import fishcount as fc
    >>> from fishcount.report import Sketch, Slider, explore
    >>> def draw(recaptured):
    ...     run = fc.petersen(marked=100, examined=500, recaptured=recaptured)
    ...     sketch = Sketch(f"The estimate is {run.estimate:,.0f}.")
    ...     sketch.intervals(recaptured, *run.interval())
    ...     return sketch
    >>> explore(
    ...     draw, Slider("Recaptures", range(5, 21)), alt="An interval that shrinks.",
    ...     xlabel="Recaptures", ylabel="Fish", xlim=(0, 25), ylim=(0, 30_000),
    ... )
    An interval that shrinks. The estimate is 8,432.
    """
    states = math.prod(len(slider._values) for slider in sliders)
    if not sliders or states > _MOST_STATES:
        raise ValueError(f"give one slider or more, with at most {_MOST_STATES:,} settings in all")
    axes = {"x": _axis(xlabel, xlim, xticks), "y": _axis(ylabel, ylim, yticks)}
    sketches = [draw(*values) for values in itertools.product(*(s._values for s in sliders))]
    if not all(isinstance(sketch, Sketch) for sketch in sketches):
        raise TypeError("draw must end by returning its Sketch")
    figure = {
        "alt": alt,
        "sliders": [{"label": s._label, "values": s._shown, "start": s._start} for s in sliders],
        **axes,
        **_packed(sketches, xlim, ylim),
    }
    data = json.dumps(figure, separators=(",", ":"), ensure_ascii=False)
    data = escape(data, quote=False).replace("'", "&#39;")
    if (size := len(data.encode())) > _MOST_BYTES:
        raise ValueError(f"the figure comes to {size // 1000} kB; use fewer settings or points")
    first = np.ravel_multi_index([s._start for s in sliders], [len(s._values) for s in sliders])
    return _Explorer(data, f"{alt} {sketches[first]._text}")


def _axis(label: str, ends: tuple[float, float], ticks: Any) -> dict[str, Any]:
    if not (np.isfinite(ends).all() and ends[0] < ends[1]):
        raise ValueError(
            f"the axis {label!r} has the ends {ends}; give a lower and a higher number"
        )
    if ticks is None:
        from matplotlib.ticker import MaxNLocator

        ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*ends)
    if not isinstance(ticks, Mapping):
        ticks = {tick: f"{round(tick, 10):z,.10g}" for tick in ticks}
    places = zip(_steps(np.array(list(ticks), float), ends), ticks.values(), strict=True)
    inside = [[at, str(text)] for at, text in places if at is not None and 0 <= at <= _STEPS]
    return {"label": label, "ticks": inside}


def _steps(values: np.ndarray, ends: tuple[float, float]) -> list[int | None]:
    steps = np.clip((values - ends[0]) / (ends[1] - ends[0]), -50, 50) * _STEPS
    return [None if math.isnan(step) else round(step) for step in steps.tolist()]


def _packed(
    sketches: list[Sketch], xlim: tuple[float, float], ylim: tuple[float, float]
) -> dict[str, Any]:
    """Each style and list of positions is stored once, since most recur from state to state."""
    styles: dict[tuple[Any, ...], int] = {}
    lists: dict[tuple[Any, ...], int] = {}

    def index(known: dict[tuple[Any, ...], int], entry: Iterable[Any]) -> int:
        return known.setdefault(tuple(entry), len(known))

    states = []
    for sketch in sketches:
        marks = []
        for mark in sketch._marks:
            places = [_steps(mark.x, xlim), *(_steps(y, ylim) for y in mark.ys)]
            marks.append([index(styles, mark[:4]), *(index(lists, steps) for steps in places)])
        states.append([sketch._text, *marks])
    return {"styles": list(styles), "lists": list(lists), "states": states}


class _Explorer:
    def __init__(self, data: str, words: str) -> None:
        self._data, self._words = data, words

    def __repr__(self) -> str:
        return self._words

    def _repr_html_(self) -> str:
        """The words stand in where no script runs. The site moves the script to one shared file."""
        return (
            f"<fishcount-explorer data-figure='{self._data}'><p>{escape(self._words)}</p>"
            f"</fishcount-explorer>{SCRIPT_TAG}{SCRIPT.read_text('utf-8')}</script>"
        )
