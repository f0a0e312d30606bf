"""Methods by designs, as a shaded table."""

import textwrap
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ...evaluation.leaderboard import TOLERATED_FALSE, Answer, Line, Standing, overview
from ...evaluation.metrics import MATCHED_FDR
from ..canvas import literal, new_figure
from ..palette import GREY, INK

_COLUMN, _ROW, _HEADER, _CHARACTER = 0.86, 0.25, 0.85, 0.062
_SIZE = 8
_UNTRUSTED, _QUIET = "#FBC98E", "#F3F3F3"


class _Cell(NamedTuple):
    text: str
    fill: str = "white"
    ink: str = GREY
    best: bool = False


def draw(rows: pd.DataFrame, *, matched: bool = False) -> Figure:
    """At each method's own threshold, or `matched` at one false discovery rate."""
    lines, labels = overview(rows)
    if matched:
        lines = [line for line in lines if line.answer is not Answer.NO_DISEASE]
    titles = [_title(line) for line in lines]
    studies = 0.25 + _CHARACTER * 1.2 * max((len(line.study) for line in lines), default=0)
    left = studies + 0.2 + _CHARACTER * max([34, *map(len, titles)])
    width = max(left + _COLUMN * len(labels) + 0.1, 7.5)
    note = textwrap.fill(_note(matched), int(width * 16.5))
    bottom = _HEADER + _ROW * (len(lines) + 1)
    height = bottom + 0.25 + 0.135 * (note.count("\n") + 1)

    # The table places everything itself, in inches from the top left.
    figure = new_figure(width, height)
    figure.set_layout_engine(None)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    heading = (
        f"True calls at {MATCHED_FDR:.0%} false discoveries · N-Precision"
        if matched
        else "True / false calls per cohort, at each method's own threshold"
    )
    axes.text(0.1, 0.2, heading, size=10.5, weight="bold", va="center")
    axes.text(0.1, bottom + 0.12, note, size=7.5, color=GREY, va="top")
    first = next(iter(labels))
    centres = left + _COLUMN * (np.arange(len(labels)) + 0.5)
    for x, (method, label) in zip(centres, labels.items(), strict=True):
        name = literal(textwrap.fill(label, 12, break_long_words=False))
        axes.text(x, _HEADER - 0.05, name, size=_SIZE, ha="center", va="bottom")
        _write(axes, x, bottom - _ROW / 2, _Cell(_relative_time(lines, method, first)))
    axes.text(
        studies,
        bottom - _ROW / 2,
        "run time, against the first column",
        size=_SIZE,
        color=GREY,
        va="center",
    )

    cells = []
    for row, (line, title) in enumerate(zip(lines, titles, strict=True)):
        y = _HEADER + _ROW * (row + 0.5)
        if row == 0 or line.study != lines[row - 1].study:
            axes.text(0.1, y, literal(line.study), size=_SIZE, weight="bold", va="center")
            axes.plot([0.1, left - 0.05], [y - _ROW / 2] * 2, color="#DDDDDD", lw=0.6)
        axes.text(studies, y, literal(title), size=_SIZE, va="center")
        found = _cells(line, matched)
        cells += [
            (x, y, found[name]) for x, name in zip(centres, labels, strict=True) if name in found
        ]
    _paint(axes, cells)
    return figure


def _title(line: Line) -> str:
    title = (
        textwrap.shorten(line.title, 64, placeholder="…") if " " in line.title else line.title[:64]
    )
    count = "" if line.answer is Answer.NO_DISEASE else f" [{line.causal_genes:.3g}]"
    return title + count + " *" * (line.answer is Answer.PARTIAL)


def _note(matched: bool) -> str:
    if matched:
        reading = (
            f"Each ranking is cut at its longest top list with at most {MATCHED_FDR:.0%} false "
            "genes, which needs the truth. Darker is nearer the row's best, which is boxed. "
            "* An incomplete list: listed genes among the top 20, in place of true calls."
        )
    else:
        reading = (
            "Boxed: the method to use. Darker blue is nearer the most true calls of the row. "
            f"Orange: false calls clearly exceed {TOLERATED_FALSE:.0%} of calls and "
            f"{TOLERATED_FALSE} per cohort. With no disease, one number: false calls. * An "
            "incomplete list, partly from the same data: listed + other calls, and the best "
            "N-Precision is boxed."
        )
    return f"{reading} [Causal genes.] n/a: lacks an input. Blank: not run."


def _cells(line: Line, matched: bool) -> dict[str, _Cell]:
    partial = line.answer is Answer.PARTIAL
    metric = ("top_20" if partial else "matched_calls") if matched else "true_calls"
    ran = {name: one for name, one in line.standings.items() if not one.lacks}
    values = {name: one.runs[metric].mean() for name, one in ran.items()}
    top = max((values[name] for name in ran if matched or ran[name].trusted), default=0)
    cells = dict.fromkeys(line.standings, _Cell("n/a", ink="#999999"))
    for name, one in ran.items():
        text = _text(one, values[name], line.answer, matched)
        if not matched and not one.trusted:
            cells[name] = _Cell(text, _UNTRUSTED, INK)
        elif values[name] > 0:
            depth = values[name] / top
            best = depth == 1 if matched else one in line.leaders[:1]
            fill = to_hex(colormaps["Blues"](0.08 + 0.67 * depth**2))
            cells[name] = _Cell(text, fill, "white" if depth > 0.87 else INK, best)
        else:
            cells[name] = _Cell(text, _QUIET, best=not matched and one in line.leaders[:1])
    return cells


def _text(one: Standing, value: float, answer: Answer, matched: bool) -> str:
    if matched:
        return f"{_count(value)} · {one.runs['n_precision'].mean():.2f}"
    rest = _count(one.runs["calls"].mean() - value)
    if answer is Answer.NO_DISEASE:
        return rest
    return f"{_count(value)} {'+' if answer is Answer.PARTIAL else '/'} {rest}"


def _count(value: float) -> str:
    if np.isnan(value):
        return "–"
    return f"{value:.0f}" if value >= 99.5 or abs(value) < 1e-9 else f"{value:.1f}"


def _relative_time(lines: list[Line], method: str, first: str) -> str:
    """The median ratio over the designs that both ran on, since sizes differ widely."""
    pairs = (line.standings for line in lines if {method, first} <= line.standings.keys())
    ratios = [
        one[method].seconds / max(one[first].seconds, 1e-4)
        for one in pairs
        if not (one[method].lacks or one[first].lacks)
    ]
    return f"× {float(f'{np.median(ratios):.2g}'):g}" if ratios else ""


def _paint(axes: Axes, cells: list[tuple[float, float, _Cell]]) -> None:
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (
        _COLUMN / 2 - 0.02,
        _ROW / 2 - 0.018,
    )
    boxes = PolyCollection(
        [corners + np.array([x, y]) for x, y, _ in cells],
        facecolors=[cell.fill for *_, cell in cells],
        edgecolors=["black" if cell.best else "none" for *_, cell in cells],
        linewidths=1.6,
    )
    axes.add_collection(boxes, autolim=False)
    for x, y, cell in cells:
        _write(axes, x, y, cell)


def _write(axes: Axes, x: float, y: float, cell: _Cell) -> None:
    weight = "bold" if cell.best else "normal"
    axes.text(x, y + 0.04, cell.text, size=_SIZE, ha="center", color=cell.ink, weight=weight)
