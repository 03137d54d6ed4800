"""The diagnostic plots of a separable VPA."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishcount._core.style import colour, drawing_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_BUBBLE = 170  # square points


def bubbles(residuals: pd.DataFrame, ax: Axes | None) -> Axes:
    values = residuals.to_numpy()
    ages, years = np.meshgrid(residuals.columns, residuals.index)
    largest = max(float(np.nanmax(np.abs(values))), 1e-3)
    with drawing_on(ax) as ax:
        for sign, face, edge in [(1, colour(0), colour(0)), (-1, "none", colour(1))]:
            shown = sign * values > 0
            sizes = _LARGEST_BUBBLE * np.abs(values[shown]) / largest
            ax.scatter(years[shown], ages[shown], sizes, facecolors=face, edgecolors=edge)
            label = f"{sign * largest / 2:+.2g}"
            ax.scatter([], [], _LARGEST_BUBBLE / 2, facecolors=face, edgecolors=edge, label=label)
        ax.set(xlabel="Year", ylabel="Age")
        ax.locator_params(integer=True)
        ax.legend(title="Residual", loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def loss(profile: pd.DataFrame, M: float, effort: float, least: float, ax: Axes | None) -> Axes:
    names = {"natural_mortality": "Natural mortality, M", "terminal_effort": "Terminal effort"}
    best = {"natural_mortality": M, "terminal_effort": effort}
    searched = [name for name in names if profile[name].nunique() > 1]
    with drawing_on(ax) as ax:
        if len(searched) == 1:
            (name,) = searched
            ax.plot(profile[name], profile["loss"], color=colour(0))
            ax.set(xlabel=names[name], ylabel="Loss")
            point = best[name], least
        else:
            surface = profile.pivot(index=searched[0], columns=searched[1], values="loss")
            top = np.nanpercentile(surface, 75)  # so that the valley shows
            mesh = ax.pcolormesh(surface.columns, surface.index, surface, vmax=top)
            ax.figure.colorbar(mesh, ax=ax, label="Loss", extend="max")
            ax.set(xlabel=names["terminal_effort"], ylabel=names["natural_mortality"])
            point = effort, M
        if "terminal_effort" in searched:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
            ax.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in "25" else "")
        ax.plot(*point, "*", color="w", mec="k", markersize=14, label="Least loss", clip_on=False)
        ax.legend(frameon=True)
    return ax
