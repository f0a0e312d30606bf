"""The paper's study of breast cancer subtypes."""
