"""What `discover` and `tradeoff` found: as DataFrames and files, as words, and as plots."""
