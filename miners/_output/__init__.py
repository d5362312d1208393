"""Patterns as DataFrames, files, plots and words."""
