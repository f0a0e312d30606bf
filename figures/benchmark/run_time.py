"""What each method costs."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from ..canvas import new_figure
from .panels import line_keys, line_style, method_series

_CLOCK_RESOLUTION = 1e-4


def draw(rows: pd.DataFrame) -> Figure:
    """Median seconds against n. The median ignores the run that had to compile or import."""
    series = method_series(rows.assign(seconds=rows["seconds"].clip(lower=_CLOCK_RESOLUTION)))
    figure = new_figure(7.5, 4.6)
    axes = figure.subplots()
    for one in series:
        summary = {"estimator": "median", "errorbar": ("pi", 50), "err_style": "bars"}
        sns.lineplot(one.runs, x="cases", y="seconds", ax=axes, **summary, **line_style(one.look))
    axes.set(xscale="log", yscale="log", xlabel="Cases (n)", ylabel="Seconds per cohort")
    sizes = sorted(rows["cases"].unique())
    axes.set_xticks(sizes, map(str, sizes))
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:g}")
    figure.legend(handles=line_keys(series), loc="outside right center")
    return figure
