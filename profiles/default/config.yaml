# Snakemake takes these as its defaults, because this folder lies beside the Snakefile.

cores: all

# A method that fails stops no other method.
keep-going: true

# A run that was killed resumes with the same command. Snakemake's lock would outlive the kill,
# so the workflow takes a lock of its own, which ends with its process.
rerun-incomplete: true
nolock: true

# The default scheduler starts a solver each time a job ends, and gains nothing on one-core jobs.
scheduler: greedy

# Both data sets include BioGRID and share a file of checksums, so they are fetched in turn.
resources: [downloads=1]

# One line for each job. `--quiet host` brings back the reason why it runs.
quiet: [reason, host]
