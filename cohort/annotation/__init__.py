"""A variant's gene, consequence and harmfulness."""
