"""The one plotting style. Matplotlib is imported only when something is drawn."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_STYLE_FILE = Path(__file__).with_name("fishcount.mplstyle")


def use_style() -> None:
    """Give your own Matplotlib figures the look of the book and of every ``plot()``.

    The colours ``"C0"`` to ``"C6"`` become blue, vermilion, green, orange, purple,
    sky blue and grey, chosen to stay distinct for colour-blind readers.
    """
    import matplotlib.style

    matplotlib.style.use(_STYLE_FILE)


def style_context() -> AbstractContextManager[Any]:
    import matplotlib.style

    return matplotlib.style.context(_STYLE_FILE)


def colour(number: int) -> str:
    """A colour of the style, fixed now: "C0" would be looked up only when drawn."""
    from matplotlib.colors import to_hex

    return to_hex(f"C{number}")


def with_commas(axis: Axis) -> None:
    axis.set_major_formatter("{x:,.10g}")


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a user's label as mathematics."""
    return text.replace("$", r"\$")
