"""The densest patterns: as a DataFrame, as words, and as a plot."""
