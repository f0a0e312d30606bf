"""The HTML reports of a cohort and of a workflow run."""
