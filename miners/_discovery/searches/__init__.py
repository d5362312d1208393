"""The searches behind an answer. Start at `target_search`, which `covering`, `ladder` and `curve` build on."""
