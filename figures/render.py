"""Drawing the catalogue's figures into a folder."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..evaluation.summaries import select
from ..evaluation.table import describe_reference
from .canvas import add_footnote, house_style, save_figure
from .catalogue import Entry, result_figures


def figures_of(metrics: pd.DataFrame) -> list[Entry]:
    """The result figures that this table has rows for."""
    varied = (metrics["without"] != "") | metrics["expected_genes"].notna()
    varies = varied.groupby(metrics["study"]).transform("any")
    scenarios = zip(metrics["study"], metrics["expression_share"], varies, strict=True)
    return result_figures(dict.fromkeys(scenarios))


def draw_figure(entry: Entry, metrics: pd.DataFrame | None = None) -> Figure:
    """One figure. A result needs the metrics, and names their reference data."""
    draw = import_module(f".{entry.module}", __package__).draw
    if metrics is None or not entry.rows:
        diagram: Figure = draw()
        return diagram
    rows = select(metrics, **entry.rows)
    figure: Figure = draw(rows, **entry.options)
    replicates = rows["replicate"].nunique()
    source = f"Replicates: {replicates}. Reference data: {describe_reference(rows)}."
    add_footnote(figure, f"{entry.note} {source}")
    return figure


def render(entries: Iterable[Entry], folder: Path, metrics: pd.DataFrame | None = None) -> None:
    """Write each figure as PNG and PDF."""
    with house_style():
        for entry in entries:
            save_figure(draw_figure(entry, metrics), folder / entry.name)
