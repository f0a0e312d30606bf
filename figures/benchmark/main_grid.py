"""The paper's main figure, with precision beside its two metrics."""

import pandas as pd
from matplotlib.figure import Figure

from ...evaluation.summaries import METRIC_NAMES
from .panels import draw_lines, line_keys, method_series, panel_grid, scenario_columns


def draw(rows: pd.DataFrame) -> Figure:
    """A column for each scenario, and a line for each method."""
    figure = panel_grid(scenario_columns(rows), list(METRIC_NAMES), draw_lines, width=2.2)
    figure.legend(handles=line_keys(method_series(rows)), loc="outside right center")
    return figure
