"""Anything that a user has becomes a `Table`: formats, then layout, then values."""
