"""The paper's main figure, with precision under its two metrics."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...evaluation.estimates import level
from ..canvas import new_figure
from ..palette import GREY
from .panels import Series, draw_lines, line_keys, line_style, method_series, scenario_columns

FEW_CALLS = 10


def draw(rows: pd.DataFrame) -> Figure:
    """A column for each design, and a line for each method."""
    columns = scenario_columns(rows)
    figure = new_figure(2.4 + 2.2 * len(columns), 7.3)
    grid = figure.subplots(3, len(columns), sharey=True, squeeze=False, height_ratios=[5, 5, 4])
    for (top, middle, bottom), (title, series) in zip(grid.T, columns.items(), strict=True):
        top.set_title(title, pad=8)
        draw_lines(top, series, "sensitivity")
        top.set_xlabel("")
        draw_lines(middle, series, "n_precision")
        _precision(bottom, series)
    for axes in grid[:, 1:].flat:
        axes.set_ylabel("")
    figure.legend(handles=line_keys(method_series(rows)), loc="outside right center")
    return figure


def _precision(axes: Axes, series: Sequence[Series]) -> None:
    """Pooled over n, since most methods make too few calls at any one size to judge by."""
    for place, one in enumerate(series):
        found, style = level(one.runs, "precision"), line_style(one.look) | {"markersize": 5.5}
        if one.runs["calls"].sum() < FEW_CALLS:
            style |= {"markerfacecolor": "white", "markeredgewidth": 0.7}
        else:
            axes.plot([place] * 2, [found.low, found.high], color=one.look.colour, lw=1)
        axes.plot(place, found.value, clip_on=False, **style)
    axes.set(xlim=(-0.8, len(series) - 0.2), xticks=[], ylabel="Precision")
    axes.set_xlabel("Each method, over all n", color=GREY)
