"""The speed and memory targets of docs/performance.md. `scripts/benchmark` runs them."""
