"""A local search that finds a good box at once, and proves nothing. Start at `ascent`."""
