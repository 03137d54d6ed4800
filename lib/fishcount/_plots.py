"""Drawings that several results share."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishcount._result import label_text
from fishcount._style import colour, literal, with_commas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 40


def label_ticks(ax: Axes, labels: list[Hashable]) -> None:
    """Names rows 0, 1, 2 and so on from the top down."""
    if len(labels) <= _MOST_LABELS:
        ax.set_yticks(range(len(labels)), [literal(label_text(label)) for label in labels])
    ax.set_ylim(len(labels) - 0.5, -0.5)


def draw_intervals(ax: Axes, rows: pd.DataFrame, quantity: str) -> None:
    """One dot and bar for each row of a `to_frame` table. An arrow marks a missing upper limit."""
    position = np.arange(len(rows))
    values = rows[["estimate", "low", "high"]].to_numpy()
    edge = 1.1 * np.max(values[np.isfinite(values)], initial=1)
    unbounded = np.isposinf(rows["high"].to_numpy())
    ax.hlines(position, rows["low"], np.where(unbounded, edge, rows["high"]), color=colour(0))
    ax.plot(np.full(unbounded.sum(), edge), position[unbounded], ">", color=colour(0))
    ax.plot(rows["estimate"], position, "o", color=colour(0))
    label_ticks(ax, list(rows["label"]))
    ax.set_xlabel(quantity)
    with_commas(ax.xaxis)
