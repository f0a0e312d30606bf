"""The factor-graph models and the engine that fits them."""
