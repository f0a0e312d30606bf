"""The jobs that draw. Each draws only the figures whose code or data have changed."""

import hashlib
import multiprocessing
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ..evaluation.table import read_metrics
from ..evaluation.workflow.pages import write_pages
from .catalogue import DIAGRAMS, drawing_code, images, result_figures
from .entry import Entry

Task = Callable[[], None]

_PNG_HEADER_BYTES = 512


def draw_diagrams(*, folder: str) -> None:
    """The figures that show no result."""
    _run(_outdated(DIAGRAMS, Path(folder)), workers=1)


def draw_results(*, metrics: str, folder: str, workers: str) -> None:
    """Every figure that the table has rows for."""
    _run(_outdated_results(Path(metrics), Path(folder)), int(workers))


def redraw(*, metrics: str, folder: str, workers: str) -> None:
    """The pages and every figure."""
    pages = partial(write_pages, metrics=metrics, folder=str(Path(metrics).parent))
    results = _outdated_results(Path(metrics), Path(folder))
    _run([pages, *results, *_outdated(DIAGRAMS, Path(folder))], int(workers))


def figures_of(metrics: pd.DataFrame) -> list[Entry]:
    """The result figures that this table has rows for."""
    varied = (metrics["without"] != "") | metrics["expected_genes"].notna()
    varies = varied.groupby(metrics["study"]).transform("any")
    titled = (metrics["title"] != "").groupby(metrics["study"]).transform("any")
    shares = metrics["expression_share"].astype(object).where(~titled, None)
    return result_figures(dict.fromkeys(zip(metrics["study"], shares, varies, strict=True)))


def _outdated_results(metrics: Path, folder: Path) -> list[Task]:
    table = read_metrics(metrics)
    data = hashlib.sha256(metrics.read_bytes()).hexdigest()
    return _outdated(figures_of(table), folder, table, data)


def _outdated(
    entries: Iterable[Entry], folder: Path, metrics: pd.DataFrame | None = None, data: str = ""
) -> list[Task]:
    """A PNG carries a digest of all that it was drawn from, and is written after its PDF."""
    tasks: list[Task] = []
    library = version("matplotlib")
    for entry in entries:
        stamp = hashlib.sha256(f"{drawing_code(entry)} {data} {library}".encode()).hexdigest()
        png, pdf = images([entry], folder)
        if not (pdf.is_file() and png.is_file() and stamp.encode() in _header(png)):
            print(f"drawing {entry.name}", flush=True)
            tasks.append(
                partial(import_module(".render", __package__).render, entry, metrics, folder, stamp)
            )
    return tasks


def _header(png: Path) -> bytes:
    with png.open("rb") as file:
        return file.read(_PNG_HEADER_BYTES)


def _run(tasks: list[Task], workers: int) -> None:
    """Forked workers inherit the imports. Only on Linux is it safe to fork after them."""
    if workers == 1 or len(tasks) < 2 or sys.platform != "linux":
        for task in tasks:
            task()
        return
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
        for submitted in [pool.submit(task) for task in tasks]:
            submitted.result()
