"""One file for each way to make cohorts with a known answer."""
