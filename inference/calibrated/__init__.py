"""The factors of the calibrated model."""
