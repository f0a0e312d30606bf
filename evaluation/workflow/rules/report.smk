"""All that follows from the metrics alone: pages, figures and the report."""

results = result_figures(plan.outline())
tumours = [BREAST_CANCER] if files.breast_cancer_data else []


rule pages:
    message: "Writing the leaderboard, claims and targets"
    input: files.metrics
    output: files.leaderboard, files.claims, files.targets
    params: folder=files.results, code=digest_of("evaluation.workflow.pages")
    log: files.log("pages")
    resources: mem_mb=1000, runtime=10
    shell: python("evaluation.workflow.pages:write_pages", "metrics={input:q} folder={params.folder:q}")


# Figures share a job, since starting Python takes longer than drawing one. update() leaves the
# files in place for the job, which draws only those that are out of date.
rule draw:
    message: "Drawing the results"
    input: files.metrics
    output: [update(image) for image in images(results, files.figures)]
    params: folder=files.figures, code=lambda wildcards: [drawing_code(one) for one in results]
    log: files.log("draw")
    priority: FIRST
    threads: 4
    resources: mem_mb=2000, runtime=10
    shell:
        python(
            "figures.jobs:draw_results",
            "metrics={input:q} folder={params.folder:q} workers={threads}",
        )


rule diagrams:
    message: "Drawing the diagrams"
    output: [update(image) for image in images(DIAGRAMS, files.figures)]
    params: folder=files.figures, code=lambda wildcards: [drawing_code(one) for one in DIAGRAMS]
    log: files.log("diagrams")
    resources: mem_mb=1000, runtime=10
    shell: python("figures.jobs:draw_diagrams", "folder={params.folder:q}")


rule report:
    message: "Writing {output}"
    input:
        rules.pages.output,
        [files.breast_cancer_page] if tumours else [],
        images([*results, *tumours, *DIAGRAMS], files.figures),
    output: files.report
    params:
        config=as_json(config=jobs.config),
        code=digest_of("figures.reports.workflow_report"),
    log: files.log("report")
    resources: mem_mb=1000, runtime=10
    shell: python("figures.reports.workflow_report:write_report", "{params.config:q}")


# With no inputs declared, this never simulates: it draws whatever table is there.
rule figures:
    message: f"Redrawing from {files.metrics}"
    params: metrics=files.metrics, folder=files.figures
    log: files.log("figures")
    localrule: True
    threads: 4
    resources: mem_mb=2000, runtime=10
    shell:
        python(
            "figures.jobs:redraw",
            "metrics={params.metrics:q} folder={params.folder:q} workers={threads}",
        )
