"""The project's speed and memory targets, measured through the harness. `scripts/benchmark` runs this."""
