"""A user's cohort: a job for each genotype file, then one that joins them and fits."""

import sys
from pathlib import Path

from genemech.cli.biobank import Plan, without_braces
from genemech.cohort.formats.filesets import main_file
from genemech.runtime.errors import InputError

try:
    plan = Plan.of(config)
except InputError as error:
    sys.exit(f"error: {error}")

SHARDS = without_braces(plan.options["pieces"])
THREADS = plan.options.get("threads", 1)

# A flag file stands for each shard, because Snakemake would delete the shard itself before a job
# that may find it still up to date.
FLAG, LOG = str(SHARDS / "{shard}.done"), str(SHARDS / "{shard}.log")

# The fit has a flag file too, so that earlier results stay whole if it fails.
if not plan.record.exists() and workflow.is_main_process:
    (SHARDS / "fit.done").unlink(missing_ok=True)


rule fit:
    input:
        expand(FLAG, shard=plan.files),
        [without_braces(path) for path in plan.inputs()],
    output:
        touch(SHARDS / "fit.done"),
    log:
        SHARDS / "fit.log",
    params:
        command=lambda _: plan.fit_command(),
    threads: THREADS
    resources:
        mem_mb=lambda _, attempt: 8000 * attempt,
        runtime=120,
    shell:
        "{params.command:q} --threads {threads} > {log:q} 2>&1"


rule read:
    input:
        lambda wildcards: [str(without_braces(path)) for path in plan.inputs(wildcards.shard)],
    output:
        touch(FLAG),
    log:
        LOG,
    params:
        command=lambda wildcards: plan.read_command(wildcards.shard),
    threads: THREADS
    resources:
        mem_mb=lambda _, attempt: 4000 * attempt,
        runtime=240,
    shell:
        "{params.command:q} --threads {threads} > {log:q} 2>&1"


def cause(log):
    """The last line of a job's log, which a job that was killed has not written."""
    lines = Path(log).read_text().strip().splitlines() if Path(log).exists() else []
    return lines[-1] if lines else "its job was killed, or did not start"


onsuccess:
    print((SHARDS / "fit.log").read_text())


onerror:
    failed = [shard for shard in plan.files if not Path(FLAG.format(shard=shard)).exists()]
    for shard in failed:
        name, why = main_file(plan.files[shard]), cause(LOG.format(shard=shard))
        print(f"not read: {name}: {why}", file=sys.stderr)
    if not failed:
        log = SHARDS / "fit.log"
        for line in log.read_text().splitlines() if log.exists() else ():
            if line.startswith("error: trait "):
                print(line, file=sys.stderr)
        print(f"not fitted: {cause(log)}", file=sys.stderr)
    kept = len(plan.files) - len(failed)
    print(f"{kept} of {len(plan.files)} files are kept; the same command resumes", file=sys.stderr)
