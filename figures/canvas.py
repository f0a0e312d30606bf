"""The page that every figure of the workflow is drawn on."""

import textwrap
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..runtime.atomic import atomic_file
from .palette import GREY, INK

_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#E8E8E8",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "text.color": INK,
    "legend.frameon": False,
    # Subsetting a TrueType font for each PDF would take a third of the time to draw it.
    "pdf.fonttype": 3,
    # Titles are not searched a place for: no tick label stands above a panel.
    "axes.titley": 1.0,
}
_DPI = 160
_PNG = {"compress_level": 2}
_FOOTNOTE_CHARACTERS_PER_INCH = 17


def house_style() -> AbstractContextManager[None]:
    """Within this context, figures look the same whatever the user's own settings."""
    return matplotlib.style.context(["default", _STYLE])


def new_figure(width: float, height: float) -> Figure:
    """A figure of this size in inches, which needs no display."""
    figure = Figure(figsize=(width, height), dpi=_DPI, layout="constrained")
    # With a canvas of its own, the layout and the PNG share their measurements of text.
    FigureCanvasAgg(figure)
    return figure


def add_footnote(figure: Figure, text: str) -> None:
    """Small print under the panels."""
    width = int(figure.get_figwidth() * _FOOTNOTE_CHARACTERS_PER_INCH)
    figure.supxlabel(literal(textwrap.fill(text, width)), x=0.01, ha="left", size=7.5, color=GREY)


def literal(text: str) -> str:
    """Text from a user, safe from being read as mathematics."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, stem: Path, stamp: str = "") -> None:
    """Write `stem`.pdf, then `stem`.png with `stamp` in it. One figure gives the same bytes."""
    # Laid out once here, the figure is drawn once for each format instead of twice.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    with atomic_file(stem.with_name(f"{stem.name}.pdf")) as scratch:
        figure.savefig(scratch, metadata={"CreationDate": None})
    with atomic_file(stem.with_name(f"{stem.name}.png")) as scratch:
        figure.savefig(scratch, dpi=_DPI, metadata={"Comment": stamp}, pil_kwargs=_PNG)
