"""From a cohort to carriers and outliers: all preprocessing."""
