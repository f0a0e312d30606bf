"""The Markdown pages that are made from the metrics."""
