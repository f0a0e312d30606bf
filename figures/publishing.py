"""The jobs that need nothing but the metrics table."""

from pathlib import Path

from ..evaluation.table import read_metrics
from ..evaluation.workflow.judging import judge
from .catalogue import DIAGRAMS
from .render import figures_of, render


def draw_diagrams(*, folder: str) -> None:
    """The figures that show no result."""
    render(DIAGRAMS, Path(folder))


def draw_results(*, metrics: str, folder: str) -> None:
    """Every figure that the table has rows for."""
    table = read_metrics(Path(metrics))
    render(figures_of(table), Path(folder), table)


def redraw(*, metrics: str, folder: str, claims: str, targets: str) -> None:
    """The verdicts and every figure."""
    judge(metrics=metrics, claims=claims, targets=targets)
    draw_results(metrics=metrics, folder=folder)
    draw_diagrams(folder=folder)
