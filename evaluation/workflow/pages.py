"""The job that turns the metrics into the leaderboard and the verdicts."""

from pathlib import Path

from ...runtime.atomic import atomic_file
from ..pages.claims import claims_page
from ..pages.leaderboard import leaderboard_page
from ..pages.targets import targets_page
from ..table import read_metrics


def write_pages(*, metrics: str, folder: str) -> None:
    """Write `leaderboard.md`, `claims.md` and `targets.md`."""
    table = read_metrics(Path(metrics))
    pages = {"leaderboard": leaderboard_page, "claims": claims_page, "targets": targets_page}
    for name, page in pages.items():
        with atomic_file(Path(folder, f"{name}.md")) as scratch:
            scratch.write_text(page(table), encoding="utf-8")
