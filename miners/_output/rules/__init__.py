"""Rules and their exceptions: as DataFrames and files, and as words."""
