"""Patterns as DataFrames, files, text and plots. `listing` says which columns all of them have."""
