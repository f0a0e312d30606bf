"""`leaderboard.md`: the method to use for each design, and every method's figures."""

import pandas as pd

from ..claims import FEWEST_REPLICATES
from ..leaderboard import MEASURES, TOLERATED_FALSE, Answer, Line, Standing, lines_of, overview
from ..metrics import MATCHED_FDR
from .markdown import markdown_table

NOT_APPLICABLE = "n/a"

RULES = f"""\
Calls are means per cohort, at each method's own threshold. The method to use has the most true
calls, among those whose false calls do not clearly exceed {TOLERATED_FALSE:.0%} of their calls or
{TOLERATED_FALSE} per cohort. Another is level with it if, over {FEWEST_REPLICATES} replicates or
more, the 95% interval of their paired difference includes zero. Where the list of genes is
incomplete, it also comes in part from the same data: calls off the list are "other", not false,
and N-Precision decides."""

COLUMNS = f"""\
"True at {MATCHED_FDR:.0%} FDR" holds all methods to one false discovery rate: it counts the \
causal genes in the
longest top list of which at most {MATCHED_FDR:.0%} are false. That cut uses the truth, so it \
measures a
ranking, and is not open to a user. N-Precision is the share of causal genes among the top P.
Seconds are the median for one cohort on one thread. Brackets hold 95% intervals over replicates,
and "{NOT_APPLICABLE}" marks a method that needs an input which the cohorts lack."""


def leaderboard_page(metrics: pd.DataFrame) -> str:
    """The whole page."""
    studies = (f"## Study `{name}`\n\n{text}" for name, text in study_tables(metrics).items())
    return "\n\n".join(["# Leaderboard", advice(metrics), COLUMNS, *studies]) + "\n"


def advice(metrics: pd.DataFrame) -> str:
    """The method to use for each design with a disease, and who calls genes where there is none."""
    lines, _ = overview(metrics)
    diseased = [line for line in lines if line.answer is not Answer.NO_DISEASE]
    healthy = [line for line in lines if line.answer is Answer.NO_DISEASE]
    parts = []
    if diseased:
        header = ["study", "design", "causal genes", "use", "true / false calls", "level with it"]
        parts.append(markdown_table(header, map(_choice, diseased)))
    if healthy:
        header = ["study", "design with no disease", "cohorts", "too many calls, per cohort"]
        parts.append(markdown_table(header, map(_offenders, healthy)))
    return "\n\n".join([*parts, RULES])


def study_tables(metrics: pd.DataFrame) -> dict[str, str]:
    """For each study, a table of the methods on each of its designs."""
    tables: dict[str, list[str]] = {}
    for line in lines_of(metrics):
        tables.setdefault(line.study, []).append(_design_table(line))
    return {study: "\n\n".join(parts) for study, parts in tables.items()}


def _choice(line: Line) -> list[str]:
    start = [f"`{line.study}`", line.title, f"{line.causal_genes:.3g}"]
    if not line.leaders:
        return [*start, "none finds a gene reliably", "", ""]
    best, *others = line.leaders
    true, calls = best["true_calls"].value, best["calls"].value
    rest = " other" if line.answer is Answer.PARTIAL else ""
    level = ", ".join(one.label for one in others)
    return [*start, f"**{best.label}**", f"{true:.1f} / {calls - true:.1f}{rest}", level]


def _offenders(line: Line) -> list[str]:
    loud = [one for one in line.standings.values() if not one.lacks and not one.trusted]
    named = ", ".join(f"{one.label} {one['calls'].value:.1f}" for one in loud)
    return [f"`{line.study}`", line.title, str(line.cohorts), named or "no method"]


def _design_table(line: Line) -> str:
    columns = MEASURES[line.answer]
    standings = [*line.standings.values(), *line.variations]
    rows = (_standing(one, list(columns), one in line.leaders[:1]) for one in standings)
    genes = {
        Answer.KNOWN: f", with {line.causal_genes:.3g} causal genes",
        Answer.PARTIAL: f", against an incomplete list of {line.causal_genes:.3g} genes",
        Answer.NO_DISEASE: ", where every call is false",
    }[line.answer]
    table = markdown_table(["method", *columns.values(), "seconds"], rows)
    return f"**{line.title}**: {line.cohorts} cohort{'s' * (line.cohorts > 1)}{genes}.\n\n{table}"


def _standing(one: Standing, metrics: list[str], best: bool) -> list[str]:
    if one.lacks:
        needs = f"{NOT_APPLICABLE}: needs {one.lacks.replace('+', ' and ')}"
        return [one.label, needs, *[NOT_APPLICABLE] * len(metrics)]
    styles = (".2f" if name in ("n_precision", "false_calls") else ".1f" for name in metrics)
    cells = (format(one[name], style) for name, style in zip(metrics, styles, strict=True))
    return [f"**{one.label}**" if best else one.label, *cells, f"{one.seconds:.2f}"]
