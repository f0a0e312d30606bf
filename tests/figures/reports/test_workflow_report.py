import shutil

from genemech.evaluation.workflow.judging import judge
from genemech.figures.catalogue import DIAGRAMS, RESULTS, images
from genemech.figures.reports.workflow_report import write_report
from support.metrics import FROZEN
from support.workflow import plan_of, shipped


def test_the_report_gathers_a_run_and_keeps_a_users_text_as_text(tmp_path):
    methods = ["calibrated", "paper", {"method": "cast", "label": "<script>"}]
    plan = plan_of(**shipped("quick"), results=str(tmp_path), methods=methods)
    files, entries = plan.layout, [*RESULTS, *DIAGRAMS]
    shutil.copy(FROZEN, files.metrics)
    judge(metrics=files.metrics, claims=files.claims, targets=files.targets)
    files.targets.write_text("# Targets\n\n<script>")
    files.figures.mkdir()
    for image in images(entries, files.figures):
        image.touch()
    for batch in plan.batches:
        log = files.log("score", "cast", batch)
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text("working\nfinished in 2.0 s, with 1.5 s of CPU and 300 MB\n")

    write_report(config=plan.settings.model_dump(exclude_unset=True))

    page = files.report.read_text()
    assert page.count('src="data:image/png') == page.count("src=") == len(entries)
    assert "3 methods on 20 simulated cohorts" in page
    assert "generated stand-in" in page
    assert "<td>The model has the highest sensitivity</td>" in page
    assert "<td>score: cast</td><td>5</td><td>10.0</td><td>7.5</td><td>300</td>" in page
    assert "stand_in_genes: 500" in page
    assert "<td>snakemake</td>" in page
    assert "<script>" not in page
