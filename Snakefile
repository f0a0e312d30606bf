"""The paper's experiments, from a population to figures and verdicts. See docs/reproducing.md."""

from genemech.runtime.errors import InputError
from genemech.evaluation.workflow.jobs import COMMAND, Jobs, code
from genemech.evaluation.workflow.plan import Plan
from genemech.evaluation.workflow.settings import read_settings
from genemech.evaluation.workflow.supervision import Supervisor
from genemech.figures.catalogue import BREAST_CANCER, DIAGRAMS, drawing_code, images, result_figures


configfile: Path(workflow.basedir) / "config/default.yaml"


try:
    plan = Plan(read_settings(config))
except InputError as error:
    sys.exit(f"error: {error}")

jobs, files = Jobs(plan), plan.layout
supervisor = Supervisor(jobs)
results = result_figures(plan.scenarios())
tumours = [BREAST_CANCER] if files.breast_cancer_data else []

# The priority of jobs that others wait for.
FIRST = 1000


onstart:
    supervisor.start()


onsuccess:
    print(f"The results are in {files.results}.", file=sys.stderr)


onerror:
    print(supervisor.account(), file=sys.stderr)


# A cluster's nodes may have no way to the internet.
localrules: all, download, figures


rule all:
    input: files.report


rule download:
    message: "Downloading the {wildcards.dataset} data"
    output: touch(files.receipt("{dataset}"))
    params: call=jobs.download, code=code("evaluation.workflow.downloading")
    log: files.log("download", "{dataset}")
    threads: 1
    resources: mem_mb=2000, runtime=120, downloads=1
    shell: COMMAND


rule reference:
    message: "Preparing the reference data"
    input: files.inputs_in(files.reference_data)
    output: files.reference
    params: call=jobs.reference, code=code("evaluation.workflow.preparing")
    log: files.log("reference")
    priority: FIRST
    threads: 1
    resources: mem_mb=2000, runtime=10
    shell: COMMAND


rule population:
    message: "Simulating the population"
    output: files.population
    params: call=jobs.population, code=code("evaluation.workflow.preparing")
    log: files.log("population")
    priority: FIRST
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND


rule simulate:
    message: "Simulating {wildcards.batch}"
    input: files.reference, files.population
    output: files.cohorts("{batch}"), files.truth("{batch}")
    params: call=jobs.simulate, code=code("evaluation.workflow.simulating")
    log: files.log("simulate", "{batch}")
    priority: FIRST
    threads: 1
    resources: mem_mb=2000, runtime=30
    shell: COMMAND


rule score:
    message: "Running {wildcards.method} on {wildcards.batch}"
    input: files.cohorts("{batch}")
    output: files.scores("{method}", "{batch}")
    params: call=jobs.score, code=code("evaluation.workflow.scoring"), method_code=jobs.method_code
    log: files.log("score", "{method}", "{batch}")
    priority: jobs.urgency
    threads: 1
    resources: mem_mb=2000, runtime=60
    shell: COMMAND


rule metrics:
    message: "Holding the scores against the truth"
    input: jobs.score_files(), map(files.truth, plan.batches), files.reference
    output: files.metrics
    params: call=jobs.metrics, code=code("evaluation.workflow.gathering")
    log: files.log("metrics")
    priority: FIRST
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND


rule breast_cancer:
    message: "Comparing the breast cancer subtypes"
    input: files.inputs_in(files.breast_cancer_data), files.inputs_in(files.reference_data)
    output: files.breast_cancer / "genes.tsv", files.breast_cancer / "fits.tsv", files.breast_cancer_page
    params: call=jobs.breast_cancer, code=code("evaluation.breast_cancer.study")
    log: files.log("breast_cancer")
    priority: FIRST
    threads: 1
    resources: mem_mb=2000, runtime=60
    shell: COMMAND


rule draw_breast_cancer:
    message: "Drawing the breast cancer study"
    input: rules.breast_cancer.output
    output: images([BREAST_CANCER], files.figures)
    params: call=jobs.draw_breast_cancer, code=code("figures.benchmark.breast_cancer")
    log: files.log("draw_breast_cancer")
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND


rule draw:
    message: "Drawing the results"
    input: files.metrics
    output: images(results, files.figures)
    params: call=jobs.draw, code=drawing_code(results)
    log: files.log("draw")
    priority: FIRST
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND


rule diagrams:
    message: "Drawing the diagrams"
    output: images(DIAGRAMS, files.figures)
    params: call=jobs.diagrams, code=drawing_code(DIAGRAMS)
    log: files.log("diagrams")
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND


rule claims:
    message: "Judging the claims"
    input: files.metrics
    output: files.claims, files.targets
    params: call=jobs.claims, code=code("evaluation.workflow.judging")
    log: files.log("claims")
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND


rule report:
    message: "Writing {output}"
    input: files.pages, images([*results, *tumours, *DIAGRAMS], files.figures)
    output: files.report
    params: call=jobs.report, code=code("figures.reports.workflow_report")
    log: files.log("report")
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND


# With no inputs declared, this never simulates: it draws whatever table is there.
rule figures:
    message: f"Redrawing from {files.metrics}"
    params: call=jobs.figures
    log: files.log("figures")
    threads: 1
    resources: mem_mb=1000, runtime=10
    shell: COMMAND
