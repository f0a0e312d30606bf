"""Panels of a metric against the number of cases, as lines or as bars."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator

from ...evaluation.estimates import Estimate, level
from ...evaluation.summaries import METRIC_NAMES, design_title, select
from ...evaluation.table import DESIGN, as_configured, labels
from ...runtime.arrays import Floats, Ints
from ..canvas import literal, new_figure
from ..palette import BLACK, INK, Look, look_of

AXIS_NAMES = METRIC_NAMES | {"false_calls": "False calls per cohort"}


@dataclass(frozen=True, eq=False)
class Series:
    """The runs behind one line, or one bar in each group."""

    label: str
    look: Look
    runs: pd.DataFrame

    @cached_property
    def by_size(self) -> dict[int, pd.DataFrame]:
        """Its runs at each number of cases."""
        cases = self.runs["cases"].to_numpy()
        return {size: self.runs[cases == size] for size in np.unique(cases).tolist()}


class _Points(NamedTuple):
    """Every estimate of a panel, so that one collection can draw them."""

    series: Ints
    x: Floats
    value: Floats
    low: Floats
    high: Floats
    colour: Any


Painter = Callable[[Axes, Sequence[Series], str], None]


def method_series(rows: pd.DataFrame) -> list[Series]:
    """One series for each method, of the runs with every input and the usual d."""
    rows = as_configured(rows)
    return [
        Series(literal(label), look_of(method), select(rows, method=method))
        for method, label in labels(rows).items()
    ]


def line_style(look: Look) -> dict[str, Any]:
    """Matplotlib's words for a look."""
    return {
        "color": look.colour,
        "marker": look.marker,
        "linestyle": look.line,
        "linewidth": 2.0 if look.emphasised else 1.0,
        "markersize": 5.0 if look.emphasised else 4.0,
        "zorder": 4 if look.emphasised else 3,
    }


def error_lengths(estimates: Sequence[Estimate]) -> tuple[Floats, Floats]:
    """The values, and the distances from them to the two ends of their intervals."""
    value, low, high = np.array([(e.value, e.low, e.high) for e in estimates]).reshape(-1, 3).T
    return value, np.maximum([value - low, high - value], 0)


def draw_lines(axes: Axes, series: Sequence[Series], metric: str) -> None:
    """A line for each series, moved a little sideways so that intervals do not hide each other."""
    points = _placed(axes, series, metric, spread=0.3)
    for turn, one in enumerate(series):
        own = points.series == turn
        style = line_style(one.look)
        axes.plot(points.x[own], points.value[own], clip_on=False, in_layout=False, **style)
    axes.vlines(points.x, points.low, points.high, points.colour, lw=0.8, alpha=0.6, zorder=2)


def draw_bars(axes: Axes, series: Sequence[Series], metric: str) -> None:
    """A group of bars for each number of cases."""
    turns, x, value, low, high, colour = _placed(axes, series, metric, spread=0.84)
    left, right = x - 0.42 / len(series), x + 0.42 / len(series)
    corners = np.transpose(
        [(left, 0 * x), (left, value), (right, value), (right, 0 * x)], (2, 0, 1)
    )
    for turn, one in enumerate(series):
        own = corners[(turns == turn) & ~np.isnan(value)]
        axes.add_collection(PolyCollection(list(own), **_bar_style(one.look)), autolim=False)
    axes.vlines(x, low, high, INK, lw=0.6)
    dark, zero = colour == BLACK, value == 0
    axes.vlines(x[dark], low[dark], value[dark], "white", lw=0.6)
    # A bar of zero keeps a foot, to tell it from a value that is undefined.
    axes.hlines(value[zero], left[zero], right[zero], colour[zero], lw=3, zorder=3)
    if metric not in METRIC_NAMES:
        axes.set_ylim(0, 1.05 * np.nanmax([*value, *high, axes.get_ylim()[1]]))


def line_keys(series: Sequence[Series]) -> list[Artist]:
    """Legend entries for `draw_lines`."""
    return [Line2D([], [], label=one.label, **line_style(one.look)) for one in series]


def bar_keys(series: Sequence[Series]) -> list[Artist]:
    """Legend entries for `draw_bars`."""
    return [Patch(label=one.label, **_bar_style(one.look)) for one in series]


def panel_grid(
    columns: dict[str, list[Series]], metrics: Sequence[str], draw: Painter, *, width: float
) -> Figure:
    """A row for each metric and a titled column, `width` inches wide, for each list of series."""
    figure = new_figure(2.4 + width * len(columns), max(3.9, 1.0 + 2.1 * len(metrics)))
    grid = figure.subplots(len(metrics), len(columns), sharex="col", sharey="row", squeeze=False)
    for column, (title, series) in zip(grid.T, columns.items(), strict=True):
        column[0].set_title(title, pad=8)
        for axes, metric in zip(column, metrics, strict=True):
            draw(axes, series, metric)
    for axes in grid.flat:
        axes.label_outer()
    return figure


def scenario_columns(rows: pd.DataFrame) -> dict[str, list[Series]]:
    """The columns of `panel_grid` that compare the methods on each design."""
    designs = rows.groupby(DESIGN, sort=False)
    return {literal(design_title(*design)): method_series(runs) for design, runs in designs}


def _placed(axes: Axes, series: Sequence[Series], metric: str, *, spread: float) -> _Points:
    """Label the axes, and work out where each series' estimates go."""
    sizes = sorted({size for one in series for size in one.runs["cases"].unique()})
    axes.set_xticks(range(len(sizes)), map(str, sizes))
    axes.set(xlabel="Cases (n)", ylabel=AXIS_NAMES[metric])
    axes.set_xlim(-0.1 - spread / 2, len(sizes) - 0.9 + spread / 2)
    if metric in METRIC_NAMES:
        axes.set_ylim(0, 1.02)
        axes.yaxis.set_major_locator(FixedLocator(np.linspace(0, 1, 6).tolist()))
    points = []
    for turn, one in enumerate(series):
        offset = spread * ((turn + 0.5) / len(series) - 0.5)
        for size, runs in one.by_size.items():
            found = level(runs, metric)
            x = sizes.index(size) + offset
            points.append((turn, x, found.value, found.low, found.high, one.look.colour))
    return _Points(*map(np.array, zip(*points, strict=True)))


def _bar_style(look: Look) -> dict[str, Any]:
    hatch = "////" if look.line == "--" else None
    return {"facecolor": look.colour, "edgecolor": "white", "linewidth": 0.3, "hatch": hatch}
