"""What a figure with sliders shows at one setting of them."""

from typing import Any, NamedTuple

import numpy as np

_COLOURS = 7  # those of the plotting style


class Mark(NamedTuple):
    kind: str
    label: str
    colour: int
    is_other: bool  # dashed or hollow, so that colour is never the only difference
    x: np.ndarray
    ys: list[np.ndarray]


class Sketch:
    """One state of a figure with sliders: its marks, and the words beneath them.

    Each method adds a mark, on top of those before. A `label` puts it in the legend, and
    `colour` is 0 to 6, as ``"C0"`` to ``"C6"`` of :func:`~fishcount.use_style`. A NaN is left
    out, and whatever passes the axes is cut off at them.

    Parameters
    ----------
    text : str
        A sentence or two with the numbers that the reader should watch.

    See Also
    --------
    explore : Makes the figure.
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self._marks: list[Mark] = []

    def line(
        self, x: Any, y: Any, label: str = "", *, colour: int = 0, dashed: bool = False
    ) -> None:
        """Join the points. A single `x` or `y` is repeated, which makes a straight rule."""
        self._add("line", label, colour, dashed, x, y)

    def points(
        self, x: Any, y: Any, label: str = "", *, colour: int = 0, hollow: bool = False
    ) -> None:
        """Draw a dot at each point."""
        self._add("points", label, colour, hollow, x, y)

    def bars(
        self, x: Any, low: Any, high: Any, label: str = "", *, colour: int = 0, hollow: bool = False
    ) -> None:
        """Draw a bar from `low` to `high` at each `x`."""
        self._add("bars", label, colour, hollow, x, low, high)

    def intervals(
        self, x: Any, low: Any, high: Any, label: str = "", *, colour: int = 0, dashed: bool = False
    ) -> None:
        """Draw an upright line from `low` to `high` at each `x`."""
        self._add("intervals", label, colour, dashed, x, low, high)

    def band(self, x: Any, low: Any, high: Any, label: str = "", *, colour: int = 0) -> None:
        """Shade between two curves."""
        self._add("band", label, colour, False, x, low, high)

    def _add(self, kind: str, label: str, colour: int, is_other: bool, *values: Any) -> None:
        if colour not in range(_COLOURS):
            raise ValueError(f"colour={colour!r} is unknown; give 0 to {_COLOURS - 1}")
        arrays = [np.atleast_1d(np.asarray(part, dtype=float)) for part in values]
        if len({a.shape for a in arrays} - {(1,)}) > 1 or any(a.ndim > 1 for a in arrays):
            shapes = ", ".join(str(a.shape) for a in arrays)
            raise ValueError(f"{kind} was given the shapes {shapes}; give lists of one length")
        x, *ys = np.broadcast_arrays(*arrays)
        self._marks.append(Mark(kind, label, int(colour), is_other, x, ys))
