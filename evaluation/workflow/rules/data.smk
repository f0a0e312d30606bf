"""What all cohorts share."""

stand_in_genes = None if files.reference_data else plan.settings.stand_in_genes


rule download:
    message: "Downloading the {wildcards.dataset} data"
    output: touch(files.receipt("{dataset}"))
    params: cache=files.downloads, code=digest_of("evaluation.workflow.downloads")
    log: files.log("download", "{dataset}")
    # A cluster's nodes may have no way to the internet.
    localrule: True
    resources: mem_mb=2000, runtime=120, downloads=1
    shell:
        python(
            "evaluation.workflow.downloads:download",
            "dataset={wildcards.dataset} cache={params.cache:q}",
        )


rule reference:
    message: "Preparing the reference data"
    input: files.inputs_in(files.reference_data)
    output: files.reference
    params:
        source=as_json(folder=files.reference_data, stand_in_genes=stand_in_genes),
        code=digest_of("evaluation.workflow.reference"),
    log: files.log("reference")
    priority: FIRST
    resources: mem_mb=2000, runtime=10
    shell: python("evaluation.workflow.reference:prepare_reference", "{params.source:q} out={output:q}")


rule population:
    message: "Simulating the population"
    output: files.population
    params:
        size=as_json(seed=derive_seed(jobs.seed, "population"), stand_in_genes=stand_in_genes),
        code=digest_of("evaluation.workflow.reference"),
    log: files.log("population")
    priority: FIRST
    resources: mem_mb=1000, runtime=10
    shell: python("evaluation.workflow.reference:prepare_population", "{params.size:q} out={output:q}")
