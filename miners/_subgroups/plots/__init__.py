"""Findings and densest patterns, drawn on their data."""
