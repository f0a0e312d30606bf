"""`report.html`: a run of the workflow on one page that needs no other file."""

import base64
import os
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml
from markdown_it import MarkdownIt

from ... import __version__
from ...evaluation.table import COHORT, describe_reference, read_metrics
from ...evaluation.workflow.plan import Plan
from ...evaluation.workflow.settings import read_settings
from ...evaluation.workflow.usage import read_usage
from ...runtime.atomic import atomic_file
from ..catalogue import BREAST_CANCER, DIAGRAMS, result_figures

SECTIONS = ("claims", "targets", "breast_cancer")
LIBRARIES = (
    *("snakemake", "numpy", "scipy", "pandas", "numba"),
    *("msprime", "statsmodels", "matplotlib", "seaborn"),
)


def write_report(*, config: dict[str, Any]) -> None:
    """Gather the figures, the Markdown pages, the settings, the versions and the run times."""
    plan = Plan(read_settings(config))
    metrics = read_metrics(plan.layout.metrics)
    tumours = [BREAST_CANCER] if plan.layout.breast_cancer_data else []
    figures = [
        (entry, base64.b64encode((plan.layout.figures / f"{entry.name}.png").read_bytes()).decode())
        for entry in [*result_figures(plan.scenarios()), *tumours, *DIAGRAMS]
    ]
    templates = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=templates, autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = environment.get_template("workflow_report.html").render(
        reference=describe_reference(metrics),
        stand_in=plan.layout.reference_data is None,
        cohorts=metrics.groupby(COHORT).ngroups,
        methods=len(plan.methods),
        figures=figures,
        pages=dict(zip(SECTIONS, map(_as_section, plan.layout.pages), strict=False)),
        settings=yaml.safe_dump(config, sort_keys=False, default_flow_style=None, width=90),
        versions={"genemech": __version__, "Python": platform.python_version()}
        | {name: version(name) for name in LIBRARIES},
        machine=f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        usage=_usage(plan),
    )
    with atomic_file(plan.layout.report) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _as_section(path: Path) -> str:
    """A Markdown page as HTML, with its headings one level down. Markup in it stays text."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(path.read_text(encoding="utf-8"))
    for token in tokens:
        if token.type.startswith("heading"):
            token.tag = f"h{int(token.tag[1]) + 1}"
    return str(markdown.renderer.render(tokens, markdown.options, {}))


def _usage(plan: Plan) -> pd.DataFrame:
    """The jobs of each step, as their logs record them."""
    log = plan.layout.log
    logs = [(step, log(step)) for step in ("reference", "population")]
    logs += [("simulate", log("simulate", batch)) for batch in plan.batches]
    logs += [
        (f"score: {method}", log("score", method, batch))
        for method in plan.methods
        for batch in plan.batches_for(method)
    ]
    logs += [
        (step, log(step)) for step in ("metrics", "breast_cancer", "draw", "diagrams", "claims")
    ]
    records = [(step, *usage) for step, path in logs if (usage := read_usage(path))]
    table = pd.DataFrame(records, columns=["step", "seconds", "cpu", "megabytes"])
    return table.groupby("step", sort=False).agg(
        jobs=("seconds", "size"),
        seconds=("seconds", "sum"),
        cpu=("cpu", "sum"),
        megabytes=("megabytes", "max"),
    )
