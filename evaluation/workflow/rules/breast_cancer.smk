"""The study of TCGA tumours. See docs/breast-cancer.md."""


rule breast_cancer:
    message: "Comparing the breast cancer subtypes"
    input: files.inputs_in(files.breast_cancer_data), files.inputs_in(files.reference_data)
    output: files.breast_cancer / "genes.tsv", files.breast_cancer / "fits.tsv", files.breast_cancer_page
    params:
        study=as_json(
            folder=files.breast_cancer_data,
            reference_folder=files.reference_data,
            seed=derive_seed(jobs.seed, "breast_cancer", bits=31),
            out=files.breast_cancer,
        ),
        code=digest_of("evaluation.breast_cancer.study"),
    log: files.log("breast_cancer")
    priority: FIRST
    resources: mem_mb=2000, runtime=60
    shell: python("evaluation.breast_cancer.study:run_study", "{params.study:q}")


rule draw_breast_cancer:
    message: "Drawing the breast cancer study"
    input: rules.breast_cancer.output
    output: images([BREAST_CANCER], files.figures)
    params:
        folders=as_json(tables=files.breast_cancer, folder=files.figures),
        code=digest_of("figures.benchmark.breast_cancer"),
    log: files.log("draw_breast_cancer")
    resources: mem_mb=1000, runtime=10
    shell: python("figures.benchmark.breast_cancer:publish", "{params.folders:q}")
