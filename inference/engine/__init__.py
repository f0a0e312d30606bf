"""The factor graph, its messages and their schedule. It knows no model."""
