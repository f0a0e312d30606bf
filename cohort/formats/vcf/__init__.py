"""VCF and BCF: a scanner for ordinary text, and htslib for all else."""
