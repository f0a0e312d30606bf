"""The job that turns the metrics into verdicts."""

from pathlib import Path

from ...runtime.atomic import atomic_file
from ..claims_page import claims_page
from ..table import read_metrics
from ..targets import targets_page


def judge(*, metrics: str, claims: str, targets: str) -> None:
    """Write the page on the paper's claims, and that on the targets of `calibrated`."""
    table = read_metrics(Path(metrics))
    for path, page in [(claims, claims_page), (targets, targets_page)]:
        with atomic_file(Path(path)) as scratch:
            scratch.write_text(page(table), encoding="utf-8")
